"""Each value lands on its own day, however the rows are stamped, or the upload is refused with the option to set."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from degreedesk.errors import Refusal
from tests.service.stations.steps import as_days, refusal, weather

YEAR = weather("temperate", 365)


def stamped(table, name, **shift):
    return table.set_axis((table.index + pd.Timedelta(**shift)).rename(name)).to_csv(date_format="%Y-%m-%d %H:%M")


def in_utc(zone):
    return YEAR.tz_localize(zone).tz_convert("UTC").to_csv()


@pytest.mark.parametrize(
    ("zone", "hours"), [("Europe/Paris", 1), ("Asia/Tokyo", 9), ("Asia/Kolkata", 5.5), ("Pacific/Auckland", 12)]
)
def test_eastern_midnights_in_utc_need_the_option(read, zone, hours):
    assert refusal(read, in_utc(zone)).field == "utc_offset"
    assert read(in_utc(zone), utc_offset=hours)[0] == as_days(YEAR)
    assert read(in_utc(zone), stamp="midnight_start")[0] == as_days(YEAR)


@pytest.mark.parametrize(
    ("file", "options"),
    [
        (in_utc("Europe/London"), {}),
        (in_utc("Europe/Paris"), {"utc_offset": 1}),
        (stamped(YEAR, "time", minutes=1439), {}),
        (stamped(YEAR, "time", hours=12), {}),
        (YEAR.to_csv(date_format="%Y-%m-%d 24:00"), {}),
        (YEAR.rename_axis("period_start").assign(period_end=YEAR.index + pd.Timedelta(days=1)).to_csv(), {}),
    ],
    ids=["london", "offset", "23:59", "noon", "24:00", "start and end"],
)
def test_stamps_with_one_reading(read, file, options):
    assert read(file, **options)[0] == as_days(YEAR)


@pytest.mark.parametrize(
    "file",
    [
        stamped(YEAR[3:], "period_end", days=1),
        stamped(YEAR[3:], "validTo", days=1).replace(" 00:00", ""),
        "For the 24 hours ending at the time shown\n" + stamped(YEAR[3:], "time", days=1),
        stamped(YEAR, "time", days=1, minutes=1),
        YEAR.set_axis(YEAR.index + pd.to_timedelta(1439 + np.arange(365) % 3, "min")).to_csv(),
    ],
    ids=["named", "dates alone", "titled", "months a day late", "either side"],
)
def test_stamps_that_may_end_the_day_need_the_option(read, file):
    assert "midnight_end" in refusal(read, file).detail
    days = read(file, stamp="midnight_end")[0]
    assert days.items() <= as_days(YEAR).items()
    assert len(days) >= 362


def test_a_morning_reading_holds_the_maximum_of_the_day_before(read):
    morning = YEAR.assign(tmax=YEAR["tmax"].shift(1))
    expected = as_days(YEAR.assign(tmax=YEAR["tmax"][:-1]))
    assert read(stamped(morning, "period ending", hours=9))[0] == expected
    for rows in (morning, morning[:40]):
        assert "morning_end" in refusal(read, stamped(rows, "date", hours=9)).detail
    assert read(stamped(morning, "date", hours=9), stamp="morning_end")[0] == expected
    from_morning = stamped(YEAR.assign(tmin=YEAR["tmin"].shift(-1)), "date", hours=9)
    assert read(from_morning, stamp="morning_start")[0] == as_days(YEAR.assign(tmin=YEAR["tmin"][1:]))


@settings(max_examples=60)
@given(
    first=st.integers(0, 330),
    length=st.sampled_from([25, 60, 365]),
    text=st.sampled_from(["%d/%m/%Y", "%m/%d/%Y", "%Y-%m-%d"]),
    arranged=st.sampled_from([lambda table: table, lambda table: table[::-1], pd.DataFrame.sort_index]),
)
def test_half_swapped_dates_are_put_back_or_refused(read, first, length, text, arranged):
    table = YEAR[first : first + length]
    spoilt = pd.Index([day.strftime("%Y-%d-%m" if day.day <= 12 else text) for day in table.index], name="date")
    try:
        assert read(arranged(table.set_axis(spoilt)).to_csv(), unit="C")[0] == as_days(table)
    except Refusal as error:
        assert (error.code, arranged) == ("mixed_date_order", pd.DataFrame.sort_index)


def test_rows_by_day_of_the_month_are_not_taken_for_swapped(read):
    assert read(YEAR.iloc[np.argsort(YEAR.index.day, kind="stable")].to_csv())[0] == as_days(YEAR)


HOURS = pd.date_range("2021-07-01", periods=24 * 4 + 1, freq="h", name="time")
HOURLY = pd.Series(
    (20 - 6 * np.cos((HOURS.hour - 3) * np.pi / 12) + np.arange(len(HOURS)) / 20).round(2), HOURS, name="temp"
)


def by_day(hours):
    days = hours.resample("D").agg(["max", "min", "mean", "size"]).query("size == 24").round(6)
    return as_days(days.set_axis(["tmax", "tmin", "tavg", "size"], axis=1))


def test_calm_hours_are_not_set_against_their_own_extremes(read):
    hours = pd.date_range("2021-01-01", periods=24 * 60, freq="h", name="time")
    calm = pd.Series(np.random.default_rng(1).normal(27, 0.5, len(hours)).round(1), hours, name="temp")
    assert read(calm.to_csv(), unit="C")[0] == by_day(calm)


def test_hours_in_utc_become_local_days(read):
    file = HOURLY.tz_localize("UTC").to_csv()
    assert refusal(read, file).code == "utc_offset_required"
    assert read(file, utc_offset=0)[0] == by_day(HOURLY)
    days, warnings = read(file, utc_offset=-6)
    assert (days, "utc_dates" in warnings) == (by_day(HOURLY.shift(-6, "h")), False)


def test_an_hour_that_ends_at_midnight_is_of_the_day_before(read):
    assert read(HOURLY.rename_axis("hour ending").to_csv())[0] == by_day(HOURLY.shift(-1, "h"))


def test_each_hours_own_extremes_are_read_and_a_running_one_is_not(read):
    own = HOURLY.rolling(2, min_periods=1).max() + 0.5
    own["2021-07-03 00:00"] = 33
    days = read(HOURLY.to_frame().assign(tmax=own).to_csv(), unit="C")[0]
    assert [days[day][0] for day in ("2021-07-02", "2021-07-03")] == [33, own["2021-07-03 15:00"]]
    days, warnings = read(HOURLY.to_frame().assign(tmax=HOURLY.rolling(24, min_periods=1).max()).to_csv(), unit="C")
    assert (days, "'tmax'" in warnings["columns_not_read"]) == (by_day(HOURLY), True)


def test_zeros_and_a_spike_among_hours(read):
    hours = HOURLY.copy()
    hours["2021-07-02 10:00":"2021-07-02 11:00"] = 0
    hours["2021-07-03 14:00"] += 20
    days, warnings = read(hours.to_csv(), unit="C")
    assert list(days) == ["2021-07-01", "2021-07-03", "2021-07-04"]
    assert ("2021-07-02" in warnings["zeros_for_missing"], "2021-07-03" in warnings["spikes"]) == (True, True)
    assert read((HOURLY - 20).round().to_csv(), unit="C")[0] == by_day((HOURLY - 20).round())
