"""A sensitivity study: one contract priced under changed assumptions."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

from degreedesk.errors import ErrorCode, Refusal
from degreedesk.quant.engines.engine import PricingResult
from degreedesk.quant.risk.figures import Risk
from degreedesk.schemas.pricing.requests import DatedRequest
from degreedesk.schemas.pricing.studies import OutcomeOut, ScenarioOut, StudyIn, StudyOut
from degreedesk.valuation import describe
from degreedesk.valuation.market import MarketData
from degreedesk.valuation.objection import as_warnings, refuse
from degreedesk.valuation.resolve.contract import ResolvedContract
from degreedesk.valuation.resolve.request import pinned, resolve
from degreedesk.valuation.run import Case, PricingRun, comparison_of, precision_of
from degreedesk.valuation.study.variations import Variation, variations_of
from degreedesk.valuation.terms.payoffs import struck, to_payoff
from degreedesk.valuation.warnings.figures import engine_warnings, quantile_warnings, risk_warnings, strike_warnings
from degreedesk.valuation.warnings.forecasts import forecast_warnings
from degreedesk.valuation.warnings.model import model_warnings
from degreedesk.valuation.warnings.objections import date_objections, leg_objections
from degreedesk.valuation.warnings.terms import term_warnings

_NEXT_TO_NOTHING = 1e-9  # of the payoff's standard deviation


class StudyRequest(DatedRequest):
    request: StudyIn


@dataclass(frozen=True, eq=False)
class PreparedStudy:
    """The run's cases are the base, the variations and any comparison."""

    dated: StudyRequest
    contract: ResolvedContract
    variations: list[Variation]
    run: PricingRun


def prepare_study(dated: StudyRequest, market: MarketData) -> PreparedStudy:
    request = dated.request
    if not request.parameter_set_id:
        raise Refusal(ErrorCode.MISSING_FIELD, "A study varies a model; give `parameter_set_id`.", "parameter_set_id")
    contract = resolve(request, market, dated.today)
    leg = contract.first
    if not contract.open:
        raise Refusal(
            ErrorCode.ALREADY_SETTLED,
            f"The period was over by the valuation date {leg.valuation_date}, so no assumption moves its price. "
            f"Give a `valuation_date` before {leg.index.end}.",
            "valuation_date",
        )
    refuse([*leg_objections(contract, leg), *date_objections(contract, dated.today)], request.accept)
    variations = variations_of(contract, request.vary)
    cases = [Case(leg.underlying, [contract.terms.payoff]), *(each.case for each in variations)]
    run = PricingRun(cases + comparison_of(contract), precision_of(request, request.method))
    return PreparedStudy(pinned(dated, contract), contract, variations, run)


def write_study(study: PreparedStudy, results: Sequence[PricingResult], id: str) -> StudyOut:
    contract, leg, request, today = study.contract, study.contract.first, study.dated.request, study.dated.today
    terms, cases = struck(contract.terms.payoff, study.run.levels), study.run.cases[: len(study.variations) + 1]
    outcomes, risks = zip(*map(partial(_outcome, study), cases, results), strict=True)
    # Only where the weather is the base's does a strike keep the chance that it was set for.
    same = [place for place, case in enumerate(cases) if case.underlying is leg.underlying]
    warnings = [
        *term_warnings(contract, leg, today),
        *as_warnings(date_objections(contract, today)),
        *forecast_warnings(leg, contract.is_date_given, today),
        *model_warnings(leg),
        *engine_warnings(results[0], request.paths),
        *strike_warnings(leg, terms, results[0].distribution),
        *quantile_warnings([cases[place].payoffs[0] for place in same], [risks[place] for place in same]),
        *risk_warnings(results[0], risks[0]),
    ]
    base, rows = outcomes[0].expected_payoff, []
    for each, outcome, result in zip(study.variations, outcomes[1:], results[1:], strict=False):
        change = outcome.expected_payoff - base
        relative = change / abs(base) if abs(base) > max(_NEXT_TO_NOTHING * risks[0].std, 1e-100) else None
        rows.append(
            ScenarioOut(**dict(outcome), factor=each.factor, value=each.value, change=change, relative_change=relative)
        )
        name = each.factor if each.value is None else f"{each.factor} {each.value:g}"
        warnings += [warning.prefixed(f"At {name}:") for warning in result.warnings]
    return StudyOut(
        **dict(describe.provenance(contract, id)),
        seed=request.seed,
        warnings=warnings,
        base=outcomes[0],
        scenarios=rows,
        contract=contract.in_full(terms),
        unreported_days=leg.unreported_days,
        state=describe.state(leg),
        forecast=describe.forecast(leg),
        without_forecast=describe.comparison(study.run, results),
        request=request,
    )


def _outcome(study: PreparedStudy, case: Case, result: PricingResult) -> tuple[OutcomeOut, Risk]:
    terms, [price] = struck(case.payoffs[0], study.run.levels), result.prices
    risk, _ = result.risk(to_payoff(terms), price, study.dated.request.risk_level)
    return OutcomeOut(
        **dict(describe.price(terms, price)),
        method=result.method,
        paths=result.paths,
        index_mean=result.index_mean,
        index_std=result.distribution.std,
        risk=risk,
    ), risk
