"""How much work the caller will wait for. Costs are formulas, not timings, so a busy machine decides the same."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from typing import TypeVar

T = TypeVar("T")

_seconds_left: ContextVar[float] = ContextVar("seconds_left", default=float("inf"))
_checkpoint: ContextVar[Callable[[], None]] = ContextVar("checkpoint", default=lambda: None)
_watcher: ContextVar[Callable[[int, int], None]] = ContextVar("watcher", default=lambda drawn, wanted: None)


class TooHeavyError(Exception):
    """The work would take more time or paths than were allowed."""


def allowance(seconds: float) -> AbstractContextManager[None]:
    """Within it, transforms and simulations may take about this long on one core."""
    return _setting(_seconds_left, seconds)


def interruptible(check: Callable[[], None]) -> AbstractContextManager[None]:
    """Within it, each piece of such work first calls `check`, which raises if it is no longer wanted."""
    return _setting(_checkpoint, check)


def watched(watcher: Callable[[int, int], None]) -> AbstractContextManager[None]:
    """Within it, a simulation tells `watcher` how many paths it has drawn, and how many it wants so far."""
    return _setting(_watcher, watcher)


@contextmanager
def _setting(variable: ContextVar[T], value: T) -> Iterator[None]:
    token = variable.set(value)
    try:
        yield
    finally:
        variable.reset(token)


def report_paths(drawn: int, wanted: int) -> None:
    _watcher.get()(drawn, wanted)


def checkpoint() -> None:
    """Raises if the work is no longer wanted."""
    _checkpoint.get()()


def spend(seconds: float) -> None:
    """Called before the work. What is refused costs nothing, so lighter work may still follow."""
    checkpoint()
    afford(seconds)
    _seconds_left.set(_seconds_left.get() - seconds)


def afford(seconds: float) -> None:
    """Refuses work of many pieces before the first is begun. Each piece still spends its own."""
    if seconds > _seconds_left.get():
        raise TooHeavyError
