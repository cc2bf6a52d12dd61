"""Pricing and storing sensitivity studies."""

import json

from sqlalchemy import select
from sqlalchemy.orm import Session, undefer

from app.db import creator_of, new_id
from app.http.paging import Page, Paging
from app.jobs.task import Json, Task
from app.quant.pricing.pricer import Valuation
from app.results.documents import Document, read_document, store_document
from app.results.market import load_market
from app.results.task import PricingTask
from app.sensitivities.tables import StudyRow
from app.valuation.study import PendingStudy, StudyRequest, prepare_study, write_study
from app.valuation.study_schemas import StudySummary

JOB_KIND = "sensitivity"
URL = "/v1/sensitivities"


def load_study(session: Session, dated: StudyRequest) -> PendingStudy:
    return prepare_study(dated, load_market(session, dated.request))


def store_study(session: Session, study: PendingStudy, valuations: list[Valuation]) -> Document:
    result = write_study(study, valuations, new_id("sen"))
    result.created_by = creator_of(session)
    return store_document(session, StudyRow, URL, result, forecast_id=result.request.forecast_id)


def read_study(session: Session, id: str) -> str:
    return read_document(session, StudyRow.__tablename__, "sensitivity study", id)


def list_studies(session: Session, paging: Paging, station_id: str | None) -> Page[StudySummary]:
    query = select(StudyRow).options(undefer(StudyRow.document))
    rows, next_cursor = paging.fetch(session, query.filter_by(station_id=station_id) if station_id else query)
    studies = (json.loads(row.document) for row in rows)
    items = [StudySummary(**{name: each[name] for name in each.keys() & StudySummary.model_fields}) for each in studies]
    return Page(items=items, next_cursor=next_cursor)


def study_task(session: Session, payload: Json) -> Task:
    study = load_study(session, StudyRequest.model_validate(payload))
    return PricingTask(study.run, lambda session, valuations: store_study(session, study, valuations).url)
