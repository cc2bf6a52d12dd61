from datetime import date

import numpy as np
import pytest
from scipy import stats

from benchmarks.indices import index_of
from degreedesk.errors import Refusal
from degreedesk.quant.observations.series import DailySeries
from degreedesk.quant.products.index import IndexType
from degreedesk.quant.risk.distribution import Distribution
from degreedesk.quant.risk.scores import crps
from degreedesk.schemas.contracts.contract import PayoffTerms
from degreedesk.schemas.pricing.backtests import Forecaster
from degreedesk.valuation.backtest.trial import Trial, in_year, years_to_test
from tests.quant.calibration.stations import TROPICAL, simulated

MARCH = index_of(IndexType.HDD, date(2015, 3, 1), date(2015, 3, 31), base=18.0)
TAILS = PayoffTerms(type="strangle", lower_strike_quantile=0.1, upper_strike_quantile=0.9, tick=1)


@pytest.mark.parametrize("outcome", [-9.0, 0.003, 1.7])
def test_crps_of_a_normal_law_and_of_a_sample(outcome):
    edges = np.linspace(-7, 7, 1001)
    exact = outcome * (2 * stats.norm.cdf(outcome) - 1) + 2 * stats.norm.pdf(outcome) - 1 / np.sqrt(np.pi)
    assert crps(Distribution.of_cdf(edges, stats.norm.cdf(edges)), outcome) == pytest.approx(exact, abs=1e-4)
    sample = np.array([-1.0, 0.5, 0.5, 4.0])
    pairwise = np.abs(sample - outcome).mean() - np.abs(sample[:, None] - sample).mean() / 2
    assert crps(Distribution.of_sample(sample), outcome) == pytest.approx(pairwise)


@pytest.mark.parametrize("forecaster", list(Forecaster))
def test_a_forecast_sees_only_its_history(forecaster):
    series = simulated()
    hidden = (series.dates > np.datetime64("2015-01-30")) | (series.dates <= np.datetime64("1995-01-30"))
    colder = DailySeries(series.start, series.values - 10 * hidden)
    real, changed = (Trial(each, MARCH, 30, 20).run(forecaster, TAILS) for each in (series, colder))
    assert (changed.mean, changed.std, changed.priced) == (real.mean, real.std, real.priced)
    assert changed.outside_band
    assert changed.paid > real.paid + 100


def test_a_year_with_a_long_gap_has_no_outcome():
    series = simulated().between(date(1980, 1, 1), date(2015, 3, 20))
    with pytest.raises(Refusal, match="11 of the period's 31 days"):
        Trial(series, MARCH, 30, 20).run(Forecaster.BURN, TAILS)


def test_years_and_their_periods():
    assert years_to_test(simulated(), MARCH, 30, 38) == [2018, 2019, 2020]
    assert years_to_test(simulated(), MARCH, 90, 38) == [2019, 2020]
    winter = index_of(IndexType.CAT, date(2022, 12, 1), date(2023, 2, 28))
    assert in_year(winter, 2019).end == date(2020, 2, 29)
    assert in_year(in_year(winter, 2019), 2022) == winter


@pytest.mark.slow
def test_on_a_tropical_station_the_default_holds_where_one_factor_does_not():
    season = index_of(IndexType.CAT, date(2000, 5, 1), date(2000, 9, 30))
    stations = [simulated(TROPICAL, 41, seed) for seed in range(6)]
    trials = [Trial(series, in_year(season, year), 30, 25) for series in stations for year in range(2005, 2021, 2)]
    default, gaussian = (
        [trial.run(forecaster, TAILS) for trial in trials]
        for forecaster in (Forecaster.TWO_FACTOR, Forecaster.GAUSSIAN)
    )
    assert 0.1 < np.mean([each.outside_band for each in default]) < 0.3
    assert np.mean([each.outside_band for each in gaussian]) > 0.45
    assert sum(each.crps for each in default) < sum(each.crps for each in gaussian)
