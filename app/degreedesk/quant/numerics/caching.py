"""A cache for arguments that hold arrays, which cannot be hashed."""

import functools
from collections.abc import Callable
from typing import ParamSpec, TypeVar

import numpy as np

Arguments = ParamSpec("Arguments")
Value = TypeVar("Value")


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
