"""How kernels are compiled: without the GIL, and cached on disk."""

import hashlib
import inspect
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numba

from app.quant.contracts import daily

LANES = 128  # paths in a block

_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
_OPTIONS["fastmath"] = {"contract", "nnan", "nsz"}  # never "reassoc": the order of a sum is part of the result
_INLINED = _OPTIONS | {"forceinline": True, "no_cpython_wrapper": True}


def kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    """A loop that Python calls."""
    # Numba drops a cache when the function's own file changes, but not when a callee's does. It names the cache after
    # the function, so a digest of all the sources in that name keeps an upgrade from running stale mathematics.
    function.__qualname__ += f"_{_digest(Path(inspect.getfile(function)).parent)}"
    return numba.njit(cache=True, **_OPTIONS)(function)


@cache
def _digest(folder: Path) -> str:
    """Of all that a kernel in this folder may call: its neighbours, and the definition of a day's points."""
    sources = [*sorted(folder.glob("*.py")), Path(daily.__file__), Path(__file__)]
    return hashlib.sha256(b"".join(source.read_bytes() for source in sources)).hexdigest()[:12]


def inlined(function: Callable[..., Any]) -> Callable[..., Any]:
    """A function that only kernels call, and that is folded into them.

    A kernel that called out would find one copy of the callee after compiling and another after loading from the cache,
    and the two can round differently.
    """
    return numba.njit(**_INLINED)(function)


@numba.njit(**_INLINED | {"fastmath": False})
def rounded_product(left: float, right: float) -> float:
    """A product that is not fused with the addition after it."""
    return left * right
