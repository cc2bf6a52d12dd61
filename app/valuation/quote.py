"""A request for a quote, checked against itself and the stored data, and ready to be priced."""

from dataclasses import dataclass

from app.contracts.payoffs import quantiles_of
from app.contracts.schemas import PayoffTerms
from app.errors import InvalidError
from app.quant.calendar import DAYS_PER_YEAR
from app.quant.history.pricing import PastLaw
from app.quant.pricing.pricer import Method
from app.quant.risk.premium import Loadings
from app.valuation.basket import DatedBasket, blaming_leg, check_basket, dated_basket, require_station
from app.valuation.book.schemas import BookRequest
from app.valuation.cover import DatedCover
from app.valuation.history import Baselines, baselines_of
from app.valuation.ladder import rungs_of
from app.valuation.market import MarketData
from app.valuation.objections import refuse_objections
from app.valuation.request_schemas import Capital, DatedRequest, HistoryIn, PremiumIn, QuoteIn, QuoteMethod
from app.valuation.run import OptionChain, PricingRun, Role, precision_of

_LATEST_PAYMENT_DAYS = 732
_MOST_RUNGS_AGAINST_A_BOOK = 100


class QuoteRequest(DatedRequest):
    request: QuoteIn
    replay_of: str | None = None
    book: BookRequest | None = None  # where a job is to value the book first


@dataclass(frozen=True, eq=False)
class PendingQuote:
    """`payoffs` are the contract's and then the ladder's. They are priced by `run` on a model, or on `past`,
    or else are settled. The run's chains are the contract, any ladder, and the contract without any forecast."""

    dated: QuoteRequest
    basket: DatedBasket
    payoffs: list[PayoffTerms]
    loadings: Loadings
    baselines: Baselines | None
    run: PricingRun | None
    past: PastLaw | None

    @property
    def cover(self) -> DatedCover:
        """For the terms, dates and status, which all of a basket's stations share."""
        return self.basket.first


def prepare_quote(dated: QuoteRequest, market: MarketData) -> PendingQuote:
    request = dated.request
    check_basket(request)
    _check_method(request)
    _check_book(request, market)
    basket = dated_basket(request, market, dated.today)
    cover = basket.first
    payoffs = [cover.payoff, *(rungs_of(cover.payoff, request.ladder) if request.ladder else [])]
    if request.book_id and len(payoffs) > 1 + _MOST_RUNGS_AGAINST_A_BOOK:
        detail = f"Against a book, a ladder may have {_MOST_RUNGS_AGAINST_A_BOOK} rungs; split it."
        raise InvalidError("ladder_too_large", detail, "ladder")
    if not dated.replay_of:
        refuse_objections(basket, dated.today)
    dated = _traded_today(dated, cover)
    loadings, baselines = _loadings(dated.request.premium or PremiumIn(), cover), _baselines(request, basket)
    run = past = None
    if cover.status == "settled":
        _check_settled(cover, payoffs)
    elif not request.on_model:
        assert baselines is not None
        past = baselines.law_for(request.method)
    else:
        ladder = [OptionChain(basket.underlying, payoffs[1:], Role.LADDER)] if request.ladder else []
        chains = [OptionChain(basket.underlying, payoffs[:1]), *ladder, *basket.comparison]
        run = PricingRun(chains, precision_of(request, Method(request.method)))
    return PendingQuote(basket.pin(dated), basket, payoffs, loadings, baselines, run, past)


def _check_method(request: QuoteIn) -> None:
    method = request.method
    if request.history and request.history.distribution and method is not QuoteMethod.INDEX_FIT:
        detail = f"`distribution` belongs to the method `index_fit`, not `{method}`; leave it out."
        raise InvalidError("field_not_applicable", detail, "history.distribution")
    for place, leg in enumerate(request.legs):
        with blaming_leg(request, place):
            _check_source(leg)


def _check_source(request: QuoteIn) -> None:
    method = request.method
    if not request.on_model:
        for field in ("state", "forecast", "tolerance", "paths", "book_id"):
            if getattr(request, field) is not None:
                detail = f"`{method}` prices on past years alone and has no use for `{field}`; leave it out."
                raise InvalidError("field_not_applicable", detail, field)
        if not request.station_id and not request.parameter_set_id:
            raise InvalidError("missing_field", f"`{method}` needs a station; give `station_id`.", "station_id")
    elif not request.parameter_set_id:
        detail = "Give the `parameter_set_id` of a calibration, or choose the method `burn` or `index_fit`."
        raise InvalidError("missing_field", detail, "parameter_set_id")


def _check_book(request: QuoteIn, market: MarketData) -> None:
    is_marginal = request.premium is not None and request.premium.capital is Capital.MARGINAL
    if not request.book_id and (request.valuation_id or is_marginal):
        needs = "`valuation_id` is that of a book" if request.valuation_id else "Marginal capital is against a book"
        raise InvalidError("missing_field", f"{needs}; give `book_id`.", "book_id")
    if is_marginal and request.premium and request.premium.cost_of_capital is None:
        detail = "`capital` says what `cost_of_capital` is charged on; give that too."
        raise InvalidError("missing_field", detail, "premium.cost_of_capital")
    if request.book_id and request.state:
        detail = "A book's stations give its weather, so a contract against it has no `state` of its own; leave it out."
        raise InvalidError("conflicting_fields", detail, "state")
    if request.book_id and not request.basket:
        require_station(market)


def _check_settled(cover: DatedCover, payoffs: list[PayoffTerms]) -> None:
    if any(map(quantiles_of, payoffs)):
        own = quantiles_of(cover.payoff)
        raise InvalidError(
            "already_settled",
            f"The period was over by the valuation date {cover.valuation_date}, so the index is known and has no "
            f"quantiles. Give strikes in points, or a `valuation_date` before {cover.index.start}.",
            f"contract.payoff.{cover.payoff.type.strike_fields[0]}_quantile" if own else "ladder.strike_quantiles",
        )


def _baselines(request: QuoteIn, basket: DatedBasket) -> Baselines | None:
    if basket.first.settled_series is not None:
        return baselines_of(basket, request.history or HistoryIn())
    if request.history or not request.on_model:
        detail = "Past years need a station, and the parameter set was given by hand; give `station_id`."
        raise InvalidError("station_required", detail, "station_id")
    return None


def _traded_today(dated: QuoteRequest, cover: DatedCover) -> QuoteRequest:
    """With no date given, the premium is paid today, however old the station's last day is."""
    terms = dated.request.premium
    if dated.request.valuation_date or not (terms and terms.discount_rate) or terms.trade_date:
        return dated
    day = min(dated.today, terms.payment_date or cover.index.end)
    return (
        dated.with_terms(premium=terms.model_copy(update={"trade_date": day})) if day > cover.valuation_date else dated
    )


def _loadings(terms: PremiumIn, cover: DatedCover) -> Loadings:
    end = cover.index.end
    payment = terms.payment_date or end
    if not 0 <= (payment - end).days <= _LATEST_PAYMENT_DAYS:
        detail = f"`payment_date` must lie within two years from the period's last day, {end}."
        raise InvalidError("invalid_payment_date", detail, "premium.payment_date")
    if terms.trade_date and not cover.valuation_date <= terms.trade_date <= payment:
        detail = (
            f"`trade_date` must lie from the valuation date, {cover.valuation_date}, to the day of payment, {payment}."
        )
        raise InvalidError("invalid_trade_date", detail, "premium.trade_date")
    if terms.std_share and terms.cost_of_capital:
        detail = "A premium has one risk load; give `std_share` or `cost_of_capital`, not both."
        raise InvalidError("conflicting_fields", detail, "premium.cost_of_capital")
    return Loadings(
        years=max((payment - (terms.trade_date or cover.valuation_date)).days, 0) / DAYS_PER_YEAR,
        discount_rate=terms.discount_rate,
        std_share=terms.std_share or 0.0,
        cost_of_capital=terms.cost_of_capital or 0.0,
        expense_ratio=terms.expense_ratio,
        fixed_expenses=terms.fixed_expenses,
    )
