"""Quotes, studies, books and backtests price one contract alike."""

import pytest

from degreedesk.quant.observations.series import Element
from degreedesk.schemas.books.valuations import BookRequest, HeldPosition, ValuationIn
from degreedesk.schemas.contracts.index import IndexQuery
from degreedesk.schemas.pricing.backtests import BacktestIn
from degreedesk.schemas.pricing.requests import HistoryIn
from degreedesk.schemas.pricing.studies import StudyIn
from degreedesk.valuation.backtest.run import planned, run_year
from degreedesk.valuation.book.report import write_valuation
from degreedesk.valuation.book.run import BookRun
from degreedesk.valuation.settlement import observed_index
from degreedesk.valuation.study.study import StudyRequest, prepare_study, write_study
from tests.valuation.steps import DAY, HDD, JANUARY, TODAY, market, quote_of, request_of, stations

LAST_JANUARY = HDD | {"start": "2018-01-01", "end": "2018-01-31"}


@pytest.mark.parametrize(
    ("request_", "method"),
    [
        (request_of({"type": "CAT", **JANUARY}, {"type": "put", "strike": 100}), "fft"),
        (request_of(), "control_variate"),
        (request_of(payoff={"type": "swap", "strike": 0}), "fft"),
        (request_of(method="burn"), "burn"),
        (request_of(method="index_fit"), "index_fit"),
        (request_of(LAST_JANUARY, method="burn"), "settlement"),
    ],
)
def test_each_contract_gets_its_engine(request_, method):
    assert quote_of(request_).method == method


def test_burn_settlement_and_the_observed_index_agree_on_a_year():
    fell = observed_index(IndexQuery(**LAST_JANUARY), market().station).value
    settled, last = (
        quote_of(request_of(LAST_JANUARY, {"type": "swap", "strike": 0})),
        quote_of(request_of()).history.years[-1],
    )
    assert (last.year, last.index, settled.expected_payoff) == (2018, fell, fell)


def test_a_basket_on_joint_paths_has_the_mean_of_its_legs():
    swap = {"type": "swap", "strike": 0}
    joint = quote_of(request_of(payoff=swap, weights=(0.5, -2), method="monte_carlo"), stations(market(0), market(1)))
    first, second = (quote_of(request_of(payoff=swap), market(place)).expected_payoff for place in (0, 1))
    assert joint.expected_payoff == pytest.approx(0.5 * first - 2 * second, abs=4 * joint.standard_error)


@pytest.mark.parametrize("more", [{}, {"method": "monte_carlo", "paths": 100, "risk_level": 0.999}])
def test_a_studys_base_is_its_quote(more):
    study = prepare_study(
        StudyRequest(request=request_of(schema=StudyIn, vary={"shift": [1]}, **more), today=TODAY), market()
    )
    answer, quote = write_study(study, study.run.run(), "sen_1"), quote_of(request_of(**more))
    assert (answer.base.expected_payoff, answer.base.risk) == (quote.expected_payoff, quote.risk)
    assert ("risk_beyond_sample" in [each.code for each in answer.warnings]) == bool(more)
    assert answer.scenarios[0].change < 0


def test_a_books_marks_are_its_quotes_and_a_closed_out_trade_has_no_risk():
    positions = [HeldPosition(position_id=f"pos_{n}", quantity=n, request=request_of()) for n in (3, -3)]
    terms = ValuationIn(valuation_date=DAY, scenarios=2000)
    run = BookRun(
        BookRequest(book_id="bok_1", book_revision=2, request=terms, today=TODAY, positions=positions), [market()] * 2
    )
    valuation = write_valuation(run, run.run(), "val_1")
    assert {each.mark for each in valuation.positions} == {quote_of(request_of()).expected_payoff}
    assert (valuation.expected_payout, valuation.cvar) == (0, 0)


def test_a_backtests_year_is_the_quote_of_that_day():
    asked = request_of(
        LAST_JANUARY, {"type": "call", "strike_quantile": 0.8}, method="burn", valuation_date="2017-12-02"
    )
    backtest = BacktestIn(station_id="stn_0", contract=asked.contract, history_years=15, forecasters=["burn_detrended"])
    station = market().station
    [year] = run_year(planned(backtest, station), station.daily_values(Element.MEAN, None), 2018).forecasts
    quote = quote_of(asked.model_copy(update={"history": HistoryIn(years=15)}))
    assert (year.priced, year.strikes) == (quote.expected_payoff, [quote.strike])
