"""An index that no transform or tuned kernel knows is priced on joint paths, by its definition alone."""

import gc
import weakref
from dataclasses import dataclass, replace
from datetime import date, timedelta

import numpy as np
import pytest

from benchmarks.indices import index_of
from degreedesk.errors import Refusal
from degreedesk.quant.engines.engine import Method, Precision
from degreedesk.quant.engines.joint.normals import CorrelatedNormals
from degreedesk.quant.engines.joint.scenarios import ScenarioIndex, Scenarios
from degreedesk.quant.engines.pricing import price, strike_distribution
from degreedesk.quant.engines.underlying.index import ModelledIndex
from degreedesk.quant.engines.underlying.standard import modelled_index
from degreedesk.quant.models.paper import PARIS
from degreedesk.quant.models.quantile_map import SCORES
from degreedesk.quant.models.state import given_state
from degreedesk.quant.models.station import StationModel
from degreedesk.quant.products.grid import Grid
from degreedesk.quant.products.index import IndexType, Unit
from degreedesk.quant.products.payoff import Jump, Payoff
from degreedesk.quant.products.rules import COLD, WARM, DailyRule, is_past
from degreedesk.quant.products.structures import binary, call, swap
from tests.quant.engines.cases import SKEWED

START, END, EVE = date(2019, 7, 1), date(2019, 7, 20), date(2019, 6, 20)
MAPPED = replace(PARIS, eta2=0.0, quantile_map=(tuple((SCORES + 0.1 * SCORES**2).tolist()),) * 12)
GRIDS = [None, Grid(0.5, Unit.F), Grid(1.0, Unit.F, written=0.1)]


@dataclass(frozen=True)
class Mild(DailyRule):
    least, most, is_count = 0.0, 1.0, True

    def points(self, temperature):
        return is_past(temperature, 17.0, WARM) * is_past(temperature, 21.0, COLD)


def model(parameters, day=EVE):
    return StationModel(parameters, given_state(parameters, day))


def by_definition(standard):
    return ModelledIndex(standard.index, standard.model, standard.accrual, standard.forward, standard.grid)


@pytest.mark.parametrize("kind", IndexType)
@pytest.mark.parametrize("grid", GRIDS)
@pytest.mark.parametrize("parameters", [SKEWED, MAPPED], ids=["skewed", "mapped"])
def test_the_tuned_kernels_settle_a_path_as_the_definition_does(kind, grid, parameters):
    observed, own = np.array([24.0, 16.0, 17.0, 22.0]), model(parameters, START + timedelta(days=3))
    tuned = modelled_index(own, index_of(kind, START, END, 19.0, rounding=0.5 if grid else None), observed, grid)
    indices = [ScenarioIndex.of(own, each) for each in (tuned, by_definition(tuned))]
    fast, defined = Scenarios(CorrelatedNormals(np.ones((12, 1, 1)), 1), indices).values(np.arange(1000))
    # The kernels' spells are in single precision.
    assert np.isclose(fast, defined, rtol=0, atol=1e-7).mean() > 0.998


@pytest.mark.parametrize("kind", ["HDD", "SPELL_ABOVE", "MINIMUM"])
def test_a_standard_index_has_the_same_price_by_its_definition(kind):
    tuned = modelled_index(model(SKEWED), index_of(kind, START, END, 19.0))
    payoffs = [call(strike_distribution(tuned).quantile(0.7))]
    (fast, error, _), (defined, own_error, _) = (
        price(each, payoffs, Precision()).prices[0] for each in (tuned, by_definition(tuned))
    )
    assert defined == pytest.approx(fast, abs=4 * np.hypot(error, own_error))
    assert by_definition(tuned).expected_daily == pytest.approx(tuned.expected_daily, abs=5e-3)


def test_a_new_rule_costs_the_two_counts_that_it_lies_between():
    days = [modelled_index(model(SKEWED), index_of("DAYS_ABOVE", START, END, level)) for level in (17.0, 21.0)]
    mild = modelled_index(model(SKEWED), replace(days[0].index, rule=Mild()))
    result = price(mild, [swap(0.0)], Precision(tolerance=0.002))
    assert result.prices[0].expected_payoff == pytest.approx(
        days[0].mean - days[1].mean, abs=4 * result.prices[0].standard_error
    )
    assert set(result.distribution.values.tolist()) <= set(range(21))
    for method in (Method.FFT, Method.SINGLE_CONTROL):
        with pytest.raises(Refusal, match="Use method `auto`"):
            price(mild, [swap(0.0)], Precision(method))


@pytest.mark.parametrize("kind", ["CAT", "HDD"])
def test_a_payoff_of_two_jumps_costs_its_two_binaries(kind):
    index = modelled_index(model(SKEWED), index_of(kind, START, END, 19.0))
    low, high = strike_distribution(index).quantile(np.array([0.3, 0.8]))
    between = Payoff(jumps=(Jump(low, 5.0, 1.0), Jump(high, -5.0, 1.0)), limit=5.0)
    both, first, second = price(index, [between, binary(low, 5.0), binary(high, 5.0)], Precision(paths=8192)).prices
    assert both.expected_payoff == pytest.approx(first[0] - second[0], abs=1e-9 + 3 * both.standard_error)
    assert both.expected_payoff == pytest.approx(2.5, abs=0.1)


@pytest.mark.parametrize("kind", [*IndexType, None])
def test_an_index_is_freed_as_soon_as_it_is_priced(kind):
    """A cycle would keep its transforms until the garbage collector came by, and a busy server would swell."""
    underlying = modelled_index(model(SKEWED), index_of(kind or IndexType.HDD, START, END, 19.0))
    underlying = underlying if kind else by_definition(underlying)
    gc.disable()
    try:
        price(underlying, [call(float(strike_distribution(underlying).quantile(0.7)))], Precision(paths=128))
        held, underlying = weakref.ref(underlying), None
        assert held() is None
    finally:
        gc.enable()
