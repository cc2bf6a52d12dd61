from datetime import date

import numpy as np
import pytest

from degreedesk.errors import Refusal
from degreedesk.quant.products.index import Index, IndexType, Unit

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
    index = Index(IndexType(kind), *LEAP_WEEKEND, **terms)
    assert index.value(MEANS) == value
    assert np.isnan(index.value(np.append(MEANS[:3], np.nan)))


def test_every_fahrenheit_tie_rounds_up_after_a_trip_through_celsius():
    low = np.arange(-60.0, 120.0)
    midpoints = (Unit.F.to_celsius(low) + Unit.F.to_celsius(low + 9)) / 2
    assert (Index(IndexType.CAT, *LEAP_WEEKEND, unit=Unit.F, rounding=1).daily(midpoints) == low + 5).all()


@pytest.mark.parametrize(
    ("arguments", "field"),
    [
        ((IndexType.CAT, *LEAP_WEEKEND[::-1]), "end"),
        ((IndexType.HDD, *LEAP_WEEKEND), "base"),
        ((IndexType.CAT, *LEAP_WEEKEND, 18), "base"),
    ],
)
def test_terms_that_make_no_sense_name_their_field(arguments, field):
    with pytest.raises(Refusal) as refusal:
        Index(*arguments)
    assert refusal.value.field == field
