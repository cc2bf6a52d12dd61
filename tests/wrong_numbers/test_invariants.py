"""What must hold for every station, period and term."""

from dataclasses import replace
from datetime import date, timedelta
from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from degreedesk.ingest.record import Record
from degreedesk.ingest.snapshot import Snapshot
from degreedesk.quant.engines.paths.series import simulate_series
from degreedesk.quant.observations.calendar import date_range, model_time
from degreedesk.quant.products.index import Unit
from degreedesk.schemas.pricing.requests import QuoteIn
from degreedesk.schemas.pricing.studies import StudyIn
from degreedesk.valuation.market import MarketData, ParameterSet
from degreedesk.valuation.quote.prepare import QuoteRequest, prepare_quote
from degreedesk.valuation.quote.report import write_quote
from degreedesk.valuation.study.study import StudyRequest, prepare_study, write_study
from tests.quant.engines.cases import SKEWED

TODAY = date(2019, 12, 31)
MEAN = {"type": "swap", "strike": 0}
# The unit and step of the maxima and minima, and the step of their midpoint.
RESOLUTIONS = {"whole_f": (Unit.F, 1, 0.5), "whole_c": (Unit.C, 1, 0.5), "tenths": (Unit.C, 0.1, 0.05)}
resolutions = st.sampled_from(list(RESOLUTIONS))
starts = st.integers(1, 400).map(lambda lead: TODAY + timedelta(days=lead))
few = settings(max_examples=25)


@cache
def station(resolution):
    """Held in tenths of Celsius, as providers hold them."""
    unit, step, _ = RESOLUTIONS[resolution]
    series = simulate_series(SKEWED, date(2005, 1, 1), TODAY, seed=3)
    half_range = np.random.default_rng(3).uniform(2, 7, len(series.values))
    read = np.round(unit.from_celsius(series.values + np.outer([1, -1], half_range)) / step) * step
    tmax, tmin = unit.to_celsius(read).round(1)
    return Snapshot(1, Record.of(series.start, tmax=tmax, tmin=tmin)).station_data("stn")


def market(resolution, parameters=SKEWED):
    return MarketData(ParameterSet("par", "two_factor", parameters, None, None, None, None, None), station(resolution))


def request(index, payoff, **fields):
    contract = {"index": index, "payoff": payoff}
    return {"parameter_set_id": "par", "valuation_date": TODAY, "contract": contract} | fields


def quote(market, *terms, **fields):
    pending = prepare_quote(QuoteRequest(request=QuoteIn(**request(*terms, **fields)), today=TODAY), market)
    return write_quote(pending, pending.run.run() if pending.run else [], "quo")


def period(start, days):
    return {"start": start, "end": start + timedelta(days=days - 1)}


@st.composite
def measures(draw, kinds=("HDD", "CDD", "CAT", "DAYS_ABOVE", "DAYS_BELOW")):
    kind, unit = draw(st.sampled_from(kinds)), draw(st.sampled_from(list(Unit)))
    base = None if kind == "CAT" else round(unit.from_celsius(draw(st.integers(5, 20))))
    return {"type": kind, "unit": unit, "base": base, "rounding": draw(st.sampled_from([None, None, 1, 0.1]))}


@few
@given(resolutions, measures(), starts, st.integers(1, 100), st.integers(1, 100))
def test_expectations_add_over_any_split_of_a_period(resolution, measure, start, first, second):
    spans = period(start, first + second), period(start, first), period(start + timedelta(days=first), second)
    whole, *parts = (quote(market(resolution), measure | span, MEAN, paths=100).expected_payoff for span in spans)
    assert whole == pytest.approx(sum(parts), rel=1e-5, abs=1e-4)


@few
@given(
    resolutions,
    starts,
    st.integers(1, 40),
    st.integers(8, 16),
    st.floats(0.01, 0.99),
    st.sampled_from(["auto", "burn"]),
)
def test_thresholds_between_the_same_two_readings_cost_alike(resolution, start, days, celsius, share, method):
    unit, _, step = RESOLUTIONS[resolution]
    reading, index = round(unit.from_celsius(celsius)), {"unit": unit} | period(start, days)
    for kind, side in (("DAYS_ABOVE", 1), ("DAYS_BELOW", -1)):
        on, off = (
            quote(market(resolution), index | {"type": kind, "threshold": threshold}, MEAN, method=method)
            for threshold in (reading, reading + side * share * step)
        )
        assert on.expected_payoff == pytest.approx(off.expected_payoff, abs=1e-9)


@few
@given(st.sampled_from(["whole_f", "whole_c"]), starts, st.integers(5, 18), st.floats(0.01, 0.5))
def test_a_day_passes_a_level_at_one_price_however_the_contract_says_so(resolution, start, celsius, past):
    unit = RESOLUTIONS[resolution][0]
    level, day = round(unit.from_celsius(celsius)), {"unit": unit} | period(start, 1)
    count = quote(market(resolution), day | {"type": "DAYS_ABOVE", "threshold": level}, MEAN).expected_payoff
    average = quote(market(resolution), day | {"type": "AVERAGE"}, {"type": "binary", "strike": level + past})
    assert average.expected_payoff == pytest.approx(count, abs=1e-6)
    degrees = quote(market(resolution), day | {"type": "CDD", "base": level}, {"type": "binary", "strike": past})
    assert degrees.expected_payoff == pytest.approx(count, abs=4 * degrees.standard_error)
    rest = quote(market(resolution), day | {"type": "DAYS_BELOW", "threshold": level + past}, MEAN).expected_payoff
    assert count + rest == pytest.approx(1, abs=1e-6)


@few
@given(resolutions, measures(), starts, st.integers(1, 60), st.floats(0.02, 0.98), st.sampled_from(["above", "below"]))
def test_a_binary_costs_its_chance(resolution, measure, start, days, level, direction):
    """The chance is counted on plain paths of a call or put that starts to pay a hair before the binary does."""
    index, binary = measure | period(start, days), {"type": "binary", "strike_quantile": level, "direction": direction}
    priced = quote(market(resolution), index, binary | {"limit": 1000}, paths=4096)
    assert priced.expected_payoff == pytest.approx(1000 * priced.risk.probability_of_payout)
    kind, hair = ("call", -1e-6) if direction == "above" else ("put", 1e-6)
    option = {"type": kind, "strike": priced.strike + hair}
    chance = quote(market(resolution), index, option, method="monte_carlo", paths=40_000).risk.probability_of_payout
    assert priced.risk.probability_of_payout == pytest.approx(chance, abs=0.012 + priced.standard_error / 250)


@few
@given(starts, st.integers(1, 60), st.integers(1, 200), st.floats(-6, 6), st.floats(1, 15), st.booleans())
def test_a_scenario_equals_the_quote_that_it_describes(start, days, lead, anomaly, variance, filtered):
    def state(day):
        usual = SKEWED.seasonal_mean(model_time(SKEWED.origin, date_range(day, day)))[0]
        return {"temperature": usual + anomaly, "variance": variance}

    index, on = {"type": "CAT"} | period(start, days), market("tenths")
    vary, base = {"lead_days": [lead], "kappa": [2], "eta2": [3]}, None if filtered else state(TODAY)
    asked = request(index, {"type": "call", "strike_quantile": 0.8}, state=base, vary=vary)
    pending = prepare_study(StudyRequest(request=StudyIn(**asked), today=TODAY), on)
    study = write_study(pending, pending.run.run(), "sen")
    call, changes = {"type": "call", "strike": study.base.strike}, {each.factor: each for each in study.scenarios}
    for name in ("kappa", "eta2"):
        changed = market("tenths", replace(SKEWED, **{name: vary[name][0] * getattr(SKEWED, name)}))
        assert changes[name].expected_payoff == pytest.approx(quote(changed, index, call, state=base).expected_payoff)
    if not filtered:
        day = start - timedelta(days=lead)
        described = quote(on, index, call, state=state(day), valuation_date=day)
        assert changes["lead_days"].expected_payoff == pytest.approx(described.expected_payoff)
