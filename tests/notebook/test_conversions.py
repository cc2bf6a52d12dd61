"""What people write in Python is converted or refused, on every class and function that takes a date or a choice."""

from datetime import date, datetime

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from degreedesk.errors import Refusal
from degreedesk.ingest.record import Record
from degreedesk.notebook.conversions import as_day
from degreedesk.quant.calibration.fit import fit_model
from degreedesk.quant.calibration.options import Estimator, Model, Options, Trend
from degreedesk.quant.engines.engine import Method, Precision
from degreedesk.quant.engines.history.burn import index_history
from degreedesk.quant.engines.paths.series import simulate_series
from degreedesk.quant.models.filtering import filtered_state
from degreedesk.quant.models.forward import forward_distribution
from degreedesk.quant.models.paper import PARIS
from degreedesk.quant.models.state import given_state
from degreedesk.quant.observations.series import DailySeries
from degreedesk.quant.products.index import Index, IndexType, Unit
from degreedesk.valuation.calibration.parameters import to_values
from tests.quant.calibration.stations import simulated

DAYS = st.dates(date(1700, 1, 1), date(2199, 12, 31))
FIRST, LAST = date(2025, 1, 1), date(2025, 1, 31)


@given(DAYS)
def test_a_day_is_read_however_it_is_written(day):
    forms = [
        "%Y-%m-%d",
        "%Y%m%d",
        "%Y/%m/%d",
        " %d %b %Y",
        "%B %d, %Y",
        "%d-%b-%Y",
        "%Y-%m-%dT23:00Z",
        "%Y-%m-%d 09:00",
    ]
    moment = datetime(day.year, day.month, day.day)
    for written in [
        *(day.strftime(form) for form in forms),
        f"{day.year}-{day.month}-{day.day}",
        moment,
        pd.Timestamp(moment),
        pd.Timestamp(moment, tz="Etc/GMT-9"),
        pd.Period(day, "D"),
        np.datetime64(day),
        np.datetime64(moment.replace(hour=23), "ns"),
    ]:
        read = as_day(written, "start")
        assert (type(read), read) == (date, day), written


@given(DAYS, st.sampled_from(["%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y"]))
def test_day_and_month_in_either_order_are_never_swapped(day, form):
    if day.day > 12 or day.day == day.month:
        assert as_day(day.strftime(form), "start") == day
    else:
        with pytest.raises(Refusal, match=f"could be .*{day}"):
            as_day(day.strftime(form), "start")


@pytest.mark.parametrize(
    "written",
    [
        *("2025", "2025-01", "202511", "Jan 2025", "2025-02-30", "31/01/25", "2025-W01", "today", ""),
        *(20250101, None, pd.NaT, np.datetime64("NaT", "D"), np.datetime64("2025-01"), pd.Period("2025-01")),
    ],
    ids=repr,
)
def test_what_is_not_one_day_is_refused(written):
    with pytest.raises(Refusal, match="does not name a day") as refusal:
        as_day(written, "end")
    assert refusal.value.field == "end"


def test_options_in_words_fit_the_model_that_they_name():
    series = simulated()
    words = Options("two_factor", "CLS", "2005-01-01", pd.Timestamp("2020-12-31"), trend="linear")
    members = Options(Model.TWO_FACTOR, Estimator.CLS, date(2005, 1, 1), date(2020, 12, 31), trend=Trend.LINEAR)
    fitted = fit_model(series, words).parameters
    assert fitted == fit_model(series, members).parameters
    assert fitted.slow is not None and fitted.beta0 != 0
    assert to_values("two_factor", fitted).slow.kappa == fitted.slow.kappa


def test_an_index_in_words_settles_as_its_members_do():
    words = Index("average", "2025-01-01", pd.Timestamp("2025-01-02"), unit="f", rounding="1")
    assert words.type is IndexType.AVERAGE and words.unit is Unit.F
    assert words.value(np.array([10.1, 20.0])) == (50 + 68) / 2


def test_precision_and_a_daily_mean_rule_take_words():
    precision = Precision("Monte Carlo", paths=1e4)
    assert precision.method is Method.MONTE_CARLO and type(precision.paths) is int
    record = Record.of("2025-01-01", tmax=np.array([9.0]), tmin=np.array([1.0]), tavg=np.array([4.0]))
    assert (record.start, record.means("Reported")[0], record.means("midpoint")[0]) == (FIRST, 4.0, 5.0)


def test_the_functions_that_take_a_day_take_it_in_words():
    series, index = simulate_series(PARIS, "2015-01-01", "31 Dec 2024", seed=1), Index("CAT", FIRST, LAST)
    state = filtered_state(PARIS, series, "2024-12-31")
    assert state == filtered_state(PARIS, series, series.end)
    assert given_state(PARIS, pd.Timestamp("2025-01-01")) == given_state(PARIS, FIRST)
    assert forward_distribution(PARIS, state, "2025-01-01", "2025-01-31").fixings == 31
    assert index_history(series, index, "2020-06-30").years[-1] == 2020


def test_a_pandas_series_is_taken_only_on_its_own_dates():
    values = pd.Series([1.0, 2.0, 3.0], pd.date_range(FIRST, periods=3))
    assert DailySeries("2025-01-01", values).between("2025-01-02", "2025-01-03").values.tolist() == [2, 3]
    for start, misdated in [(FIRST, values.iloc[[0, 2]]), (LAST, values)]:
        with pytest.raises(Refusal, match="consecutive"):
            DailySeries(start, misdated)


@pytest.mark.parametrize(
    ("build", "field"),
    [
        (lambda: Options(model="twofactor"), "model"),
        (lambda: Options(estimator=None), "estimator"),
        (lambda: Options(trend=True), "trend"),
        (lambda: Options(mean_harmonics=2.5), "mean_harmonics"),
        (lambda: Index("GDD", FIRST, LAST, 10), "type"),
        (lambda: Index("HDD", FIRST, LAST, float("nan")), "base"),
        (lambda: Index("HDD", FIRST, LAST, 18, "K"), "unit"),
        (lambda: Index("HDD", FIRST, LAST, 18, rounding=0), "rounding"),
        (lambda: Index("HDD", FIRST, LAST, 18, rounding=True), "rounding"),
        (lambda: Precision("burn"), "method"),
        (lambda: to_values("paper", PARIS), "model"),
        (lambda: Record.of(FIRST, tavg=np.ones(1)).means("tavg"), "rule"),
    ],
)
def test_anything_else_is_refused_by_name(build, field):
    with pytest.raises(Refusal, match=field) as refusal:
        build()
    assert refusal.value.field == field
