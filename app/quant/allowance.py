"""How much work the caller will wait for. Costs are formulas, not timings, so a busy machine decides the same."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_seconds_left: ContextVar[float] = ContextVar("seconds_left", default=float("inf"))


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


def spend(seconds: float) -> None:
    """Called before the work. What is refused costs nothing, so lighter work may still follow."""
    left = _seconds_left.get() - seconds
    if left < 0:
        raise TooHeavyError
    _seconds_left.set(left)
