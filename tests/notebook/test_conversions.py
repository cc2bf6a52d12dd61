"""What people write in Python is converted or refused."""

from datetime import date, datetime

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import degreedesk as dd
from degreedesk.errors import Refusal
from degreedesk.notebook.conversions import as_day
from degreedesk.quant.products.index import IndexType, Unit

DAYS = st.dates(date(1700, 1, 1), date(2199, 12, 31))
FIRST, LAST = date(2025, 1, 1), date(2025, 1, 31)


@given(DAYS)
def test_a_day_is_read_however_it_is_written(day):
    forms = [
        "%Y-%m-%d",
        "%Y%m%d",
        "%Y/%m/%d",
        " %d %b %Y",
        "%B %d, %Y",
        "%d-%b-%Y",
        "%Y-%m-%dT23:00Z",
        "%Y-%m-%d 09:00",
    ]
    moment = datetime(day.year, day.month, day.day)
    for written in [
        *(day.strftime(form) for form in forms),
        f"{day.year}-{day.month}-{day.day}",
        moment,
        pd.Timestamp(moment),
        pd.Timestamp(moment, tz="Etc/GMT-9"),
        pd.Period(day, "D"),
        np.datetime64(day),
        np.datetime64(moment.replace(hour=23), "ns"),
    ]:
        read = as_day(written, "start")
        assert (type(read), read) == (date, day), written


@given(DAYS, st.sampled_from(["%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y"]))
def test_day_and_month_in_either_order_are_never_swapped(day, form):
    if day.day > 12 or day.day == day.month:
        assert as_day(day.strftime(form), "start") == day
    else:
        with pytest.raises(Refusal, match=f"could be .*{day}"):
            as_day(day.strftime(form), "start")


@pytest.mark.parametrize(
    "written",
    [
        *("2025", "2025-01", "202511", "Jan 2025", "2025-02-30", "31/01/25", "2025-W01", "today", ""),
        *(20250101, None, pd.NaT, np.datetime64("NaT", "D"), np.datetime64("2025-01"), pd.Period("2025-01")),
    ],
    ids=repr,
)
def test_what_is_not_one_day_is_refused(written):
    with pytest.raises(Refusal, match="does not name a day") as refusal:
        as_day(written, "end")
    assert refusal.value.field == "end"


def test_terms_in_words_are_the_apis():
    index = dd.Index("average", "1 Jan 2025", pd.Timestamp("2025-01-31"), unit="f")
    assert index.type is IndexType.AVERAGE and index.unit is Unit.F and (index.start, index.end) == (FIRST, LAST)


@pytest.mark.parametrize(
    ("terms", "field"),
    [
        ({"type": "GDD"}, "type"),
        ({"base": float("nan")}, "base"),
        ({"unit": "K"}, "unit"),
        ({"rounding": 0}, "rounding"),
        ({"rounding": np.True_}, "rounding"),
    ],
)
def test_anything_else_is_refused_by_name(terms, field):
    with pytest.raises(dd.DegreedeskError, match=field) as refusal:
        dd.Index(**{"type": "HDD", "start": FIRST, "end": LAST} | terms)
    assert refusal.value.field == field
