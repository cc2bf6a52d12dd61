"""How a route hands its work to a job."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Annotated, Any

from fastapi import Depends, Header, Request, Response
from sqlalchemy.orm import Session

from degreedesk.quant.numerics.rounds import Json
from degreedesk.service.db import new_id
from degreedesk.service.db.holds import Reference, hold
from degreedesk.service.http.lists import weights
from degreedesk.service.http.problems import problems
from degreedesk.service.jobs import service
from degreedesk.service.jobs.queue import JobQueue
from degreedesk.service.jobs.schemas import JobOut, JobSubject
from degreedesk.service.jobs.tables import Job

ACCEPTED: dict[int | str, dict[str, Any]] = {
    202: {"model": JobOut, "description": "The work was queued. Follow the job at `Location`."},
    **problems(429, 409),
}
"""OpenAPI `responses` of a route that may answer with a job."""


@dataclass(frozen=True)
class Jobs:
    session: Session
    queue: JobQueue
    limit: int

    def submit(
        self,
        kind: str,
        payload: Json,
        station_id: str | None = None,
        parameter_set_id: str | None = None,
        forecast_id: str | None = None,
        more: Iterable[Reference] = (),
        subject: JobSubject | None = None,
        makes: str | None = None,
    ) -> Response:
        """Queue a job in the request's transaction and give the 202 to return. `kind` is a key of `features.TASKS`.

        What it names cannot be deleted until it ends.
        """
        job = Job(
            id=new_id("job"),
            kind=kind,
            payload=payload,
            subject=subject and subject.model_dump(mode="json"),
            station_id=station_id,
            parameter_set_id=parameter_set_id,
            forecast_id=forecast_id,
            makes=makes,
        )
        service.create_job(self.session, job, self.limit)
        hold(self.session, job.id, more)
        self.queue.enqueue(self.session, job.id)
        body = JobOut.model_validate(job).model_dump_json()
        return Response(body, 202, {"Location": f"/v1/jobs/{job.id}"}, "application/json")


async def jobs_of(request: Request) -> Jobs:
    state = request.app.state
    return Jobs(request.scope["db"], state.queue, state.settings.max_queued_jobs)


async def _respond_async(
    request: Request,
    prefer: Annotated[
        str | None, Header(alias="Prefer", description="`respond-async` asks for a job, however light the work.")
    ] = None,
) -> bool:
    # The parameter is for the docs: it holds only the first of several such headers.
    return prefer is not None and "respond-async" in weights(request.headers, "prefer")


JobsDep = Annotated[Jobs, Depends(jobs_of)]
RespondAsync = Annotated[bool, Depends(_respond_async)]
