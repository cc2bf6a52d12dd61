import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from degreedesk.quant.engines.hinges import as_hinges
from degreedesk.quant.products.payoff import Jump
from degreedesk.quant.products.structures import Direction, binary, call, collar, put, straddle, strangle, swap

LEVELS = st.sampled_from([0.0, 5.0, 10.0, 12.5, 30.0])
TERMS = st.sampled_from([1.0, 20.0]), st.sampled_from([None, 7.0, 100.0])
JUMPS = st.lists(st.builds(Jump, LEVELS, st.sampled_from([3.0, -2.0]), st.sampled_from([1.0, -1.0])), max_size=3)
PAYOFFS = st.one_of(
    *(st.builds(structure, LEVELS, *TERMS) for structure in (call, put, swap, straddle)),
    *(st.builds(structure, LEVELS, st.just(30.0), *TERMS) for structure in (collar, strangle)),
    st.builds(binary, LEVELS, st.just(3.0), st.sampled_from(Direction)),
    st.builds(lambda straight, jumps: straight._replace(jumps=tuple(jumps)), st.builds(call, LEVELS, *TERMS), JUMPS),
)


@given(st.lists(PAYOFFS, min_size=1, max_size=4), st.sampled_from([-np.inf, 0.0, 10.0]))
def test_hinges_pay_what_the_payoffs_do_wherever_the_index_can_end(payoffs, least):
    form = as_hinges(payoffs, least)
    for index in (level for level in (-200, 0, 4, 5, 10, 11, 12.5, 30, 31, 200) if level >= least):
        past = index - form.strikes[form.knots]
        kinks = (form.hinges * past.clip(0) + form.jumps * (past > 0)).sum(axis=1)
        paid = np.array([payoff(np.float64(index)) for payoff in payoffs])
        assert form.constants + form.slopes * index + kinks == pytest.approx(paid, abs=1e-6)
        assert ((form.least - 1e-6 <= paid) & (paid <= form.most + 1e-6)).all()
