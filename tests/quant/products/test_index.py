from datetime import date

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.indices import index_of
from degreedesk.quant.products.index import IndexType, Unit

LEAP_WEEKEND = date(2020, 2, 28), date(2020, 3, 2)
MEANS = np.array([-1.5, 10.0, 12.5, 9.0])


@pytest.mark.parametrize(
    ("kind", "terms", "value"),
    [
        ("HDD", {"base": 10}, 12.5),
        ("CDD", {"base": 10}, 2.5),
        ("CAT", {}, 30),
        ("CAT", {"rounding": 1}, -1 + 10 + 13 + 9),
        ("AVERAGE", {"unit": Unit.F}, 45.5),
        ("HDD", {"base": 50, "unit": Unit.F}, 22.5),
        ("DAYS_ABOVE", {"base": 10}, 1),
        ("DAYS_BELOW", {"base": 50, "unit": Unit.F}, 2),
    ],
)
def test_four_days_by_hand(kind, terms, value):
    index = index_of(IndexType(kind), *LEAP_WEEKEND, **terms)
    assert index.value(MEANS) == value
    assert np.isnan(index.value(np.append(MEANS[:3], np.nan)))


def test_every_fahrenheit_tie_rounds_up_after_a_trip_through_celsius():
    low = np.arange(-60.0, 120.0)
    midpoints = (Unit.F.to_celsius(low) + Unit.F.to_celsius(low + 9)) / 2
    assert (index_of(IndexType.CAT, *LEAP_WEEKEND, unit=Unit.F, rounding=1).daily(midpoints) == low + 5).all()


@given(st.sampled_from(IndexType), st.lists(st.integers(5, 15), min_size=4, max_size=4), st.integers(0, 4))
def test_an_index_steps_on_from_any_day_and_ends_within_its_bounds(kind, days, known):
    index, days = index_of(kind, *LEAP_WEEKEND, 10), np.array(days, float)
    so_far = index.accrual(days[:known])
    assert index.value(days[known:], so_far) == pytest.approx(index.value(days))
    low, high = index.bounds(so_far, max(4 - known, 1))
    assert low - 1e-9 <= index.value(days) <= high + 1e-9
