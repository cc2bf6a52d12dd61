from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from benchmarks.indices import index_of, underlying
from degreedesk.quant.models.climate import covariance_of_sums
from degreedesk.quant.models.cycle import Cycle
from degreedesk.quant.models.paper import PARIS
from degreedesk.quant.models.parameters import SlowFactor
from degreedesk.quant.models.state import given_state
from degreedesk.quant.products.index import IndexType


def test_long_run_variance_of_a_season_is_the_pricers_far_ahead():
    model = replace(PARIS, K=0.05, delta=(3.0, 0.4), slow=SlowFactor(0.02, 2.0, (0.5,), (1.0,)))
    spring = index_of(IndexType.CAT, date(2022, 3, 1), date(2022, 5, 31))
    priced = underlying(model, given_state(model, date(2020, 6, 1)), spring).linear_distribution.std
    weights = np.zeros((365, 1))
    weights[59:151] = 1
    assert np.sqrt(covariance_of_sums(model, weights)[0, 0]) == pytest.approx(priced, rel=1e-4)


def test_a_dip_between_two_days_is_found():
    phase = 2 * np.pi * 0.5 / 365
    cycle = Cycle.of(0.99999, [-np.sin(phase)], [-np.cos(phase)])
    assert cycle.daily.min() > 0
    assert cycle.lowest() == pytest.approx(-1e-5)
