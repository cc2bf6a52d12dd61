"""The parts of `make backtest` on which its figures rest."""

from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest

from benchmarks.backtest import figures, forecasters
from degreedesk.quant.observations.series import Element
from degreedesk.quant.risk.distribution import Distribution


@pytest.mark.parametrize("day", [date(1992, 10, 31), date(1992, 11, 1), date(1995, 6, 1)])
def test_no_fit_has_seen_a_day_after_the_valuation_date(shared, day):
    fitted = forecasters.fitted_by(shared / "panel/berlin_tempelhof.csv.gz", Element.MEAN, forecasters.DEFAULT, day)
    assert timedelta(0) <= day - fitted.wander.day < timedelta(days=3 * 366)


def test_the_true_law_pays_its_price_and_beats_a_narrow_one():
    random = np.random.default_rng(0)
    distributions = {"True": Distribution.of_sample(random.normal(size=4000))}
    distributions[forecasters.BURN] = distributions["True"].scaled(0.7)
    cases = pd.DataFrame(
        row | {"year": place % 30}
        for place, outcome in enumerate(random.normal(size=600))
        for row in forecasters.scored(distributions, outcome, forecasters.BOTH_TAILS)
    )
    fair, narrow = (figures.paid_over_priced(cases, name) for name in distributions)
    assert fair[0] == pytest.approx(1, abs=3 * fair[1:].std())
    assert narrow[0] == pytest.approx(0.1009 / 0.0331, abs=3 * narrow[1:].std())  # the normal's calls, by formula
    assert figures.crps_against_burn(cases, "True")[0] < 0
