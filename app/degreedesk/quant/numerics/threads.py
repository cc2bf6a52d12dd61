"""Sharing a simulation among the machine's cores."""

import os
from collections import deque
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

import loky

Item = TypeVar("Item")
Result = TypeVar("Result")

CORES: int = loky.cpu_count()  # within a container's quota
_threads = CORES
_helpers = ThreadPoolExecutor(max(_threads - 1, 1), thread_name_prefix="paths")


def set_threads(count: int) -> None:
    """How many threads one simulation may use. No figure depends on it."""
    global _threads, _helpers
    _threads, _helpers = count, ThreadPoolExecutor(max(count - 1, 1), thread_name_prefix="paths")


if hasattr(os, "register_at_fork"):
    # A forked process has none of the pool's threads, and the pool would never start others.
    os.register_at_fork(after_in_child=lambda: set_threads(_threads))


def thread_count() -> int:
    return _threads


def share_out(work: Callable[[Item], None], items: list[Item]) -> None:
    """Do the items on this thread and on any idle helpers, so that a small quote never queues behind a large one."""
    waiting = deque(items)

    def drain() -> None:
        while True:
            try:
                item = waiting.popleft()
            except IndexError:
                return
            work(item)

    offers = [_helpers.submit(drain) for _ in range(min(_threads, len(items)) - 1)]
    drain()
    for offer in offers:
        if not offer.cancel():
            offer.result()


def map_out(work: Callable[[Item], Result], items: Iterable[Item]) -> list[Result]:
    """As `share_out`, with the results in the items' order."""
    results: dict[int, Result] = {}
    share_out(lambda pair: results.__setitem__(pair[0], work(pair[1])), list(enumerate(items)))
    return [results[place] for place in range(len(results))]
