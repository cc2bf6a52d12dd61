from datetime import date, timedelta

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.indices import index_of
from degreedesk.errors import Refusal
from degreedesk.quant.engines.history.burn import burn, index_history
from degreedesk.quant.observations.calendar import date_range, shift_years
from degreedesk.quant.observations.series import DailySeries
from degreedesk.quant.products.index import IndexType
from tests.quant.calibration.stations import simulated

START, END = date(2000, 1, 1), date(2019, 12, 31)
DATES = date_range(START, END)
YEARS = DATES.astype("datetime64[Y]").astype(int) - 30.0
JANUARY = index_of(IndexType.CAT, date(2021, 1, 1), date(2021, 1, 31))


def warming(*gaps):
    """0 C all through 2000, 1 C in 2001, and so on."""
    return DailySeries(START, np.where(np.isin(DATES, np.array(gaps, "datetime64[D]")), np.nan, YEARS))


def test_detrending_moves_every_year_to_the_contracts():
    history = index_history(warming(), JANUARY, END)
    assert history.years == tuple(range(2000, 2020))
    assert history.raw.tolist() == [31 * year for year in range(20)]
    assert (history.trend, set(history.detrended)) == (pytest.approx(31), {31 * 21})
    assert (burn(history, detrended=False).mean, burn(history).mean) == pytest.approx((31 * 9.5, 31 * 21))


def test_only_periods_that_were_over_by_the_valuation_date_count():
    assert index_history(warming(), JANUARY, date(2010, 1, 31), years=3).years == (2008, 2009, 2010)
    assert index_history(warming(), JANUARY, date(2010, 1, 30), years=3).years == (2007, 2008, 2009)
    assert index_history(warming(), JANUARY, date(1990, 1, 1)).years == ()


def test_short_gaps_are_bridged_and_others_leave_the_year_out():
    scattered = [f"2007-01-{day:02}" for day in (2, 9, 16, 23)]
    series = warming("2003-01-10", "2003-01-11", "2005-01-10", "2005-01-11", "2005-01-12", *scattered)
    history = index_history(series, JANUARY, END)
    assert (history.raw[3], history.filled_days[3]) == (93, 2)
    assert [(year.year, year.missing_days) for year in history.left_out] == [(2005, 3), (2007, 4)]
    assert "longer than 2 days" in history.left_out[0].reason
    assert "at most 10%" in history.left_out[1].reason


@pytest.mark.parametrize(
    ("end", "common", "leap"), [(date(2024, 2, 29), 28 + 14.5, 28 + 29), (date(2023, 2, 28), 28, 28)]
)
def test_past_years_have_the_contracts_days(end, common, leap):
    day_of_month = DailySeries(START, (DATES - DATES.astype("datetime64[M]")).astype(float) + 1)
    history = index_history(day_of_month, index_of(IndexType.CAT, end.replace(day=28), end), END)
    assert history.raw[:2].tolist() == [leap, common]


def test_a_running_contract_keeps_its_observed_days():
    average = index_of(IndexType.AVERAGE, date(2020, 1, 1), date(2020, 1, 10))
    history = index_history(warming(), average, date(2020, 1, 4), np.full(4, 50.0))
    assert history.raw == pytest.approx(20 + 0.6 * np.arange(20))


@given(st.dates(date(2021, 3, 1), date(2022, 2, 28)), st.integers(0, 300), st.sampled_from(["HDD", "DAYS_ABOVE"]))
def test_a_past_year_is_its_settlement(start, days, kind):
    index = index_of(IndexType(kind), start, start + timedelta(days=days), base=12.0)
    history = index_history(simulated(), index, date(2020, 12, 31))
    past = simulated().between(*(shift_years(day, 2017 - start.year) for day in (index.start, index.end)))
    assert history.raw[history.years.index(2017)] == index.value(past.values)
    assert history.bounds[0] <= history.detrended.min() <= history.detrended.max() <= history.bounds[1]


def test_too_few_years_are_refused_and_few_are_not_detrended():
    with pytest.raises(Refusal, match="2 usable past years"):
        burn(index_history(warming(), JANUARY, END, years=2))
    history = index_history(warming(), JANUARY, END, years=9)
    assert (history.trend, history.detrended.tolist()) == (None, history.raw.tolist())
