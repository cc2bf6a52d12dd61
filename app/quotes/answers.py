"""How a pricing route answers: with its result if the work is light, and otherwise with a job."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated

from fastapi import Depends, Response

from app.errors import NotFoundError, problems
from app.jobs.submit import ACCEPTED, Jobs, JobsDep, RespondAsync
from app.quant.pricing.pricer import Valuation
from app.quotes.batch import Batch
from app.quotes.documents import Document
from app.quotes.request_schemas import Submitted
from app.settings import SettingsDep

JSON = "application/json"
ANSWERS = ACCEPTED | problems(NotFoundError)
"""OpenAPI `responses` of a pricing route."""


@dataclass(frozen=True)
class Answers:
    jobs: Jobs
    respond_async: bool
    inline_seconds: float

    def answer(
        self, batch: Batch | None, store: Callable[[list[Valuation]], Document], kind: str, payload: Submitted
    ) -> Response:
        valuations = None if self.respond_async else batch.run_within(self.inline_seconds) if batch else []
        if valuations is not None:
            document = store(valuations)
            return Response(document.json, 201, {"Location": document.url}, JSON)
        if batch:
            batch.check()
        # A station that only the parameter set names is held by that set.
        request = payload.request
        return self.jobs.submit(kind, payload.model_dump(mode="json"), request.station_id, request.parameter_set_id)


async def _answers(jobs: JobsDep, respond_async: RespondAsync, settings: SettingsDep) -> Answers:
    return Answers(jobs, respond_async, settings.max_inline_seconds)


AnswersDep = Annotated[Answers, Depends(_answers)]
