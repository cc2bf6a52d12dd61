"""How much work the caller will wait for. Costs are formulas, not timings, so a busy machine decides the same."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from contextvars import ContextVar
from typing import TypeVar

T = TypeVar("T")

_spent: ContextVar[float] = ContextVar("spent", default=0.0)
_limit: ContextVar[float] = ContextVar("limit", default=float("inf"))
_checkpoint: ContextVar[Callable[[], None]] = ContextVar("checkpoint", default=lambda: None)
_meter: ContextVar[Callable[[float], None]] = ContextVar("meter", default=lambda megabytes: None)
_watcher: ContextVar[Callable[[int, int], None]] = ContextVar("watcher", default=lambda drawn, wanted: None)


class TooHeavyError(Exception):
    """The work would take more time or paths than were allowed."""


def afresh() -> AbstractContextManager[None]:
    return _setting(_spent, 0.0)


def allowance(seconds: float) -> AbstractContextManager[None]:
    """Within it, work may take about this long on one core."""
    return _setting(_limit, min(spent() + seconds, _limit.get()))


def within(seconds: float, work: Callable[[], T]) -> T | None:
    """None as soon as the work is seen to need longer."""
    with suppress(TooHeavyError), allowance(seconds):
        return work()
    return None


def interruptible(check: Callable[[], None]) -> AbstractContextManager[None]:
    """Within it, each piece of work first calls `check`, which raises if it is no longer wanted."""
    return _setting(_checkpoint, check)


def metered(meter: Callable[[float], None]) -> AbstractContextManager[None]:
    """Within it, work tells `meter` of the megabytes that it is about to take, and `meter` may make it wait."""
    return _setting(_meter, meter)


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


def occupy(megabytes: float) -> None:
    """Called before the memory is taken."""
    _meter.get()(megabytes)


def spend(seconds: float) -> None:
    """Called before the work. What is refused costs nothing, so lighter work may still follow."""
    checkpoint()
    afford(seconds)
    _spent.set(spent() + seconds)


def afford(seconds: float) -> None:
    """Refuses work of many pieces before the first is begun. Each piece still spends its own."""
    if spent() + seconds > _limit.get():
        raise TooHeavyError


def spent() -> float:
    """The seconds since `afresh`."""
    return _spent.get()
