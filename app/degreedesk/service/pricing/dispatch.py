"""How a pricing route answers: with its result if the work is light, and otherwise with a job."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Annotated, TypeVar

from fastapi import Depends, Request, Response

from degreedesk.quant.numerics.allowance import spent, within
from degreedesk.schemas.pricing.requests import DatedRequest, QuoteIn
from degreedesk.service.db.holds import Reference
from degreedesk.service.http.problems import problems
from degreedesk.service.jobs.schemas import JobSubject
from degreedesk.service.jobs.submit import ACCEPTED, Jobs, RespondAsync, jobs_of
from degreedesk.service.pricing.documents import Document
from degreedesk.valuation.resolve.contract import ResolvedContract
from degreedesk.valuation.run import SECONDS_TO_CHECK, PricingRun

Result = TypeVar("Result")

JSON = "application/json"
PRICING_RESPONSES = ACCEPTED | problems(404)
"""OpenAPI `responses` of a pricing route."""


@dataclass(frozen=True)
class Dispatcher:
    jobs: Jobs
    respond_async: bool
    inline_seconds: float

    @property
    def loading_seconds(self) -> float:
        """How long a book may take to load and check. Beyond that, its job does both."""
        return max(self.inline_seconds / 2, SECONDS_TO_CHECK)

    def at_once(self, work: Callable[[], Result]) -> Result | None:
        """None if a job was asked for, or as soon as the work, with the request's loading, is seen to be too heavy."""
        return None if self.respond_async else within(self.inline_seconds - spent(), work)

    def queue(
        self,
        run: PricingRun,
        kind: str,
        payload: DatedRequest,
        contract: ResolvedContract,
        more: Iterable[Reference] = (),
        makes: str | None = None,
    ) -> Response:
        run.check_briefly()
        # A station that only the parameter set names is held by that set.
        request = payload.request
        held = request.station_id, request.parameter_set_id, request.forecast_id
        subject = JobSubject(
            station_ids=[leg.station_id for leg in contract.held if leg.station_id],
            contract=request.contract,
            book_id=request.book_id if isinstance(request, QuoteIn) else None,
            valuation_date=contract.first.valuation_date,
        )
        return self.jobs.submit(kind, payload.model_dump(mode="json"), *held, more, subject, makes)


def created(document: Document) -> Response:
    return Response(document.json, 201, {"Location": document.url}, JSON)


async def _dispatcher(request: Request, respond_async: RespondAsync) -> Dispatcher:
    return Dispatcher(await jobs_of(request), respond_async, request.app.state.settings.max_inline_seconds)


DispatcherDep = Annotated[Dispatcher, Depends(_dispatcher)]
