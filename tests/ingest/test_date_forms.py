"""Dates as days of the year, as counts, and in merged cells."""

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from degreedesk.errors import Refusal
from tests.service.stations.steps import as_days, refusal, weather

LONG = weather("temperate", 500)
MONTHS = LONG[20:70]
SPELLINGS = {
    "date:%Y%j": None,
    "date:%Y-%j": None,
    "date:%y/%j": None,
    "@DATE:%y%j": None,
    "YYDDD:%y%j": None,
    "date:%y%j": "yd",
    "year,day:%Y,%j": None,
    "YY,Julian Day:%y,%j": None,
    "date:serial": "ymd",
    "time:seconds": None,
    "timestamp:milliseconds": None,
}


def written(days, spelling):
    counts = (days - pd.Timestamp("1970-01-01")).days
    others = {"serial": counts + 25569, "seconds": counts * 86_400, "milliseconds": counts * 86_400_000}
    return others[spelling] if spelling in others else days.strftime(spelling)


@settings(max_examples=150)
@given(
    form=st.sampled_from(list(SPELLINGS)),
    start=st.dates(pd.Timestamp("1975-01-01").date(), pd.Timestamp("2024-01-01").date()),
    length=st.sampled_from([1, 30, 200, 500]),
)
def test_any_spelling_gives_its_days_or_asks_for_the_option_that_does(read, form, start, length):
    table = LONG[:length].set_axis(pd.date_range(start, periods=length))
    name, spelling = form.split(":")
    rows = [f"{day},{a},{b}" for day, (a, b) in zip(written(table.index, spelling), table.values, strict=True)]
    file, options = "\n".join([f"{name},tmax,tmin", *rows]), {"unit": "C", "check_values": False}
    try:
        days = read(file, **options)[0]
    except Refusal as error:
        assert (error.code, f"`{SPELLINGS[form]}`" in error.detail) == ("ambiguous_dates", True)
        days = read(file, date_order=SPELLINGS[form], **options)[0]
    assert days == as_days(table)


@pytest.mark.parametrize("start", [1_701_011_200 // 86_400, 1_801_011_200 // 86_400 - 400])
def test_unix_times_that_look_like_dates_are_still_unix_times(read, start):
    rows = "".join(f"{start * 86_400 + hour * 3600},{hour % 24}\n" for hour in range(48))
    days = read(f"time,temp (C)\n{rows}", utc_offset=0, check_values=False)[0]
    assert list(days) == [str(pd.Timestamp(start + day, unit="D").date()) for day in range(2)]


def test_a_day_beside_an_unknown_month_is_no_day_of_the_year(read):
    file = "Year,Mese nr,Day,tmax,tmin\n" + "".join(f"2020,2,{day},9,{day / 4}\n" for day in range(1, 15))
    assert refusal(read, file).code == "no_date_column"


def merged(table, names):
    return table.assign(**{name: table[name].where(table[name] != table[name].shift(), "") for name in names})


PARTS = MONTHS.assign(year=MONTHS.index.year, month=MONTHS.index.month, day=MONTHS.index.day).astype(object)


@pytest.mark.parametrize("step", [1, -1])
def test_a_year_and_a_month_may_be_written_once(read, step):
    assert read(merged(PARTS[::step], ["year", "month"]).to_csv(index=False))[0] == as_days(MONTHS)


def test_a_forgotten_month_is_not_filled_in(read):
    table = merged(PARTS, ["year", "month"]).replace({"month": {2: ""}})
    assert "Line 13: a part of the date is blank" in refusal(read, table.to_csv(index=False)).detail


def test_a_station_may_be_written_once_for_its_rows(read):
    table = merged(pd.concat([MONTHS.assign(station="A"), (MONTHS + 2).assign(station="B")]), ["station"])
    assert read(table.to_csv(), source_station="A")[0] == as_days(MONTHS)
    assert refusal(read, table.to_csv()).code == "several_stations"


def test_a_date_may_be_written_once_for_its_hours(read):
    rows = "".join(
        f"{'' if hour else day},{hour},{hour}\n" for day in ("2020-06-01", "2020-06-02") for hour in range(24)
    )
    assert read(f"date,hour,temp (C)\n{rows}", check_values=False)[0] == {
        "2020-06-01": (23, 0, 11.5),
        "2020-06-02": (23, 0, 11.5),
    }
