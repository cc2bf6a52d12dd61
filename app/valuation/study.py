"""A sensitivity study: one contract priced under changed assumptions."""

from dataclasses import dataclass
from typing import Any

from app.contracts.objection import as_notices, refuse
from app.contracts.payoffs import struck, to_payoff
from app.errors import InvalidError
from app.quant.notice import Notice
from app.quant.pricing.pricer import Valuation
from app.quant.risk.sampled import held_to_price, risk_at_price
from app.valuation import notices
from app.valuation.appraisal import price_fields
from app.valuation.cover import DatedCover, dated_cover, valuation_day
from app.valuation.forecast_notices import forecast_notices
from app.valuation.market import MarketData
from app.valuation.model_notices import model_notices
from app.valuation.objections import cover_objections, date_objections
from app.valuation.request_schemas import DatedRequest
from app.valuation.run import OptionChain, PricingRun, precision_of
from app.valuation.scenarios import Scenario, scenarios_of
from app.valuation.study_schemas import StudyIn, StudyOut

_NEXT_TO_NOTHING = 1e-9  # of the payoff's standard deviation


class StudyRequest(DatedRequest):
    request: StudyIn


@dataclass(frozen=True, eq=False)
class PendingStudy:
    """The run holds the base, the scenarios and, under a forecast, the base without it."""

    dated: StudyRequest
    cover: DatedCover
    scenarios: list[Scenario]
    run: PricingRun


def prepare_study(dated: StudyRequest, market: MarketData) -> PendingStudy:
    request = dated.request
    if not request.parameter_set_id:
        raise InvalidError("missing_field", "A study varies a model; give `parameter_set_id`.", "parameter_set_id")
    cover = dated_cover(request, market, valuation_day(request, market, dated.today))
    if cover.status == "settled":
        raise InvalidError(
            "already_settled",
            f"The period was over by the valuation date {cover.valuation_date}, so no assumption moves its price. "
            f"Give a `valuation_date` before {cover.index.end}.",
            "valuation_date",
        )
    refuse([*cover_objections(cover), *date_objections([cover], dated.today)], request.accept)
    scenarios = scenarios_of(cover, request.vary)
    chains = [
        OptionChain(cover.underlying, [cover.payoff]),
        *(scenario.chain for scenario in scenarios),
        *cover.comparison,
    ]
    return PendingStudy(cover.pin(dated), cover, scenarios, PricingRun(chains, precision_of(request, request.method)))


def write_study(study: PendingStudy, valuations: list[Valuation], id: str) -> StudyOut:
    cover, request = study.cover, study.dated.request
    terms = struck(cover.payoff, study.run.levels)
    about_forecast = cover.describe_forecast(valuations)
    chains, valuations = study.run.chains[: len(study.scenarios) + 1], valuations[: len(study.scenarios) + 1]
    base, *outcomes = (_outcome(study, *pair) for pair in zip(chains, valuations, strict=True))
    warnings = [
        *notices.term_notices(cover, study.dated.today),
        *as_notices(date_objections([cover], study.dated.today)),
        *forecast_notices(cover, study.dated.today),
        *model_notices(cover),
        *notices.pricer_notices(request, valuations[0]),
        *notices.strike_notices(cover, terms, valuations[0].distribution),
    ]
    payoffs, risks = [chain.payoffs[0] for chain in chains], [each["risk"] for each in (base, *outcomes)]
    # Only where the weather is the base's does a strike keep the chance that it was set for.
    same = [place for place, chain in enumerate(chains) if chain.underlying is cover.underlying]
    warnings += notices.quantile_notices([payoffs[place] for place in same], [risks[place] for place in same])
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
    result = cover.provenance(id) | {
        "seed": request.seed,
        "warnings": warnings,
        "base": base,
        "scenarios": rows,
        "contract": cover.describe_contract(terms),
        "unreported_days": cover.unreported_days,
        "state": cover.describe_state(),
        "request": request,
    }
    return StudyOut.model_validate(result | about_forecast)


def _outcome(study: PendingStudy, chain: OptionChain, valuation: Valuation) -> dict[str, Any]:
    terms = struck(chain.payoffs[0], study.run.levels)
    payoff, (price, error, _) = to_payoff(terms), valuation.prices[0]
    law = held_to_price(valuation.distribution, payoff, price) if valuation.paths else valuation.distribution
    return price_fields(terms, valuation.prices[0]) | {
        "method": valuation.method,
        "paths": valuation.paths,
        "index_mean": valuation.index_mean,
        "index_std": valuation.distribution.std,
        "risk": risk_at_price(law, payoff, study.dated.request.risk_level, price, error, valuation.sampling),
    }
