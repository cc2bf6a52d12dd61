"""Paths that no control holds, against the transform's exact means."""

from dataclasses import replace
from datetime import date
from functools import reduce

import numpy as np
import pytest
from scipy import stats

from benchmarks.indices import index_of
from degreedesk.quant.engines.engine import Method, Precision, Strip
from degreedesk.quant.engines.joint.normals import CorrelatedNormals
from degreedesk.quant.engines.joint.scenarios import ScenarioIndex, Scenarios
from degreedesk.quant.engines.paths import scheme
from degreedesk.quant.engines.pricing import Pricer, price, price_together
from degreedesk.quant.products.structures import call, swap
from tests.quant.engines.cases import PARIS, SKEWED, ahead, month_index
from tests.quant.engines.joint.cases import basket, leg, pair, roots_of

LEANING = replace(PARIS, rho=0.95, eta2=2)
FORTNIGHT = date(2025, 9, 16), date(2025, 9, 29)
COLD_DAYS = index_of("DAYS_BELOW", *FORTNIGHT, 13.0)
MANY = Precision(Method.MONTE_CARLO, paths=2**20)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("changes", "index"),
    [
        ({"rho": 0.95, "eta2": 2}, COLD_DAYS),
        ({"rho": -0.95, "eta2": 0.5, "K": 0.2, "kappa": 0.9}, index_of("CDD", *FORTNIGHT, 19.0)),
        ({"rho": 0.9, "eta2": 4, "K": 2.3, "kappa": 0.6}, index_of("DAYS_ABOVE", *FORTNIGHT, 17.0)),
    ],
)
def test_plain_paths_take_the_steps_that_their_error_needs(changes, index):
    subject = ahead(index, replace(PARIS, **changes), 2)
    valuation = price(subject, [swap(0)], MANY)
    mean, error, _ = valuation.prices[0]
    assert mean == pytest.approx(subject.mean, abs=3 * error)
    assert error < 1.1 * valuation.distribution.std / MANY.paths**0.5


@pytest.mark.slow
def test_so_do_a_baskets():
    index = index_of("DAYS_BELOW", date(2018, 12, 22), date(2019, 1, 21), 0.0)
    subject = basket([LEANING] * 2, [0.5, 0.5], pair(0.7), index)
    valuation = price(subject, [swap(0)], MANY)
    mean, error, _ = valuation.prices[0]
    assert mean == pytest.approx(subject.mean, abs=3 * error)
    assert error < 1.2 * valuation.distribution.std / MANY.paths**0.5


@pytest.mark.slow
def test_a_books_scenarios_pass_a_threshold_on_the_short_side_as_often_as_the_model_says():
    held = leg(
        0, replace(PARIS, rho=0.95, eta2=0.5), index_of("DAYS_BELOW", date(2018, 12, 25), date(2019, 1, 24), -1.0)
    )
    [counts] = Scenarios(CorrelatedNormals(roots_of([[1]]), 0), [ScenarioIndex.of(held.model, held.underlying)]).values(
        np.arange(400_000)
    )
    assert counts.mean() == pytest.approx(held.underlying.mean, abs=4 * stats.sem(counts))


def test_where_no_step_is_fine_enough_the_error_holds_the_bias(monkeypatch):
    monkeypatch.setattr(scheme, "_MOST_STEPS_A_DAY", 1)
    subject = ahead(COLD_DAYS, replace(LEANING, eta2=2.01), 2)
    valuation = price(subject, [swap(0)], Precision(Method.MONTE_CARLO))
    mean, error, _ = valuation.prices[0]
    assert 0.1 * subject.mean < abs(mean - subject.mean) < 1.1 * error
    assert [warning.code for warning in valuation.warnings] == ["tolerance_not_reached"]


@pytest.mark.parametrize("parameters", [PARIS, SKEWED])
@pytest.mark.parametrize("index", [month_index(1), month_index(7, "CAT"), month_index(7, "CDD", 18)])
def test_ordinary_quotes_take_no_more_steps(parameters, index):
    subject = ahead(index, parameters)
    assert scheme.plain_steps(subject, Precision().tolerated_bias) <= scheme.steps_a_day(subject.view)


def test_chunks_on_pricers_of_their_own_give_the_same_figures():
    def pricer():
        return Pricer(Strip(ahead(COLD_DAYS, LEANING, 2), [call(0.25)]), Precision(Method.MONTE_CARLO, tolerance=0.01))

    tally = None
    while chunks := pricer().next_chunks(tally):
        tally = reduce(lambda total, chunk: pricer().sampler.run(chunk.first, chunk.stop).after(total), chunks, tally)
    assert pricer().result(tally).prices == price_together([pricer()])[0].prices
