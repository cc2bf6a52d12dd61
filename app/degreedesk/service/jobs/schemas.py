from datetime import date, datetime

from pydantic import Field, field_serializer

from degreedesk.schemas.base import CreatedBy, Schema
from degreedesk.schemas.contracts.contract import Contract
from degreedesk.schemas.problems import Problem
from degreedesk.service.http.middleware.proxy import public_path
from degreedesk.service.jobs.tables import Status


class JobSubject(Schema):
    """What a job works on."""

    station_ids: list[str] = Field(default=[], description="The contract's stations.")
    contract: Contract | None = Field(default=None, description="As it was sent; null for a book's valuation.")
    book_id: str | None = Field(default=None, description="The book that is valued, or quoted against.")
    valuation_date: date | None = Field(default=None, description="The day that it is valued as of, if there is one.")


class JobOut(Schema):
    """Work that runs in the background. Read it again until `status` is no longer `queued` or `running`."""

    id: str = Field(description="The job's id.")
    kind: str = Field(description="What the job makes.", examples=["quote"])
    subject: JobSubject | None = Field(description="What it works on; null for a job from before version 1.2.")
    status: Status = Field(description="`succeeded`, `failed` and `cancelled` are final.")
    progress: float = Field(description="The share of the work done, from 0 to 1. It never goes back.")
    result_id: str | None = Field(description="The id of the quote or other result, once the job has succeeded.")
    result_url: str | None = Field(description="Where to read it.")
    error: Problem | None = Field(description="Why the job failed, if it did.")
    created_at: datetime = Field(description="When the job was accepted, in UTC.")
    created_by: CreatedBy = None
    started_at: datetime | None = Field(description="When a worker first took it up, in UTC.")
    finished_at: datetime | None = Field(description="When it reached its final status, in UTC.")

    @field_serializer("result_url")
    def _under_the_prefix(self, path: str | None) -> str | None:
        return path and public_path(path)
