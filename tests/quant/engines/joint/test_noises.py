"""Stations whose days are less alike than their months."""

from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pytest

from benchmarks.indices import index_of, underlying
from benchmarks.panel import read_series
from degreedesk.quant.engines.engine import Method, Precision
from degreedesk.quant.engines.joint.basket import ModelledBasket
from degreedesk.quant.engines.joint.dependence import Dependence, measure_dependence
from degreedesk.quant.engines.joint.noises import FILTERS, memory_of
from degreedesk.quant.engines.joint.normals import CorrelatedNormals
from degreedesk.quant.engines.joint.scenarios import ScenarioIndex, Scenarios
from degreedesk.quant.engines.pricing import price
from degreedesk.quant.models.parameters import SlowFactor
from degreedesk.quant.products.structures import call
from tests.quant.engines.cases import SEASONAL, SHAPED
from tests.quant.engines.joint.cases import DAY, JANUARY, STEADY, leg

QUICK = replace(STEADY, kappa=0.5, slow=SlowFactor(0.033, 1.5))
LASTING = replace(STEADY, kappa=0.2, slow=SlowFactor(0.015, 1.0))
SCENARIOS = np.arange(40_000)


def roots(models, of_days=0.45, of_months=0.7):
    days, months = (np.tile([[1, each], [each, 1]], (12, 1, 1)) for each in (of_days, of_months))
    return Dependence(months, months, days, np.array(list(map(memory_of, models)))).roots


def drawn(legs, roots):
    return Scenarios(
        CorrelatedNormals(roots, 3), [ScenarioIndex.of(each.model, each.underlying) for each in legs]
    ).values(SCENARIOS)


def test_the_filters_are_a_rotation():
    assert pytest.approx(np.eye(3)) == FILTERS @ FILTERS.T


@pytest.mark.parametrize("models", [(QUICK, QUICK), (QUICK, LASTING), (LASTING, STEADY)])
@pytest.mark.parametrize(("days", "wanted"), [(1, 0.45), (30, 0.7)])
def test_scenarios_have_the_correlations_of_days_and_of_months_whatever_the_fits(models, days, wanted):
    index = index_of("CAT", date(2019, 6, 1), date(2019, 6, days))
    values = drawn([leg(at, model, index) for at, model in enumerate(models)], roots(models))
    assert np.corrcoef(values)[0, 1] == pytest.approx(wanted, abs=0.015)


@pytest.mark.parametrize("lag", [0, 4])
@pytest.mark.parametrize("model", [SEASONAL, SHAPED])
@pytest.mark.parametrize("index", [JANUARY, index_of("CAT", DAY + timedelta(days=1), DAY + timedelta(days=2))])
def test_a_station_keeps_its_own_law(index, model, lag):
    own = leg(1, model, index, lag=lag)
    distribution, chances = (
        underlying(model, own.model.state, index).linear_distribution,
        np.array([0.02, 0.2, 0.5, 0.98]),
    )
    below = (drawn([own], roots([QUICK, model]))[0][:, None] < distribution.quantile(chances)).mean(axis=0)
    assert (np.abs(below - chances) < 4.5 * np.sqrt(chances * (1 - chances) / len(SCENARIOS))).all()


def test_a_late_station_has_the_others_shocks_from_the_valuation_date_on():
    model, day = replace(STEADY, kappa=5.0), DAY + timedelta(days=1)
    legs = [leg(at, model, index_of("CAT", day, day), lag=lag) for at, lag in enumerate((0, 3))]
    assert np.corrcoef(drawn(legs, roots([model, model], 1.0, 1.0)))[0, 1] > 0.999


@pytest.mark.parametrize("lag", [0, 3])
def test_steered_paths_agree_with_plain_ones_and_are_worth_many(lag):
    index = index_of("CAT", DAY + timedelta(days=1), DAY + timedelta(days=3))
    basket = ModelledBasket((leg(0, SHAPED, index), leg(1, QUICK, index, lag=lag)), roots([SHAPED, QUICK]))
    steered, plain = (
        price(basket, [call(basket.mean + 15)], Precision(Method(method), paths=131_072)).prices[0]
        for method in (Method.AUTO, Method.MONTE_CARLO)
    )
    assert steered.expected_payoff == pytest.approx(plain.expected_payoff, abs=4 * plain.standard_error)
    assert steered.standard_error < plain.standard_error / 5


def test_berlin_and_paris_are_less_alike_on_a_july_day_than_over_the_month(shared):
    series = [read_series(shared / f"panel/{name}.csv.gz") for name in ("berlin_tempelhof", "paris_montsouris")]
    dependence = measure_dependence(series, date(2020, 12, 31), [memory_of(QUICK)] * 2)
    assert dependence.of_days[6, 0, 1] == pytest.approx(0.48, abs=0.04)
    assert dependence.measured[6, 0, 1] > 0.62
