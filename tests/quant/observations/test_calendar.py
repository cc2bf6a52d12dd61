from datetime import date

from hypothesis import given
from hypothesis import strategies as st

from degreedesk.quant.observations.calendar import date_range, model_time

DAYS = st.dates(date(1600, 1, 1), date(2500, 1, 1))


def by_hand(day):
    if (day.month, day.day) == (2, 29):
        return 365 * day.year + 58.5
    return 365 * day.year + (day.replace(year=2001) - date(2001, 1, 1)).days


@given(DAYS, DAYS)
def test_every_year_has_365_model_days(origin, day):
    assert model_time(origin, date_range(day, day)).tolist() == [by_hand(day) - by_hand(origin)]


def test_a_leap_day_lies_midway_and_a_century_may_have_none():
    for year, expected in [(2000, [58, 58.5, 59]), (1900, [58, 59])]:
        assert model_time(date(year, 1, 1), date_range(date(year, 2, 28), date(year, 3, 1))).tolist() == expected
