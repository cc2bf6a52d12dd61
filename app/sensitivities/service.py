"""Pricing and storing sensitivity studies."""

from dataclasses import dataclass
from typing import Any

from sqlalchemy.orm import Session

from app.errors import InvalidError
from app.indices.payoffs import struck, to_payoff
from app.jobs.task import Json, Task
from app.quant.notice import Notice
from app.quant.pricing.pricer import Valuation
from app.quant.pricing.risk import risk
from app.quotes import notices
from app.quotes.batch import Batch, BatchTask, Case, precision_of
from app.quotes.documents import Document, read_document, store_document
from app.quotes.report import price_fields
from app.quotes.request_schemas import Submitted
from app.quotes.situation import Situation, load_situation
from app.sensitivities.scenarios import Scenario, scenarios_of
from app.sensitivities.schemas import StudyIn, StudyOut
from app.sensitivities.tables import StudyRow

JOB_KIND = "sensitivity"
URL = "/v1/sensitivities"
_NEXT_TO_NOTHING = 1e-9  # of the payoff's standard deviation


class Submission(Submitted):
    request: StudyIn


@dataclass(frozen=True, eq=False)
class Study:
    """The batch holds the base and then the scenarios."""

    submission: Submission
    situation: Situation
    scenarios: list[Scenario]
    batch: Batch


def prepare_study(session: Session, submission: Submission) -> Study:
    request = submission.request
    if not request.parameter_set_id:
        raise InvalidError("missing_field", "A study varies a model; give `parameter_set_id`.", "parameter_set_id")
    situation = load_situation(session, request)
    if situation.status == "settled":
        raise InvalidError(
            "already_settled",
            f"The period was over by the valuation date {situation.valuation_date}, so no assumption moves its price. "
            f"Give a `valuation_date` before {situation.index.end}.",
            "valuation_date",
        )
    scenarios = scenarios_of(situation, request.vary)
    cases = [Case(situation.underlying, [situation.payoff]), *(scenario.case for scenario in scenarios)]
    pinned = Submission(request=request.model_copy(update={"revision": situation.revision}), today=submission.today)
    return Study(pinned, situation, scenarios, Batch(cases, precision_of(request, request.method)))


def store_study(session: Session, study: Study, valuations: list[Valuation]) -> Document:
    situation, request = study.situation, study.submission.request
    terms = struck(situation.payoff, study.batch.levels)
    base, *outcomes = (_outcome(study, *pair) for pair in zip(study.batch.cases, valuations, strict=True))
    warnings = [
        *notices.term_notices(situation, study.submission.today),
        *notices.model_notices(situation),
        *notices.pricer_notices(request, valuations[0]),
        *notices.strike_notices(situation, terms, valuations[0].distribution),
    ]
    size, rows = abs(base["expected_payoff"]), []
    for scenario, outcome, valuation in zip(study.scenarios, outcomes, valuations[1:], strict=True):
        change = outcome["expected_payoff"] - base["expected_payoff"]
        relative = change / size if size > max(_NEXT_TO_NOTHING * base["risk"].std, 1e-100) else None
        rows.append(
            outcome
            | {"factor": scenario.factor, "value": scenario.value, "change": change, "relative_change": relative}
        )
        name = scenario.factor if scenario.value is None else f"{scenario.factor} {scenario.value:g}"
        warnings += [Notice(notice.code, f"At {name}: {notice.message}") for notice in valuation.notices]
    result = situation.stamp("sen") | {
        "seed": request.seed,
        "warnings": warnings,
        "base": base,
        "scenarios": rows,
        "contract": situation.describe_contract(terms),
        "state": situation.describe_state(),
        "request": request,
    }
    return store_document(session, StudyRow, URL, StudyOut.model_validate(result))


def read_study(session: Session, id: str) -> str:
    return read_document(session, StudyRow, "sensitivity study", id)


def study_task(session: Session, payload: Json) -> Task:
    study = prepare_study(session, Submission.model_validate(payload))
    return BatchTask(study.batch, lambda session, valuations: store_study(session, study, valuations).url)


def _outcome(study: Study, case: Case, valuation: Valuation) -> dict[str, Any]:
    terms = struck(case.payoffs[0], study.batch.levels)
    return price_fields(terms, valuation.prices[0]) | {
        "method": valuation.method,
        "paths": valuation.paths,
        "index_mean": valuation.index_mean,
        "index_std": valuation.distribution.std,
        "risk": risk(valuation.distribution, to_payoff(terms), study.submission.request.risk_level),
    }
