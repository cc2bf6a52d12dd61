"""How a pricing route answers: with its result if the work is light, and otherwise with a job."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Annotated, TypeVar

from fastapi import Depends, Request, Response

from app.db.holds import Reference
from app.errors import NotFoundError, problems
from app.jobs.schemas import JobSubject
from app.jobs.submit import ACCEPTED, Jobs, RespondAsync, jobs_of
from app.quant.allowance import TooHeavyError, allowance
from app.results.documents import Document
from app.valuation.cover import DatedCover
from app.valuation.request_schemas import DatedRequest, QuoteIn
from app.valuation.run import PricingRun

Result = TypeVar("Result")

JSON = "application/json"
PRICING_RESPONSES = ACCEPTED | problems(NotFoundError)
"""OpenAPI `responses` of a pricing route."""


@dataclass(frozen=True)
class Dispatcher:
    jobs: Jobs
    respond_async: bool
    inline_seconds: float

    def at_once(self, work: Callable[[], Result]) -> Result | None:
        """None if a job was asked for, or as soon as the work is seen to be too heavy."""
        if not self.respond_async:
            with suppress(TooHeavyError), allowance(self.inline_seconds):
                return work()
        return None

    def queue(
        self,
        run: PricingRun | None,
        kind: str,
        payload: DatedRequest,
        covers: Sequence[DatedCover],
        more: Iterable[Reference] = (),
    ) -> Response:
        if run:
            run.check_briefly()
        # A station that only the parameter set names is held by that set.
        request = payload.request
        held = request.station_id, request.parameter_set_id, request.forecast_id
        subject = JobSubject(
            station_ids=[cover.station_id for cover in covers if cover.station_id],
            contract=request.contract,
            book_id=request.book_id if isinstance(request, QuoteIn) else None,
            valuation_date=covers[0].valuation_date,
        )
        return self.jobs.submit(kind, payload.model_dump(mode="json"), *held, more, subject)


def created(document: Document) -> Response:
    return Response(document.json, 201, {"Location": document.url}, JSON)


async def _dispatcher(request: Request, respond_async: RespondAsync) -> Dispatcher:
    return Dispatcher(await jobs_of(request), respond_async, request.app.state.settings.max_inline_seconds)


DispatcherDep = Annotated[Dispatcher, Depends(_dispatcher)]
