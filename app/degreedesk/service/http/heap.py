"""Keeps a process near the size of the work in hand.

Left alone, glibc keeps what each thread has freed for that thread, and a server grows to the sum of their largest
requests. Python has no call for either remedy.
"""

import ctypes
import gc
import platform

import psutil

from degreedesk.quant.numerics.caching import forget

_GLIBC = ctypes.CDLL(None) if platform.libc_ver()[0] == "glibc" else None
# M_ARENA_MAX: one heap for all threads. M_MMAP_THRESHOLD: larger blocks go back as they are freed. M_TRIM_THRESHOLD.
_MALLOC_OPTIONS = {-8: 1, -3: 3 * 2**20, -1: 32 * 2**20}
_ROOMY_BYTES = 500e6  # past this, the caches give way to the next large piece of work


def share_one_heap() -> None:
    """Before any thread starts."""
    if _GLIBC:
        for option, value in _MALLOC_OPTIONS.items():
            _GLIBC.mallopt(option, value)


def give_memory_back() -> None:
    _release()
    if psutil.Process().memory_info().rss > _ROOMY_BYTES:
        forget()
        _release()


def _release() -> None:
    # The collector goes by the number of objects, not their size.
    gc.collect()
    if _GLIBC:
        _GLIBC.malloc_trim(0)
