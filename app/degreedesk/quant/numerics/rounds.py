"""The one loop of all work that is done in rounds, whether here and now or by workers."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, TypeVar

Json = Any  # what passes between workers
Total = TypeVar("Total")
Chunk = TypeVar("Chunk")
Result = TypeVar("Result")


def run_rounds(
    plan: Callable[[Total], Sequence[Chunk]],
    run: Callable[[Sequence[Chunk]], Iterable[Result]],
    merge: Callable[[Total, Result], Total],
    total: Total,
) -> Total:
    """Results are merged in order, so the total does not depend on who ran the chunks. An empty round ends it."""
    while chunks := plan(total):
        for result in run(chunks):
            total = merge(total, result)
    return total
