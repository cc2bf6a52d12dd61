"""How kernels are compiled: without the GIL, and cached on disk."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba

from app.quant.contracts import daily

LANES = 128  # paths in a block

_SOURCES = [*sorted(Path(__file__).parent.glob("*.py")), Path(daily.__file__)]
_DIGEST = hashlib.sha256(b"".join(source.read_bytes() for source in _SOURCES)).hexdigest()[:12]
_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
_INNER_OPTIONS: dict[str, Any] = {**_OPTIONS, "no_cpython_wrapper": True}
_FAST_MATH = {"contract", "nnan", "nsz"}


def kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    """A loop that Python calls."""
    # Numba drops a cache when the function's own file changes, but not when a callee's does. It names the cache after
    # the function, so a digest of all the sources in that name keeps an upgrade from running stale mathematics.
    function.__qualname__ += f"_{_DIGEST}"
    return numba.njit(cache=True, fastmath=_FAST_MATH, **_OPTIONS)(function)


def routine(function: Callable[..., Any]) -> Callable[..., Any]:
    """A loop that only kernels call."""
    return numba.njit(fastmath=_FAST_MATH, **_INNER_OPTIONS)(function)


def reduction(function: Callable[..., Any]) -> Callable[..., Any]:
    """A routine that sums across lanes, which vectorises only if the order of the sum is left free."""
    return numba.njit(fastmath=_FAST_MATH | {"reassoc"}, **_INNER_OPTIONS)(function)


def inlined(function: Callable[..., Any]) -> Callable[..., Any]:
    """A scalar function to be folded into its caller's loop."""
    return numba.njit(fastmath=_FAST_MATH, forceinline=True, **_INNER_OPTIONS)(function)
