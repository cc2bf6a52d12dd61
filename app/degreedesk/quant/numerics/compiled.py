"""How kernels are compiled: without the GIL, and cached on disk."""

import hashlib
import inspect
import logging
import pickle
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core import caching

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
    compiled = numba.njit(**_OPTIONS)(function)
    compiled._cache = _OptionalCache(function)  # where `cache=True` would put Numba's own
    return compiled


class _OptionalCache(caching.NullCache):
    """Numba's own cache refuses a read-only folder, and fails the import or the call when it cannot save."""

    warned = False

    def __init__(self, function: Callable[..., Any]) -> None:
        # Numba's folders in Numba's order, up to the first that is writable. Those before it can still be read.
        self._folders: list[caching.FunctionCache] = []
        given = [caching.UserProvidedCacheLocator] if numba.config.CACHE_DIR else []  # type: ignore[attr-defined]
        for locator in (*given, caching.InTreeCacheLocator, caching.UserWideCacheLocator):
            # The RuntimeError comes if NUMBA_CACHE_LOCATOR_CLASSES replaces ours, and those find no folder.
            with suppress(OSError, RuntimeError):
                self._folders.append(_cache_type(locator)(function))
                self._folders[-1]._impl.locator.ensure_cache_path()
                break

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        for folder in self._folders:
            with suppress(*_CACHE_FAULTS):
                if (found := folder.load_overload(sig, target_context)) is not None:
                    return found
        return None

    def save_overload(self, sig: Any, cres: Any) -> None:
        try:
            for folder in self._folders[-1:]:
                folder.save_overload(sig, cres)
        except _CACHE_FAULTS as error:
            if not _OptionalCache.warned:
                _OptionalCache.warned = True
                log.warning(
                    "the kernels cannot be cached in %s (%s), so each start compiles them. Set NUMBA_CACHE_DIR to "
                    "an empty folder that can be written.",
                    folder.cache_path,
                    error,
                )


@cache
def _cache_type(locator: type) -> type:
    """Numba's cache in that one place, without first demanding that the folder be writable."""
    undemanding = type(locator.__name__, (locator,), {"from_function": locator})
    machinery = type("Machinery", (caching.CompileResultCacheImpl,), {"_locator_classes": [undemanding]})
    return type("FolderCache", (caching.FunctionCache,), {"_impl_class": machinery})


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
