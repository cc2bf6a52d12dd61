"""Each value lands on the station's own day, whatever clock or hour its file goes by."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from degreedesk.errors import Refusal
from tests.service.stations.steps import as_days, refusal, weather

YEAR = weather("temperate", 365)
# Every ten minutes for twelve days: a day's swing, on a walk.
MOMENTS = pd.date_range("2021-07-01", periods=12 * 144, freq="10min", name="time")
AIR = pd.Series(20 - 6 * np.cos((MOMENTS.hour + MOMENTS.minute / 60 - 3) * np.pi / 12), MOMENTS, name="temp")
AIR = (AIR + np.random.default_rng(2).normal(0, 0.15, len(AIR)).cumsum()).round(1)
HOURS = AIR[::6]


def extremes(readings):
    days = readings.resample("D").agg(["max", "min"])
    return {str(day.date()): tuple(row) for day, *row in days.itertuples()}


def extremes_read(read, file, **options):
    return {day: values[:2] for day, values in read(file, unit="C", **options)[0].items()}


@settings(max_examples=120)
@given(
    offset=st.sampled_from([-10, -6, -3, 0, 1, 5.5, 8, 10, 12]),
    hour=st.sampled_from([0, 7, 9, 24]),
    in_utc=st.booleans(),
    length=st.sampled_from([3, 40, 365]),
)
def test_shifted_stamps_give_the_series_once_each_refusal_is_answered(read, offset, hour, in_utc, length):
    days, is_morning = YEAR[:length], hour % 24 > 0
    table = days.assign(tmax=days["tmax"].shift(1)) if is_morning else days
    table = table.set_axis(table.index + pd.Timedelta(hours=hour - offset * in_utc))
    file = table.rename_axis("period end" if hour == 24 else "time").to_csv(date_format="%Y-%m-%dT%H:%M" + "Z" * in_utc)
    answers, options = {"utc_offset": offset, "stamp": "morning_end" if is_morning else "midnight_end"}, {}
    if in_utc and (hour - offset) % 24 in (0, 12, 18):
        # These are as often a plain date's stamps, so only the client can tell.
        options = answers if hour else {"utc_offset": offset}
    while True:
        try:
            found = read(file, unit="C", **options)[0]
            break
        except Refusal as error:
            option = error.field
            assert option not in options
            assert option == "utc_offset" or answers[option] in error.detail
            options[option] = answers[option]
    assert found == as_days(days.assign(tmax=days["tmax"][:-1]) if is_morning else days)


@pytest.mark.parametrize(
    "header", ["time (UTC),temp", "time,temp\nGMT,°C", "All times are in UTC\ntime,temp", "Zone: GMT+00:00\ntime,temp"]
)
def test_hours_that_are_said_to_be_in_utc_need_the_offset(read, header):
    file = f"{header}\n{HOURS.shift(6, 'h').to_csv(header=False)}"
    assert refusal(read, file).code == "utc_offset_required"
    assert extremes_read(read, file, utc_offset=-6) == extremes(HOURS)


@pytest.mark.parametrize(
    "file",
    [
        HOURS.tz_localize("Etc/GMT+6").to_csv(),
        HOURS.to_csv(date_format="%Y-%m-%d %H:%M CST"),
        HOURS.rename_axis("Date Time, GMT-06:00").to_csv(),
        HOURS.rename_axis("Local time").to_csv(),
    ],
    ids=["offset", "named zone", "in the name", "local"],
)
@pytest.mark.parametrize("options", [{}, {"utc_offset": -6}])
def test_local_hours_are_not_moved_again(read, file, options):
    assert extremes_read(read, file, **options) == extremes(HOURS)


def test_summer_time_is_moved_back_to_the_stations_offset(read):
    file = HOURS.tz_localize("Etc/GMT+6").tz_convert("America/Chicago").to_csv()
    assert extremes_read(read, file, utc_offset=-6) == extremes(HOURS)


def test_the_time_of_a_download_is_not_the_tables_zone(read):
    assert extremes_read(read, f"Date made: 2021-08-01 12:00 UTC\n{HOURS.to_csv()}") == extremes(HOURS)


def test_hours_to_24_still_end_their_day_when_moved(read):
    ends = HOURS.index - pd.Timedelta(hours=1)
    table = pd.DataFrame({"STN": 1, "YYYYMMDD": ends.strftime("%Y%m%d"), "HH": ends.hour + 1, "T": HOURS.values * 10})
    assert extremes_read(read, table.round().to_csv(index=False), utc_offset=1) == extremes(HOURS)


def test_an_offset_does_not_move_a_date_that_is_written_as_midnight(read):
    assert read(YEAR.to_csv(date_format="%Y-%m-%d 00:00:00"), utc_offset=-6)[0] == as_days(YEAR)


@pytest.mark.parametrize(
    ("hours", "maxima_at", "minima_at"), [(1, None, None), (12, [6, 18], [6, 18]), (12, [18], [6])]
)
@pytest.mark.parametrize("offset", [0, 3])
def test_each_periods_own_extremes_give_the_days(read, hours, maxima_at, minima_at, offset):
    periods = AIR.rolling(6 * hours + 1).agg(["max", "min"])[::6]
    for name, at in (("max", maxima_at), ("min", minima_at)):
        periods[name] = periods[name].where(periods.index.hour.isin(at or range(24)))
    file = periods.add_prefix("t").assign(temp=HOURS).shift(-offset, "h").to_csv()
    found, true, on_the_hour = extremes_read(read, file, utc_offset=offset), extremes(AIR), extremes(HOURS)
    errors, without = (
        np.abs([np.subtract(days[day], true[day]) for day in true][1:-1]) for days in (found, on_the_hour)
    )
    assert np.mean(errors == 0) >= 0.9 > 0.5 > np.mean(without == 0)


def test_a_day_whose_hours_lie_in_two_files_is_whole(read):
    periods = AIR.rolling(7).agg(["max", "min"])[::6].add_prefix("t").assign(temp=HOURS)
    table = periods.shift(6, "h").tz_localize("UTC")
    parts = [
        table[first:last].to_csv()
        for first, last in (("2021-07-09", None), (None, "2021-07-04"), ("2021-07-05", "2021-07-08"))
    ]
    assert read(*parts, utc_offset=-6, unit="C") == read(table.to_csv(), utc_offset=-6, unit="C")
    assert "2021-07-04, 2021-07-08" in read(*parts[:2], utc_offset=-6, unit="C")[1]["incomplete_days"]


def observer(table, times):
    """GHCN's long form."""
    return "".join(
        f"USC00999901,{day:%Y%m%d},{name.upper()},{value * 10:.0f},,,7,{time}\n"
        for (day, row), time in zip(table.iterrows(), times, strict=True)
        for name, value in row.dropna().items()
    )


def test_only_a_morning_observers_maxima_are_dated_back(read):
    days = YEAR[:40]
    filed = days.assign(tmax=np.r_[days["tmax"][:20], days["tmax"].iloc[19] - 3, days["tmax"][20:-1]])
    file = observer(filed, ["1700"] * 20 + ["0700"] * 10 + [""] + ["700"] * 9)
    for options in ({}, {"stamp": "morning_end"}):
        assert read(file, **options)[0] == as_days(days.assign(tmax=days["tmax"][:-1]))
    assert read(file, stamp="as_written")[0] == as_days(filed.round(1))


def test_maxima_that_their_observer_dated_back_are_not_moved_twice(read):
    assert "as_written" in refusal(read, observer(YEAR, ["0700"] * 365)).detail
    late = observer(YEAR.assign(tmax=YEAR["tmax"].shift(1)), ["0700"] * 365)
    assert read(late)[0] == as_days(YEAR.assign(tmax=YEAR["tmax"][:-1]))


def test_a_name_may_say_which_24_hours_its_column_covers(read):
    names = [f"{word} temperature in 24 hours to 9am (°C)" for word in ("Maximum", "Minimum")]
    file = YEAR.assign(tmax=YEAR["tmax"].shift(1)).set_axis(names, axis=1).to_csv()
    assert read(file)[0] == as_days(YEAR.assign(tmax=YEAR["tmax"][:-1]))


@pytest.mark.parametrize("times", [["23:53"], ["23:00", "00:00", "14:00"]])
def test_lone_readings_are_no_means(read, times):
    rows = "".join(f"{day:%Y-%m-%d} {times[day.day % len(times)]},{value}\n" for day, value in YEAR["tmin"].items())
    assert refusal(read, f"time,temp\n{rows}").code == "one_reading_a_day"


@pytest.mark.parametrize("name", ["tmax_source", "source"])
def test_days_filled_from_a_forecast_are_left_out(read, name):
    table = YEAR[["tmax"]][:9].assign(**{name: ["obs"] * 7 + ["metar dwd_mosmix", "fcst"]})
    days, warnings = read(table.to_csv(), unit="C")
    assert (days, "2001-01-08 to 2001-01-09" in warnings["provider_flags"]) == (as_days(table[:7]), True)
