"""A book's risk on made-up scenarios, whose distribution is known."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from degreedesk.quant.engines.joint.book_risk import BookRisk
from degreedesk.quant.engines.joint.payouts import Payouts, StandaloneTail
from degreedesk.quant.products.structures import Direction, binary, call, put, swap
from degreedesk.quant.risk.distribution import Distribution
from degreedesk.quant.risk.figures import risk

EDGES = np.linspace(-7, 7, 2801)
NORMAL = Distribution.of_cdf(EDGES, stats.norm.cdf(EDGES))
VAR, CVAR = stats.norm.ppf(0.99), stats.norm.pdf(stats.norm.ppf(0.99)) / 0.01


def normals(seed, correlation=0.5, count=50_000):
    return np.linalg.cholesky([[1, correlation], [correlation, 1]]) @ np.random.default_rng(seed).normal(
        size=(2, count)
    )


def payouts(*positions, level=0.99):
    """Each is a payoff, a quantity, and its index in every scenario."""
    tails = [StandaloneTail.of(NORMAL, payoff, quantity, level, None) for payoff, quantity, _ in positions]
    return Payouts.of([payoff(index) for payoff, _, index in positions], tails, len(positions[0][2]))


def test_two_swaps_have_the_normal_laws_figures_and_honest_errors():
    std = np.sqrt(1 + 4 + 2 * 2 * 0.5)
    books = [
        BookRisk(payouts(*zip([swap(0)] * 2, [1, 2], normals(seed, count=20_000), strict=True)), 0.99)
        for seed in range(40)
    ]
    for name, truth in (("var", VAR), ("cvar", CVAR)):
        values, errors = np.array([getattr(book, name) for book in books]).T
        assert values.mean() == pytest.approx(std * truth, abs=3.5 * errors.mean() / np.sqrt(40))
        assert 0.7 < values.std(ddof=1) / errors.mean() < 1.35


@pytest.mark.parametrize(
    "payoff", [call(1.3), call(2.2), put(-1, 1, 1.2), binary(VAR - 0.01, 1), binary(VAR + 0.01, 1)]
)
def test_a_lone_position_has_its_own_laws_figures(payoff):
    book, own = BookRisk(payouts((payoff, 1, normals(1)[0])), 0.99), risk(NORMAL, payoff)
    assert (book.var.value, book.cvar.value) == (pytest.approx(own.var, abs=0.002), pytest.approx(own.cvar, rel=1e-4))


def test_a_hedge_made_of_other_contracts_has_no_risk():
    index = normals(2)[0]
    book = BookRisk(payouts((call(0.3), 1, index), (put(0.3), -1, index), (swap(0.3), -1, index)), 0.99)
    assert (book.std, book.chance_of_more_than(0.0)) == (0, 0)
    assert (*book.var, *book.cvar) == pytest.approx([0] * 4, abs=1e-12)


def test_a_small_contract_moves_both_figures_by_their_derivatives():
    one, other = normals(3, count=200_000)
    var, cvar = BookRisk(payouts((swap(0), 1, one)), 0.99).change_with(payouts((swap(0), 1e-4, other)))
    for (value, error), truth in ((var, 0.5e-4 * VAR), (cvar, 0.5e-4 * CVAR)):
        assert abs(value - truth) < 3.5 * error < 0.15 * truth


def test_a_var_on_an_atom_is_not_smoothed():
    one, other = normals(4)
    book = BookRisk(payouts((binary(VAR + 0.04, 100), 1, one)), 0.99)
    assert book.change_with(payouts((binary(-3.5, 1, Direction.BELOW), 1, other)))[0].value == 0


@settings(max_examples=30)
@given(
    st.lists(
        st.tuples(
            st.sampled_from([call(1), put(0, 1, 1), swap(0), binary(1, 2)]),
            st.sampled_from([1, -1, 2.5]),
            st.integers(0, 1),
        ),
        min_size=1,
        max_size=5,
    ),
    st.sampled_from([0.5, 0.9, 0.99]),
)
def test_contributions_add_up_and_cvar_is_never_below_var(terms, level):
    indices = normals(5, count=4000)
    positions = [(payoff, quantity, indices[station]) for payoff, quantity, station in terms]
    book = BookRisk(Payouts.from_json(payouts(*positions, level=level).to_json()), level)
    numbers, weights = book.tail()
    contributions = [quantity * weights @ payoff(index[numbers]) for payoff, quantity, index in positions]
    assert (sum(contributions), weights.sum()) == pytest.approx((book.cvar.value, 1), abs=1e-6)
    assert book.cvar.value >= book.var.value
