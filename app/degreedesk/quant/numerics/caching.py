"""Caches of large values, and for arguments that hold arrays."""

import functools
from collections.abc import Callable
from typing import Any, ParamSpec, TypeVar

import numpy as np

Arguments = ParamSpec("Arguments")
Value = TypeVar("Value")
Cached = TypeVar("Cached")

_forgettable: list[Any] = []


def forgettable(cache: Cached) -> Cached:
    """For a cached function whose entries may be large, as those of long records and far horizons are."""
    _forgettable.append(cache)
    return cache


def forget() -> None:
    for cache in _forgettable:
        cache.cache_clear()


def cached_on_argument(function: Callable[Arguments, Value]) -> Callable[Arguments, Value]:
    """Keeps the last result on the first argument, which must never change, for as long as that lives."""
    name = f"_last_{function.__name__}"

    @functools.wraps(function, updated=())
    def call(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Value:
        if keywords:
            return function(*arguments, **keywords)
        kept = vars(arguments[0])
        key = [each.tolist() if isinstance(each, np.ndarray) else each for each in arguments[1:]]
        last = kept.get(name)
        if last is None or last[0] != key:
            last = kept[name] = key, function(*arguments, **keywords)
        return last[1]

    return call
