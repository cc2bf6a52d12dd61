"""Planted faults are named by date, and real extremes pass."""

import pandas as pd
import pytest

from tests.service.stations.steps import OTHER_UNITS, as_days, refusal, weather

SOUND = weather("temperate", 730)
JULY = slice("2001-07-11", "2001-07-14")


def dates_in(warnings):
    return {code: text.rpartition(": ")[2].rstrip(".") for code, text in warnings.items()}


@pytest.mark.parametrize("size", [-26, 26])
@pytest.mark.parametrize(
    ("first", "last"), [("2001-01-01", "2001-01-02"), ("2001-04-03", "2001-04-09"), ("2002-12-29", "2002-12-31")]
)
def test_spikes_of_several_days_and_at_either_end(read, size, first, last):
    table = SOUND.copy()
    table[first:last] += size
    days, warnings = read(table.round(1).to_csv(), unit="C", check_scale=False)
    assert (dates_in(warnings), len(days)) == ({"spikes": f"{first} to {last}"}, 730)


@pytest.mark.parametrize(("unit", "zero"), [("C", 0), ("F", 32), ("F", 0)])
@pytest.mark.parametrize("columns", [["tmax", "tmin"], ["tmin"]])
def test_zeros_for_missing_are_left_out_unless_the_client_insists(read, unit, zero, columns):
    table = OTHER_UNITS.get(unit, pd.DataFrame.copy)(SOUND).round(2)
    table.loc[JULY, columns] = zero
    days, warnings = read(table.to_csv(), unit=unit, check_scale=False)
    assert dates_in(warnings) == {"zeros_for_missing": "2001-07-11 to 2001-07-14"}
    assert sum(tmin is not None for _, tmin, _ in days.values()) == 726
    assert read(table.to_csv(), unit=unit, check_scale=False, check_values=False)[0]["2001-07-12"][1] is not None


def test_one_days_zeros_are_set_against_the_stored_days(station):
    station.upload(SOUND[:"2002-07-10"].to_csv())
    problem = station.send([{"date": "2002-07-11", "tmax": 0, "tmin": 0}], check_scale=False).json()
    assert (problem["code"], "zero" in problem["detail"]) == ("no_values", True)


def test_equal_extremes(read):
    table = SOUND.copy()
    table.loc[JULY, "tmin"] = table["tmax"]
    table.loc["2002-03-03", "tmax"] = table.loc["2002-03-03", "tmin"]
    days, warnings = read(table.to_csv(), unit="C")
    assert days == as_days(table.drop(table[JULY].index))
    assert "2001-07-11 to 2001-07-14" in warnings["equal_extremes"]
    assert "2002-03-03" in warnings["equal_extremes"]
    same = SOUND.assign(tmin=SOUND["tmax"])
    assert refusal(read, same.to_csv()).code == "identical_extremes"
    assert read(same.to_csv(), check_values=False)[0] == as_days(same)


def test_a_program_may_send_its_mean_as_both_extremes(station):
    days = [{"date": day, "tmax": tmax, "tmin": tmax} for day, (tmax, *_) in as_days(SOUND[:60]).items()]
    report = station.upload(days)
    assert (report["days"], report["warnings"]) == (60, [])


def test_lost_signs(read):
    means = (SOUND.mean(axis=1) - 5).round(1).rename("tavg")
    cold = (means + 7).abs()["2001-01-05":"2001-02-20"].idxmin()
    one_lost = means.mask(means.index == cold, -means)
    assert dates_in(read(one_lost.to_csv(), unit="C")[1]) == {"lost_signs": str(cold.date())}
    assert refusal(read, means.abs().to_csv(), unit="C").code == "lost_signs"
    assert read(means.abs().to_csv(), unit="C", check_values=False) == (as_days(means.abs().to_frame()), {})


@pytest.mark.parametrize("unit", ["F", "tenths"])
def test_whole_numbers_in_another_unit_among_decimals(read, unit):
    means = SOUND.mean(axis=1).round(1).rename("tavg")[:380]
    means[-8:] = [1.3, 0.7, 1.6, 2.1, 0.9, 1.5, 0.6, 1.8]
    days, warnings = read(pd.concat([means[:-8], OTHER_UNITS[unit](means[-8:]).round()]).to_csv(), unit="C")
    assert (days, list(warnings)) == (as_days(means[:-8].to_frame()), ["scale_change"])


@pytest.mark.parametrize(
    ("name", "first", "last"),
    [
        ("paris_montsouris", "2003-06-01", "2003-08-12"),
        ("chicago_ohare", "1984-06-01", "1985-01-20"),
        ("usw00024022", "1990-01-01", "1995-12-31"),
        ("ecad_3253", "1964-10-05", "1966-10-04"),
        ("ecad_2942", "1999-09-15", "2001-09-13"),
        ("usw00014860", "1995-01-01", "1996-12-31"),
        ("usw00014737", "1977-09-27", "1981-11-04"),
    ],
)
def test_real_heat_waves_cold_snaps_and_thaws_pass(read, shared, name, first, last):
    table = pd.read_csv(shared / f"panel/{name}.csv.gz", index_col="date", parse_dates=True)[first:last]
    assert read(table.to_csv(), unit="C") == (as_days(table), {})


def test_another_stations_file_is_refused_or_warned_of(station):
    station.upload(SOUND.to_csv())
    other = (SOUND - 2).round(1).to_csv()
    for dry_run in (True, False):
        response = station.send(other, dry_run=dry_run)
        assert (response.status_code, response.json()["code"], station.get()["revision"]) == (409, "other_station", 1)
    report = station.upload(other, if_different="warn")
    [warning] = [found["message"] for found in report["warnings"] if found["code"] == "other_station"]
    assert "730 differ" in warning
    assert "-2.0 C" in warning


def test_extremes_that_displace_another_stations_means_are_refused(station):
    station.upload(SOUND.mean(axis=1).round(1).rename("tavg").to_csv())
    assert station.send((SOUND + 3).to_csv()).status_code == 409
    assert station.send(SOUND.to_csv()).status_code == 201


def test_corrections_and_rounding_are_no_other_station(station):
    station.upload(SOUND.to_csv())
    corrected = SOUND.round()
    corrected.iloc[::40] += 2
    codes = [found["code"] for found in station.upload(corrected.to_csv())["warnings"]]
    assert codes == ["unit_inferred", "values_corrected"]
