from datetime import date

import numpy as np
import pytest
from scipy import stats

from benchmarks.indices import index_of
from degreedesk.errors import Refusal
from degreedesk.quant.engines.history.burn import index_history
from degreedesk.quant.engines.history.index_fit import gamma_fit, normal_fit
from degreedesk.quant.observations.series import DailySeries
from degreedesk.quant.products.index import IndexType
from tests.quant.calibration.stations import simulated


def history_of(kind, month, base=None):
    return index_history(
        simulated(), index_of(kind, date(2021, month, 1), date(2021, month, 28), base), date(2021, 1, 1)
    )


@pytest.mark.parametrize("month", [1, 5, 7])
def test_gamma_fit_is_scipys_maximum_likelihood(month):
    history = history_of(IndexType.HDD, month, 15.5)
    fit, positive = gamma_fit(history, detrended=False), history.raw[history.raw > 0]
    shape, _, scale = stats.gamma.fit(positive, floc=0)
    assert (fit.shape, fit.scale) == pytest.approx((shape, scale), rel=1e-6)
    assert fit.distribution.mean == pytest.approx(history.raw.mean(), rel=1e-3)
    assert fit.distribution.cdf(0.0) == pytest.approx(np.mean(history.raw == 0), abs=1e-9)


def test_gamma_fit_refuses_what_it_cannot_describe():
    thawing = DailySeries(date(2000, 1, 1), np.linspace(-5, 15, 7305))
    january = index_of(IndexType.CAT, date(2021, 1, 1), date(2021, 1, 31))
    with pytest.raises(Refusal, match="negative"):
        gamma_fit(index_history(thawing, january, thawing.end), detrended=False)
    with pytest.raises(Refusal, match="fewer than two"):
        gamma_fit(history_of(IndexType.CDD, 1, 30.0))


def test_normal_fit_is_the_regression_on_years():
    history = history_of(IndexType.CAT, 3)
    line = np.polyfit(history.years, history.raw, 1)
    spread = np.std(history.raw - np.polyval(line, history.years), ddof=2)
    distribution = normal_fit(history).distribution
    assert (distribution.mean, distribution.std) == pytest.approx((np.polyval(line, 2021), spread))


def test_normal_fit_stays_within_what_the_index_can_be():
    fit = normal_fit(history_of(IndexType.DAYS_BELOW, 1, 5.0))
    assert fit.distribution.quantile(np.array([0.0, 1.0])).tolist() == [0, 28]
    assert fit.distribution.cdf(0.0) == pytest.approx(stats.norm.cdf(0.5, fit.mean, fit.std), abs=1e-4)
