"""Timing work, and stating it against the baseline B."""

import statistics
import time
from collections.abc import Callable

Work = Callable[[], object]
COLUMNS = ["Time", "Against B", "Target"]


def seconds(work: Work, least_seconds: float = 1.0, least_runs: int = 5) -> float:
    """The median of several runs."""
    times: list[float] = []
    while len(times) < least_runs or sum(times) < least_seconds:
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def against(baseline: float, name: str, taken: float, target: str = "") -> list[str]:
    ratio = f"B / {baseline / taken:.3g}" if taken < baseline else f"{taken / baseline:.3g} B"
    return [name, f"{1e3 * taken:,.{1 if taken < 0.1 else 0}f} ms", ratio, target]
