"""Sharing a simulation among the machine's cores."""

import os
from collections import deque
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

Item = TypeVar("Item")

CORES = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
_threads = CORES
_helpers = ThreadPoolExecutor(max(_threads - 1, 1), thread_name_prefix="paths")


def set_threads(count: int) -> None:
    """How many threads one simulation may use. No figure depends on it."""
    global _threads, _helpers
    _threads, _helpers = count, ThreadPoolExecutor(max(count - 1, 1), thread_name_prefix="paths")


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
