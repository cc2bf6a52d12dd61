"""Pricing and storing sensitivity studies."""

import json

from sqlalchemy import select
from sqlalchemy.orm import Session, undefer

from degreedesk.errors import ErrorCode
from degreedesk.quant.engines.engine import PricingResult
from degreedesk.quant.numerics.rounds import Json
from degreedesk.schemas.pricing.studies import StudySummary
from degreedesk.service.db import creator_of, new_id
from degreedesk.service.http.paging import Page, Paging
from degreedesk.service.jobs.task import Task
from degreedesk.service.pricing.documents import Document, read_document, store_document
from degreedesk.service.pricing.market import load_market
from degreedesk.service.pricing.task import PricingTask
from degreedesk.service.studies.tables import StudyRow
from degreedesk.valuation.study.study import PreparedStudy, StudyRequest, prepare_study, write_study

JOB_KIND = "sensitivity"
URL = "/v1/sensitivities"


def load_study(session: Session, dated: StudyRequest) -> PreparedStudy:
    return prepare_study(dated, load_market(session, dated.request))


def store_study(session: Session, study: PreparedStudy, results: list[PricingResult]) -> Document:
    result = write_study(study, results, new_id("sen"))
    result.created_by = creator_of(session)
    return store_document(session, StudyRow, URL, result, forecast_id=result.request.forecast_id)


def read_study(session: Session, id: str) -> str:
    return read_document(session, StudyRow.__tablename__, ErrorCode.SENSITIVITY_STUDY_NOT_FOUND, id)


def list_studies(session: Session, paging: Paging, station_id: str | None) -> Page[StudySummary]:
    query = select(StudyRow).options(undefer(StudyRow.document))
    return paging.page(session, query.filter_by(station_id=station_id) if station_id else query, _summary)


def _summary(row: StudyRow) -> StudySummary:
    study = json.loads(row.document)
    return StudySummary(**{name: study[name] for name in study.keys() & StudySummary.model_fields})


def study_task(session: Session, payload: Json) -> Task:
    study = load_study(session, StudyRequest.model_validate(payload))
    return PricingTask(study.run, lambda session, results: store_study(session, study, results).url)
