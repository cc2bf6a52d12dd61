import gzip
from datetime import date

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.ingest.forecasts.steps import CELSIUS, DAYS, HOURS, ISSUED, TABLE, days_of, read, refusal, warnings_of

EXTREMES = {day: (*values[:2], None) for day, values in DAYS.items()}
GIVEN = {"issued": ISSUED, "unit": "C"}


def ensemble(values, heading="member"):
    """From a row of daily means for each member."""
    rows = [
        f"{day},{member},{value}"
        for member, row in enumerate(values)
        for day, value in zip(DAYS, row, strict=False)
        if value is not None
    ]
    return "\n".join([f"date,{heading},tavg", *rows])


def hourly(step=1, **columns):
    return pd.DataFrame(columns or {"temperature": CELSIUS}, HOURS.rename("time"))[::step].to_csv()


@pytest.mark.parametrize(
    "files",
    [
        [TABLE],
        [gzip.compress(TABLE.replace(",", ";").encode("utf-16"))],
        [TABLE.replace("date", "forecast_date")],
        [pd.DataFrame(EXTREMES, ["tmax", "tmin", "tavg"]).T[[name]].to_csv() for name in ("tmax", "tmin")],
        [{"days": [{"date": day, "tmax": high, "tmin": low} for day, (high, low, _) in DAYS.items()]}],
        [{"days": [{"date": day, "tmax": high, "tmin": low} for day, (high, low, _) in DAYS.items()]}],
    ],
)
def test_a_forecast_is_sent_as_observations_are(files):
    forecast = read(*files, **GIVEN)
    assert (days_of(forecast), forecast.members, forecast.source, forecast.warnings) == (EXTREMES, 1, None, ())
    assert np.isnan(forecast.spread).all()


def test_hours_and_longer_steps_become_days():
    assert days_of(read(hourly(), **GIVEN)) == DAYS
    coarse = read(hourly(3), **GIVEN)
    assert (days_of(coarse), set(warnings_of(coarse))) == (DAYS, {"coarse_steps"})


def test_hours_stamped_with_their_end_make_a_whole_first_day():
    rows = [f"{hour.date()},{hour.hour + 1},{value}" for hour, value in zip(HOURS, CELSIUS, strict=True)]
    assert days_of(read("\n".join(["date,hour,temperature", *rows]), **GIVEN)) == DAYS


@settings(max_examples=25)
@given(st.integers(2, 12), st.integers(0, 2**16), st.sampled_from(["member", "Ensemble member", "realization"]))
def test_an_ensemble_is_its_mean_and_spread_in_any_order_of_rows(members, seed, heading):
    random = np.random.default_rng(seed)
    values = random.normal(5, 3, (members, 3)).round(1)
    header, *rows = ensemble(values, heading).splitlines()
    forecast = read("\n".join([header, *random.permutation(rows)]), **GIVEN)
    assert forecast.members == members
    assert forecast.record.values[2] == pytest.approx(values.mean(axis=0))
    assert forecast.spread == pytest.approx(values.std(axis=0, ddof=1))


def test_members_that_stop_early_never_move_the_mean_silently():
    forecast = read(ensemble([[1, 1, 1], [3, 3, 3], [5, 5], [7]]), **GIVEN)
    assert [day[2] for day in days_of(forecast).values()] == [4, 3]
    warnings = warnings_of(forecast)
    assert "2026-01-15" in warnings["members_missing"] and "2026-01-16" in warnings["too_few_members"]
    assert refusal(ensemble([[1], [None, 2], [None, None, 3]]), **GIVEN).code == "too_few_members"


def test_a_row_for_each_element_may_have_padded_names():
    table = "date,variable,value\n2026-01-14, air_temperature ,1\n2026-01-15,air_temperature,2\n2026-01-15,rain,9\n"
    assert [day[2] for day in days_of(read(table, **GIVEN)).values()] == [1, 2]


def test_an_ensembles_statistics_are_not_members():
    table = ensemble([[4, 4, 4], [6, 6, 6], [1, 1, 1]]).replace(",2,1", ",spread,1")
    forecast = read(table, **GIVEN)
    assert (forecast.members, days_of(forecast)[ISSUED][2], set(warnings_of(forecast))) == (2, 5, {"rows_not_read"})


def test_members_under_an_unknown_heading_are_refused_until_it_is_named():
    daily = ensemble([[4, 4, 4], [6, 6, 6]], "scenario")
    by_hour = hourly(temperature=CELSIUS, scenario=0) + hourly(temperature=np.add(CELSIUS, 1), scenario=1)
    for table in (daily, by_hour):
        assert "`member_column`" in refusal(table, **GIVEN).detail
        assert read(table, member_column="scenario", **GIVEN).members == 2


def test_members_may_stand_side_by_side_as_in_open_meteos_csv():
    place = "latitude,longitude,elevation,utc_offset_seconds,timezone\n41.9,-87.9,200,{},GMT\n\n"
    names = ["temperature_2m (°C)", "temperature_2m_member01 (°C)", "temperature_2m_member02 (°C)"]
    table = hourly(**{name: np.add(CELSIUS, by) for name, by in zip(names, (-1, -1, 2), strict=True)})
    forecast = read(place.format(0) + table, issued=ISSUED)
    assert (forecast.members, forecast.source, days_of(forecast)) == (3, "Open-Meteo", DAYS)
    assert set(warnings_of(forecast)) == {"utc_dates"}
    local = read(place.format(-21600) + table, issued=ISSUED, utc_offset=-6)
    assert (days_of(local), local.warnings) == (DAYS, ())
    assert days_of(read(f"date,member1,member2\n{ISSUED},4,6", **GIVEN)) == {ISSUED: (None, None, 5)}


@pytest.mark.parametrize(
    "heading", ["issued,date", "init_time,target", "reference_time,valid_time", "forecast_date,date"]
)
def test_a_table_states_its_issue_and_of_several_one_is_picked(heading):
    one = f"{heading},tavg (C)\n2026-01-13,2026-01-14,1\n2026-01-13,2026-01-15,2\n"
    assert read(one).issued == date(2026, 1, 13)
    assert refusal(one, issued="2026-01-11").code == "issued_contradiction"
    two = one + "2026-01-14,2026-01-15,3\n"
    assert days_of(read(two, issued=ISSUED)) == {"2026-01-15": (None, None, 3)}
    assert "2026-01-13 to 2026-01-14. Set `issued`" in refusal(two).detail
    assert "none of 2026-01-15" in refusal(two, issued="2026-01-15").detail


def test_of_two_runs_on_one_day_the_later_is_read():
    forecast = read("issued,date,tavg (C)\n2026-01-14 12:00,2026-01-15,2\n2026-01-14 00:00,2026-01-15,1\n")
    assert (days_of(forecast)["2026-01-15"][2], set(warnings_of(forecast))) == (2, {"several_runs"})


@pytest.mark.parametrize(
    ("table", "issued", "code"),
    [
        (TABLE, None, "issued_required"),
        (TABLE, "2026-01-17", "forecast_in_the_past"),
        (TABLE, "2025-01-14", "forecast_too_long"),
        (ensemble([[1]] * 201), ISSUED, "too_many_members"),
        (ensemble([[1], [2]]).replace(",0,", ",,"), ISSUED, "unreadable_row"),
        ("issued,date,tavg\n2026-01-14,2026-01-14,1\n,2026-01-15,1", ISSUED, "unreadable_row"),
        (TABLE.replace("tmax,tmin", "tmin,tmax"), ISSUED, "crossed_extremes"),
        ("date,tavg\n2026-01-14,NA\n", ISSUED, "no_values"),
    ],
    ids=lambda value: value if str(value).isidentifier() else "",
)
def test_refusals(table, issued, code):
    assert refusal(table, issued=issued, unit="C").code == code


def test_a_forecast_that_starts_long_after_its_issue_is_warned_of():
    assert "10 days after" in warnings_of(read(TABLE, issued="2026-01-04", unit="C"))["late_start"]
