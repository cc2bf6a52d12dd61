from types import SimpleNamespace

import numpy as np

from degreedesk.quant.numerics.caching import cached_on_argument


def test_a_result_is_kept_only_for_the_same_owner_and_equal_arguments():
    made = cached_on_argument(lambda owner, weights, steps: object())
    one, other, weights = SimpleNamespace(), SimpleNamespace(), np.ones(3)
    first = made(one, weights, 1)
    assert made(one, np.ones(3), 1) is first
    assert made(other, weights, 1) is not first
    weights[1] = 0.5
    second = made(one, weights, 1)
    assert first is not second is not made(one, weights, 2)
