from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from degreedesk.quant.engines.history.burn import IndexHistory, burn
from degreedesk.quant.engines.history.engine import PastYears
from degreedesk.quant.engines.history.index_fit import normal_fit
from degreedesk.quant.products.structures import swap
from degreedesk.quant.risk.figures import risk


def test_beyond_its_years_a_burns_tail_is_near_the_true_one_where_its_worst_year_is_not():
    worst, mended = [], []
    for years in np.random.default_rng(0).normal(size=(200, 30)):
        history = IndexHistory(tuple(range(30)), years, years, (), (), None, None, (-np.inf, np.inf))
        fitted = PastYears.of(history, False, lambda *args: normal_fit(*args).distribution)
        past = replace(PastYears.of(history, False, burn), fitted=fitted)
        worst.append(risk(past.distribution, swap(0), 0.995))
        mended.append(past.beyond_years(worst[-1], swap(0)))
    var = stats.norm.ppf(0.995)
    assert np.mean([each.var for each in worst]) < 0.85 * var
    figures = np.mean([(each.var, each.cvar) for each in mended], axis=0)
    assert figures == pytest.approx([var, stats.norm.pdf(var) / 0.005], rel=0.04)
    assert all(each.cvar >= each.var >= seen.var for each, seen in zip(mended, worst, strict=True))
