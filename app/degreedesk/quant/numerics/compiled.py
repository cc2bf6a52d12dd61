"""How kernels are compiled: without the GIL, and cached on disk."""

import hashlib
import inspect
import logging
import os
import pickle
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import cache, wraps
from pathlib import Path
from typing import Any

import numba

log = logging.getLogger(__name__)

LANES = 128  # paths in a block

_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
_OPTIONS["fastmath"] = {"contract", "nnan", "nsz"}  # never "reassoc": the order of a sum is part of the result
_INLINED = _OPTIONS | {"forceinline": True, "no_cpython_wrapper": True}
# A folder that is read-only or full, or a file that was cut short.
_CACHE_FAULTS = (OSError, EOFError, pickle.UnpicklingError)


def kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    """A loop that Python calls."""
    # Numba drops a cache when the function's own file changes, but not when a callee's does. It names the cache after
    # the function, so a digest of all the sources in that name keeps an upgrade from running stale mathematics.
    function.__qualname__ += f"_{_digest(Path(inspect.getfile(function)).parent)}"
    uncached = compiled = numba.njit(**_OPTIONS)(function)
    with suppress(RuntimeError):  # no folder can be written
        compiled = numba.njit(**_OPTIONS, cache=True)(function)

    # Numba fails the call when its cache does.
    @wraps(compiled, updated=())
    def call(*arguments: Any) -> Any:
        nonlocal compiled
        with suppress(*_CACHE_FAULTS):
            if compiled is not uncached:
                return compiled(*arguments)
        compiled = uncached
        _warn_once()
        return uncached(*arguments)

    return call


@cache
def _warn_once() -> None:
    log.warning("the kernels cannot be cached, so each start compiles them. Set NUMBA_CACHE_DIR to an empty folder")


def _link_if_read_only(given: Path) -> None:
    """Numba passes over a cache that it cannot write, as an image's is. So it is given a folder of links to that."""
    with suppress(OSError), tempfile.TemporaryFile(dir=given):
        return
    with suppress(OSError, RuntimeError):
        home = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
        links = home / "degreedesk" / f"kernels-{given.stat().st_mtime_ns}"
        for file in given.resolve().glob("*/*"):
            (links / file.parent.name).mkdir(parents=True, exist_ok=True)
            with suppress(FileExistsError):
                (links / file.parent.name / file.name).symlink_to(file)
        os.environ["NUMBA_CACHE_DIR"] = str(links)
        numba.config.reload_config()


if os.environ.get("NUMBA_CACHE_DIR"):
    _link_if_read_only(Path(os.environ["NUMBA_CACHE_DIR"]))


@cache
def _digest(folder: Path) -> str:
    """Of all that a kernel in this folder may call: the files in and under it, `normal.py` and the daily rules."""
    here = Path(__file__)
    sources = [*sorted(folder.rglob("*.py")), here.parents[1] / "products/rules.py", here.with_name("normal.py"), here]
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
