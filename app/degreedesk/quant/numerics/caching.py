"""Caches that threads do not queue for. Two may compute the same value at once, and get equal ones."""

import functools
import threading
from collections import OrderedDict
from collections.abc import Callable
from contextlib import nullcontext
from typing import Any, Generic, ParamSpec, TypeVar

import numpy as np

Arguments = ParamSpec("Arguments")
Key = TypeVar("Key")
Value = TypeVar("Value")


class cached_property(functools.cached_property[Value]):
    """Python 3.11 holds one lock for all instances, so one slow transform would hold up every other quote's."""

    def __init__(self, func: Callable[[Any], Value]) -> None:
        super().__init__(func)
        self.lock = nullcontext()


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


class RecentValues(Generic[Key, Value]):
    """As `lru_cache`, for a value that takes more than its key to make, such as a database session."""

    def __init__(self, size: int) -> None:
        self._size = size
        self._values: OrderedDict[Key, Value] = OrderedDict()
        self._lock = threading.Lock()

    def get(self, key: Key, make: Callable[[], Value]) -> Value:
        with self._lock:
            if key in self._values:
                self._values.move_to_end(key)
                return self._values[key]
        value = make()
        with self._lock:
            self._values[key] = value
            if len(self._values) > self._size:
                self._values.popitem(last=False)
        return value
