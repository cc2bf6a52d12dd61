"""What a feature hands to the job engine."""

from collections.abc import Callable
from typing import NamedTuple, Protocol

from sqlalchemy.orm import Session

from degreedesk.quant.numerics.rounds import Json
from degreedesk.service.db.holds import Reference


class Task(Protocol):
    """Work in rounds of chunks. Any worker can rebuild it from the job's payload, and gets the same answers.

    The engine asks for a round, runs its chunks anywhere, merges their results in chunk order into a running total,
    and asks again, until a round is empty.
    """

    def next_chunks(self, total: Json | None) -> list[Json]:
        """The next round, a few seconds' work a chunk; `total` is None at first."""

    def run_chunk(self, chunk: Json) -> Json:
        """Its work calls `allowance.checkpoint` often, which raises once the job is cancelled or has failed."""

    def merge(self, total: Json | None, result: Json) -> Json: ...

    def finish(self, session: Session, total: Json | None) -> str:
        """Store the outcome and return its URL. The engine commits this together with the job's success."""


class Pinned(NamedTuple):
    """What a payload comes to, once what there was no time for in the request has been looked up. It is stored in that
    payload's place, and the task is built from it.
    """

    payload: Json
    held: list[Reference]
    makes: str | None


TaskBuilder = Callable[[Session, Json], Task | Pinned]
