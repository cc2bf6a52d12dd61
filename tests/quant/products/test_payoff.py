import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from degreedesk.quant.engines.hinges import as_hinges
from degreedesk.quant.products.structures import Direction, binary, call, collar, put, straddle, strangle, swap

LEVELS = np.arange(0.0, 200.0, 0.5)


@settings(derandomize=True, deadline=None)
@given(st.integers(-20, 150), st.integers(0, 40), st.sampled_from([0.1, 1, 20]), st.none() | st.integers(1, 500))
def test_every_structure_pays_what_its_term_sheet_says_and_so_do_its_hinges(lower, gap, tick, limit):
    upper = lower + gap

    def capped(points):
        return np.clip(tick * points, 0, limit)

    expected = {
        call(upper, tick, limit): capped(LEVELS - upper),
        put(lower, tick, limit): capped(lower - LEVELS),
        swap(lower, tick, limit): capped(LEVELS - lower) - capped(lower - LEVELS),
        collar(lower, upper, tick, limit): capped(LEVELS - upper) - capped(lower - LEVELS),
        straddle(lower, tick, limit): capped(np.abs(LEVELS - lower)),
        strangle(lower, upper, tick, limit): capped(LEVELS - upper) + capped(lower - LEVELS),
        binary(upper, 7): 7.0 * (upper <= LEVELS),
        binary(lower, 7, Direction.BELOW): 7.0 * (lower >= LEVELS),
    }
    hinges = as_hinges(list(expected), least=0.0)
    past = LEVELS[:, None, None] - np.append(hinges.strikes, 0.0)[hinges.knots]
    kinks = (hinges.hinges * np.maximum(past, 0) + hinges.jumps * (past > 0)).sum(axis=2)
    restated = (hinges.constants + hinges.slopes * LEVELS[:, None] + kinks).T
    for (payoff, paid), from_hinges in zip(expected.items(), restated, strict=True):
        np.testing.assert_allclose([payoff(LEVELS), from_hinges], [paid, paid], atol=1e-9)
    paid = np.array(list(expected.values()))
    assert ((hinges.least <= paid.min(axis=1)) & (paid.max(axis=1) <= hinges.most)).all()
    assert (hinges.least[0], hinges.most[0]) == (0, limit or np.inf)


def test_strikes_out_of_order_are_refused():
    with pytest.raises(ValueError, match="below the lower strike"):
        collar(10, 5)
