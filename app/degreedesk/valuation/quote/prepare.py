"""A request for a quote, checked against itself and the stored data, and ready to be priced."""

from dataclasses import dataclass

from degreedesk.errors import ErrorCode, Refusal
from degreedesk.quant.engines.engine import Method, Precision
from degreedesk.quant.engines.pricing import AnyUnderlying
from degreedesk.quant.engines.settled import SettledIndex
from degreedesk.quant.numerics.allowance import occupy
from degreedesk.quant.observations.calendar import DAYS_PER_YEAR
from degreedesk.quant.risk.premium import Loadings
from degreedesk.schemas.books.valuations import BookRequest, BookState
from degreedesk.schemas.contracts.contract import PayoffTerms
from degreedesk.schemas.pricing.requests import Capital, DatedRequest, HistoryIn, PremiumIn, QuoteIn, QuoteMethod
from degreedesk.valuation.market import MarketData
from degreedesk.valuation.quote.history import Baselines, baselines_of
from degreedesk.valuation.resolve.baskets import blaming_leg, check_basket, require_station
from degreedesk.valuation.resolve.contract import ResolvedContract
from degreedesk.valuation.resolve.leg import ResolvedLeg
from degreedesk.valuation.resolve.request import pinned, resolve
from degreedesk.valuation.run import Case, PricingRun, Role, comparison_of, precision_of
from degreedesk.valuation.terms.ladder import rungs_of
from degreedesk.valuation.terms.payoffs import quantiles_of
from degreedesk.valuation.warnings.objections import refuse_objections

_LATEST_PAYMENT_DAYS = 732
_MOST_RUNGS_AGAINST_A_BOOK = 100


class QuoteRequest(DatedRequest):
    request: QuoteIn
    replay_of: str | None = None
    book: BookRequest | None = None  # where a job is to value the book first
    book_state: BookState | None = None  # in its place, until that job begins


@dataclass(frozen=True, eq=False)
class PreparedQuote:
    """`payoffs` are the contract's and then the ladder's. The run's cases are those two, and any comparison."""

    dated: QuoteRequest
    contract: ResolvedContract
    payoffs: list[PayoffTerms]
    loadings: Loadings
    baselines: Baselines | None
    run: PricingRun

    @property
    def is_modelled(self) -> bool:
        return self.contract.on_model and bool(self.contract.open)


def prepare_quote(dated: QuoteRequest, market: MarketData) -> PreparedQuote:
    request = dated.request
    check_basket(request)
    _check_method(request)
    _check_book(request, market)
    contract = resolve(request, market, dated.today)
    leg, own = contract.first, contract.terms.payoff
    payoffs = [own, *(rungs_of(own, request.ladder) if request.ladder else [])]
    if request.book_id and len(payoffs) > 1 + _MOST_RUNGS_AGAINST_A_BOOK:
        detail = f"Against a book, a ladder may have {_MOST_RUNGS_AGAINST_A_BOOK} rungs; split it."
        raise Refusal(ErrorCode.LADDER_TOO_LARGE, detail, "ladder")
    if not dated.replay_of:
        refuse_objections(request, contract, dated.today)
    dated = _traded_today(dated, leg)
    loadings, baselines = _loadings(dated.request.premium or PremiumIn(), leg), _baselines(request, contract)
    underlying: AnyUnderlying
    precision, comparison = Precision(), []
    if not contract.open:
        _check_settled(leg, payoffs)
        underlying = SettledIndex(contract.accrued)
    elif contract.on_model:
        occupy(contract.megabytes)
        underlying, comparison = contract.underlying, comparison_of(contract)
        precision = precision_of(request, Method(request.method))
    else:
        assert baselines is not None
        underlying = baselines.priced_by(request.method)
    ladder = [Case(underlying, payoffs[1:], Role.LADDER)] if request.ladder else []
    run = PricingRun([Case(underlying, [own]), *ladder, *comparison], precision)
    return PreparedQuote(pinned(dated, contract), contract, payoffs, loadings, baselines, run)


def _check_method(request: QuoteIn) -> None:
    method = request.method
    if request.history and request.history.distribution and method is not QuoteMethod.INDEX_FIT:
        detail = f"`distribution` belongs to the method `index_fit`, not `{method}`; leave it out."
        raise Refusal(ErrorCode.FIELD_NOT_APPLICABLE, detail, "history.distribution")
    for place, leg in enumerate(request.legs):
        with blaming_leg(request, place):
            _check_source(leg)


def _check_source(request: QuoteIn) -> None:
    method = request.method
    if not request.on_model:
        for field in ("state", "forecast", "tolerance", "paths", "book_id"):
            if getattr(request, field) is not None:
                detail = f"`{method}` prices on past years alone and has no use for `{field}`; leave it out."
                raise Refusal(ErrorCode.FIELD_NOT_APPLICABLE, detail, field)
        if not request.station_id and not request.parameter_set_id:
            raise Refusal(ErrorCode.MISSING_FIELD, f"`{method}` needs a station; give `station_id`.", "station_id")
    elif not request.parameter_set_id:
        detail = "Give the `parameter_set_id` of a calibration, or choose the method `burn` or `index_fit`."
        raise Refusal(ErrorCode.MISSING_FIELD, detail, "parameter_set_id")


def _check_book(request: QuoteIn, market: MarketData) -> None:
    is_marginal = request.premium is not None and request.premium.capital is Capital.MARGINAL
    if not request.book_id and (request.valuation_id or is_marginal):
        needs = "`valuation_id` is that of a book" if request.valuation_id else "Marginal capital is against a book"
        raise Refusal(ErrorCode.MISSING_FIELD, f"{needs}; give `book_id`.", "book_id")
    if is_marginal and request.premium and request.premium.cost_of_capital is None:
        detail = "`capital` says what `cost_of_capital` is charged on; give that too."
        raise Refusal(ErrorCode.MISSING_FIELD, detail, "premium.cost_of_capital")
    if request.book_id and request.state:
        detail = "A book's stations give its weather, so a contract against it has no `state` of its own; leave it out."
        raise Refusal(ErrorCode.CONFLICTING_FIELDS, detail, "state")
    if request.book_id and not request.basket:
        require_station(market)


def _check_settled(leg: ResolvedLeg, payoffs: list[PayoffTerms]) -> None:
    if any(map(quantiles_of, payoffs)):
        own = quantiles_of(payoffs[0])
        raise Refusal(
            ErrorCode.ALREADY_SETTLED,
            f"The period was over by the valuation date {leg.valuation_date}, so the index is known and has no "
            f"quantiles. Give strikes in points, or a `valuation_date` before {leg.index.start}.",
            f"contract.payoff.{payoffs[0].type.strike_fields[0]}_quantile" if own else "ladder.strike_quantiles",
        )


def _baselines(request: QuoteIn, contract: ResolvedContract) -> Baselines | None:
    if contract.first.settled_series is not None:
        return baselines_of(contract, request.history or HistoryIn())
    if request.history or not request.on_model:
        detail = "Past years need a station, and the parameter set was given by hand; give `station_id`."
        raise Refusal(ErrorCode.STATION_REQUIRED, detail, "station_id")
    return None


def _traded_today(dated: QuoteRequest, leg: ResolvedLeg) -> QuoteRequest:
    """With no date given, the premium is paid today, however old the station's last day is."""
    terms = dated.request.premium
    if dated.request.valuation_date or not (terms and terms.discount_rate) or terms.trade_date:
        return dated
    day = min(dated.today, terms.payment_date or leg.index.end)
    return dated.with_terms(premium=terms.model_copy(update={"trade_date": day})) if day > leg.valuation_date else dated


def _loadings(terms: PremiumIn, leg: ResolvedLeg) -> Loadings:
    end = leg.index.end
    payment = terms.payment_date or end
    if not 0 <= (payment - end).days <= _LATEST_PAYMENT_DAYS:
        detail = f"`payment_date` must lie within two years from the period's last day, {end}."
        raise Refusal(ErrorCode.INVALID_PAYMENT_DATE, detail, "premium.payment_date")
    if terms.trade_date and not leg.valuation_date <= terms.trade_date <= payment:
        detail = (
            f"`trade_date` must lie from the valuation date, {leg.valuation_date}, to the day of payment, {payment}."
        )
        raise Refusal(ErrorCode.INVALID_TRADE_DATE, detail, "premium.trade_date")
    if terms.std_share and terms.cost_of_capital:
        detail = "A premium has one risk load; give `std_share` or `cost_of_capital`, not both."
        raise Refusal(ErrorCode.CONFLICTING_FIELDS, detail, "premium.cost_of_capital")
    return Loadings(
        years=max((payment - (terms.trade_date or leg.valuation_date)).days, 0) / DAYS_PER_YEAR,
        discount_rate=terms.discount_rate,
        std_share=terms.std_share or 0.0,
        cost_of_capital=terms.cost_of_capital or 0.0,
        expense_ratio=terms.expense_ratio,
        fixed_expenses=terms.fixed_expenses,
    )
