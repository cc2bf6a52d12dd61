import threading
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import numpy as np

from degreedesk.quant.numerics.caching import RecentValues, cached_on_argument, cached_property


def test_two_instances_compute_a_property_at_once():
    both = threading.Barrier(2, timeout=20)

    class Slow:
        @cached_property
        def place(self):
            return both.wait()

    with ThreadPoolExecutor(2) as pool:
        assert sorted(pool.map(lambda each: each.place, [Slow(), Slow()])) == [0, 1]


def test_a_result_is_kept_only_for_the_same_owner_and_equal_arguments():
    made = cached_on_argument(lambda owner, weights, steps: object())
    one, other, weights = SimpleNamespace(), SimpleNamespace(), np.ones(3)
    first = made(one, weights, 1)
    assert made(one, np.ones(3), 1) is first
    assert made(other, weights, 1) is not first
    weights[1] = 0.5
    second = made(one, weights, 1)
    assert first is not second is not made(one, weights, 2)


def test_the_least_recent_value_makes_room():
    recent, made = RecentValues(2), []
    for key in "abacab":
        assert recent.get(key, lambda key=key: made.append(key) or key.upper()) == key.upper()
    assert "".join(made) == "abcb"
