"""Timing one piece of work against another. They take turns, since a shared machine's speed drifts within a run."""

import statistics
import time
from collections.abc import Callable

from benchmarks.baselines import paper_monte_carlo

Work = Callable[[], object]
_TURN_SECONDS = 0.15


def _seconds(work: Work) -> float:
    times: list[float] = []
    while sum(times) < _TURN_SECONDS:
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def compare(work: Work, yardstick: Work, turns: int = 7) -> tuple[float, float]:
    """The work's median seconds, and its median ratio to the yardstick."""
    pairs = [(_seconds(work), _seconds(yardstick)) for _ in range(turns)]
    return statistics.median(own for own, _ in pairs), statistics.median(own / other for own, other in pairs)


def against_baseline(work: Work, turns: int = 7) -> str:
    return with_ratio(*compare(work, paper_monte_carlo, turns))


def with_ratio(seconds: float, ratio: float) -> str:
    """A time, and beside it its ratio to B."""
    time = f"{seconds:.0f} s" if seconds >= 10 else f"{1e3 * seconds:,.{1 if seconds < 0.1 else 0}f} ms"
    of_b = f"B / {1 / ratio:.3g}" if ratio < 0.9 else f"{ratio:,.{1 if ratio < 10 else 0}f} B"
    return f"{time} ({of_b})"
