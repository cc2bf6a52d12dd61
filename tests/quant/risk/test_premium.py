import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from degreedesk.quant.risk.figures import Risk
from degreedesk.quant.risk.premium import Loadings, premium

RISK = Risk(mean=100, std=300, probability_of_payout=0.1, probability_of_limit=0, level=0.99, var=900, cvar=1100)


def test_with_no_loadings_the_premium_is_the_expected_payoff():
    result = premium(100, RISK, None, Loadings())
    assert (result.total, result.expected_loss_ratio, result.rate_on_line) == (100, 1, None)


def test_each_line_by_hand():
    loadings = Loadings(years=2, discount_rate=math.log(1.25) / 2, std_share=0.2, expense_ratio=0.25, fixed_expenses=10)
    result = premium(100, RISK, 2000, loadings)
    assert (result.discount, result.risk_load, result.expenses, result.total) == pytest.approx((-20, 60, 60, 200))
    assert (result.rate_on_line, result.expected_loss_ratio) == pytest.approx((0.1, 0.5))


def test_capital_is_what_cvar_exceeds_the_expected_payoff_by():
    assert premium(100, RISK, None, Loadings(cost_of_capital=0.08)).risk_load == pytest.approx(80)


def test_a_swap_that_the_seller_pays_for_has_no_commission_and_no_loss_ratio():
    result = premium(-50, RISK, None, Loadings(expense_ratio=0.2, fixed_expenses=5))
    assert (result.expenses, result.total, result.expected_loss_ratio) == (5, -45, None)


@given(st.floats(0, 1000), st.floats(-0.1, 0.5), st.floats(0, 1), st.floats(0, 0.9), st.floats(0, 100))
def test_lines_add_up_and_expenses_are_their_share_of_the_total(expected, rate, share, ratio, fixed):
    result = premium(expected, RISK, None, Loadings(0.5, rate, share, 0, ratio, fixed))
    assert result.expected_payoff + result.discount + result.risk_load + result.expenses == pytest.approx(result.total)
    assert result.expenses == pytest.approx(fixed + ratio * result.total)
