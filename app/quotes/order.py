"""A request for a quote, checked against itself and the stored data, and ready to be priced."""

from dataclasses import dataclass

from sqlalchemy.orm import Session

from app.errors import InvalidError
from app.indices.contract_schemas import PayoffTerms
from app.indices.payoffs import quantiles_of
from app.quant.models.calendar import DAYS_PER_YEAR
from app.quant.pricing.burn import IndexHistory, index_history
from app.quant.pricing.distribution import Distribution
from app.quant.pricing.premium import Loadings
from app.quant.pricing.pricer import Method
from app.quotes.batch import Batch, Case, precision_of
from app.quotes.history import historical_law
from app.quotes.ladder import rungs_of
from app.quotes.request_schemas import HistoryIn, PremiumIn, QuoteIn, QuoteMethod, Submitted
from app.quotes.situation import Situation, load_situation

_ON_HISTORY = (QuoteMethod.BURN, QuoteMethod.INDEX_FIT)
_LATEST_PAYMENT_DAYS = 732


class Submission(Submitted):
    request: QuoteIn
    replay_of: str | None = None


@dataclass(frozen=True, eq=False)
class Order:
    """`payoffs` are the contract's and then the ladder's. They are priced by `batch` on a model, or else on `law`."""

    submission: Submission
    situation: Situation
    payoffs: list[PayoffTerms]
    loadings: Loadings
    history: IndexHistory | None
    batch: Batch | None
    law: Distribution | None


def prepare_order(session: Session, submission: Submission) -> Order:
    request = submission.request
    _check_method(request)
    situation = load_situation(session, request)
    payoffs = [situation.payoff, *(rungs_of(situation.payoff, request.ladder) if request.ladder else [])]
    loadings, history = _loadings(request.premium or PremiumIn(), situation), _history(request, situation)
    batch = law = None
    if situation.status == "settled":
        _check_settled(situation, payoffs)
        law = Distribution.of_sample(situation.index.value(situation.observed.celsius[None]))
    elif request.method in _ON_HISTORY:
        assert history is not None
        law = historical_law(history, situation.index, request.method, request.history or HistoryIn())
    else:
        batch = Batch([Case(situation.underlying, payoffs)], precision_of(request, Method(request.method)))
    pinned = submission.model_copy(update={"request": request.model_copy(update={"revision": situation.revision})})
    return Order(pinned, situation, payoffs, loadings, history, batch, law)


def _check_method(request: QuoteIn) -> None:
    method = request.method
    if request.history and request.history.distribution and method is not QuoteMethod.INDEX_FIT:
        detail = f"`distribution` belongs to the method `index_fit`, not `{method}`; leave it out."
        raise InvalidError("field_not_applicable", detail, "history.distribution")
    if method in _ON_HISTORY:
        for field in ("state", "tolerance", "paths"):
            if getattr(request, field) is not None:
                detail = f"`{method}` prices on past years alone and has no use for `{field}`; leave it out."
                raise InvalidError("field_not_applicable", detail, field)
        if not request.station_id and not request.parameter_set_id:
            raise InvalidError("missing_field", f"`{method}` needs a station; give `station_id`.", "station_id")
    elif not request.parameter_set_id:
        detail = "Give the `parameter_set_id` of a calibration, or choose the method `burn` or `index_fit`."
        raise InvalidError("missing_field", detail, "parameter_set_id")


def _check_settled(situation: Situation, payoffs: list[PayoffTerms]) -> None:
    if any(map(quantiles_of, payoffs)):
        own = quantiles_of(situation.payoff)
        raise InvalidError(
            "already_settled",
            f"The period was over by the valuation date {situation.valuation_date}, so the index is known and has no "
            f"quantiles. Give strikes in points, or a `valuation_date` before {situation.index.start}.",
            f"contract.payoff.{situation.payoff.type.strike_fields[0]}_quantile" if own else "ladder.strike_quantiles",
        )


def _history(request: QuoteIn, situation: Situation) -> IndexHistory | None:
    if situation.series is not None:
        observed = None if situation.status == "settled" else situation.observed.celsius
        years = (request.history or HistoryIn()).years
        return index_history(situation.series, situation.index, situation.valuation_date, observed, years)
    if request.history or request.method in _ON_HISTORY:
        detail = "Past years need a station, and the parameter set was given by hand; give `station_id`."
        raise InvalidError("station_required", detail, "station_id")
    return None


def _loadings(terms: PremiumIn, situation: Situation) -> Loadings:
    end = situation.index.end
    payment = terms.payment_date or end
    if not 0 <= (payment - end).days <= _LATEST_PAYMENT_DAYS:
        detail = f"`payment_date` must lie within two years from the period's last day, {end}."
        raise InvalidError("invalid_payment_date", detail, "premium.payment_date")
    if terms.std_share and terms.cost_of_capital:
        detail = "A premium has one risk load; give `std_share` or `cost_of_capital`, not both."
        raise InvalidError("conflicting_fields", detail, "premium.cost_of_capital")
    return Loadings(
        years=max((payment - situation.valuation_date).days, 0) / DAYS_PER_YEAR,
        discount_rate=terms.discount_rate,
        std_share=terms.std_share or 0.0,
        cost_of_capital=terms.cost_of_capital or 0.0,
        expense_ratio=terms.expense_ratio,
        fixed_expenses=terms.fixed_expenses,
    )
