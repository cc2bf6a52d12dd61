"""How much work the caller will wait for. Costs are formulas, not timings, so a busy machine decides the same."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_seconds_left: ContextVar[float] = ContextVar("seconds_left", default=float("inf"))
_checkpoint: ContextVar[Callable[[], None]] = ContextVar("checkpoint", default=lambda: None)


class TooHeavyError(Exception):
    """The work would take more time or paths than were allowed."""


@contextmanager
def allowance(seconds: float) -> Iterator[None]:
    """Within it, transforms and simulations may take about this long on one core."""
    token = _seconds_left.set(seconds)
    try:
        yield
    finally:
        _seconds_left.reset(token)


@contextmanager
def interruptible(checkpoint: Callable[[], None]) -> Iterator[None]:
    """Within it, each piece of such work first calls `checkpoint`, which raises if it is no longer wanted."""
    token = _checkpoint.set(checkpoint)
    try:
        yield
    finally:
        _checkpoint.reset(token)


def spend(seconds: float) -> None:
    """Called before the work. What is refused costs nothing, so lighter work may still follow."""
    _checkpoint.get()()
    afford(seconds)
    _seconds_left.set(_seconds_left.get() - seconds)


def afford(seconds: float) -> None:
    """Refuses work of many pieces before the first is begun. Each piece still spends its own."""
    if seconds > _seconds_left.get():
        raise TooHeavyError
