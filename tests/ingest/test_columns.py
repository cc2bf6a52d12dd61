"""A column is read only on evidence, and decoys never change the series."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from degreedesk.errors import Refusal
from degreedesk.ingest.record import TMAX
from degreedesk.ingest.words.vocabulary import meaning
from tests.service.stations.steps import as_days, refusal, weather

YEAR = weather("temperate", 365)
MEANS = YEAR.mean(axis=1).round(2)
RANDOM = np.random.default_rng(3)
OTHER_VALUES = {
    "indoors": (21 + MEANS / 12 + RANDOM.normal(0, 0.4, 365)).round(1),
    "rain": (RANDOM.exponential(4, 365) * (RANDOM.random(365) < 0.4)).round(1),
    "humidity": RANDOM.uniform(35, 95, 365).round(),
    "wind": RANDOM.gamma(4, 1.2, 365).round(1),
    "latitude": np.full(365, 40.5),
    "row": np.arange(365),
    "price": (30 + RANDOM.normal(0, 0.5, 365).cumsum()).round(2),
    "minute": RANDOM.integers(0, 60, 365),
}
NOT_AIR = "lat lon alt tp delta lot THI inTemp temp_in Temp_In(°C) tin soil_temp DewPoint_F daytemp dt rain value data"
VAGUE = "t tm tg max min avg mean high low hi lo temp"
TITLES = [
    "Heating report at base 65°F",
    "Converted from Fahrenheit",
    "Kelvin Grove, Brisbane",
    "Report, Fahrenheit",
    "Temperatures in Fahrenheit",
    "Accuracy 0.1 °C",
    "Max, Min",
    "Soil temperature and rain",
    "(c) 2024",
    "Days above 90 degrees F; T (K)",
]


@pytest.mark.parametrize("name", NOT_AIR.split())
def test_names_that_are_no_air_temperature(name):
    assert meaning(name) is None


@pytest.mark.parametrize("name", ["THi", "maxtp", "Max Out Temp", "TX in 0.1 °C", "Température max. de l'air", "mx2t"])
def test_names_of_the_maximum(name):
    assert meaning(name).element == TMAX


@pytest.mark.slow
@settings(max_examples=150)
@given(
    names=st.sampled_from([("tmax", "tmin"), ("Max", "Min"), ("TX (°C)", "TN (°C)"), ("tavg",), ("temp",), ("mean",)]),
    decoys=st.dictionaries(
        st.sampled_from(f"{NOT_AIR} {VAGUE}".split()), st.sampled_from(list(OTHER_VALUES)), max_size=4
    ),
    titles=st.lists(st.sampled_from(TITLES), max_size=2),
    days=st.sampled_from([slice(None), slice(45), slice(170, 260), slice(100, 125)]),
    order=st.randoms(use_true_random=False),
)
def test_decoys_and_titles_give_the_same_series_or_a_refusal(read, names, decoys, titles, days, order):
    clean = (YEAR if len(names) == 2 else MEANS.to_frame()).set_axis(names, axis=1)
    added = pd.DataFrame({name: OTHER_VALUES[kind] for name, kind in decoys.items()}, YEAR.index)
    table = pd.concat([clean, added], axis=1)[days]
    table = table.iloc[:, order.sample(range(table.shape[1]), table.shape[1])]
    try:
        found = read("".join(f"{title}\n" for title in titles) + table.to_csv())[0]
    except Refusal as error:
        assert error.code in ("ambiguous_columns", "unit_required")
        assert decoys or titles
        return
    expected = YEAR[days] if len(names) == 2 else MEANS[days].to_frame("tavg")
    assert found == as_days(expected)


@pytest.mark.parametrize("kind", ["rain", "humidity", "wind", "latitude", "row", "minute"])
def test_a_bare_name_needs_values_that_are_weather(read, kind):
    file = pd.DataFrame({"mean": OTHER_VALUES[kind]}, YEAR.index).to_csv()
    assert "tavg_column" in refusal(read, file, unit="C").detail


def test_a_bare_name_needs_a_yearly_cycle(read):
    anomalies = MEANS - MEANS.rolling(45, center=True, min_periods=1).mean()
    assert "no yearly cycle" in refusal(read, anomalies.rename("avg").round(1).to_csv(), unit="C").detail


def test_a_column_that_disagrees_is_passed_over_only_if_the_others_settle_the_mean(read):
    days, warnings = read(YEAR.assign(avg=OTHER_VALUES["wind"]).to_csv())
    assert (days, "'avg'" in warnings["columns_not_read"]) == (as_days(YEAR), True)
    file = YEAR.set_axis(["max", "min"], axis=1).assign(temp=OTHER_VALUES["indoors"]).to_csv()
    assert refusal(read, file).code == "ambiguous_columns"
    assert read(file, tmax_column="max", tmin_column="min")[0] == as_days(YEAR)


def test_a_title_about_something_else_needs_the_columns_named(read):
    file = "Daily soil temperature at 10 cm\n" + YEAR.to_csv()
    assert "'soil'" in refusal(read, file).detail
    assert read(file, tmax_column="tmax", tmin_column="tmin")[0] == as_days(YEAR)


def test_one_reading_a_day_is_no_mean(read):
    file = MEANS.rename("temp").to_csv(date_format="%Y-%m-%d 07:00")
    assert refusal(read, file).code == "one_reading_a_day"
    assert read(file, tavg_column="temp")[0] == as_days(MEANS.to_frame("tavg"))


def test_stations_side_by_side_are_chosen_by_the_row_above(read):
    file = ",Oslo,,Bergen,\ndate,tmax,tmin,tmax,tmin\n2020-01-15,1,-5,6,2\n"
    assert read(file, source_station="bergen")[0] == {"2020-01-15": (6, 2, None)}
    assert refusal(read, file).code == "ambiguous_columns"


def test_a_title_that_names_another_station_is_refused(read):
    file = "Station Name: Cork Airport\ndate,tavg\n2020-01-15,6\n"
    assert "Cork Airport" in refusal(read, file, source_station="Shannon").detail
    assert read(file, source_station="cork")[0] == {"2020-01-15": (None, None, 6)}


def test_the_report_claims_no_test_that_was_not_made(new_station):
    def reason(name):
        return new_station().upload(MEANS.rename(name).to_csv())["sources"][0]["elements"][0]["reason"]

    assert "move as temperatures" in reason("Mean")
    assert reason("Mean (°C)") == "Its name suggests it."


def test_the_report_says_what_was_read_and_why(station):
    table = (YEAR * 1.8 + 32).set_axis(["High (°F)", "Low"], axis=1).assign(temp=MEANS * 1.8 + 32)
    report = station.upload(table.to_csv(), tmin_column="Low")
    columns = {found["element"]: found for found in report["sources"][0]["elements"]}
    assert [(found["column"], found["unit"]) for found in columns.values()] == [(name, "F") for name in table]
    assert "agree" in columns["tmax"]["reason"]
    assert "request" in columns["tmin"]["reason"]
    assert "name" in columns["tmax"]["unit_reason"]
    assert "beside" in columns["tmin"]["unit_reason"]
    days = [*YEAR.index[[0, 1, 2, -1]], YEAR["tmin"].idxmin(), YEAR["tmax"].idxmax()]
    expected = as_days(YEAR.assign(tavg=MEANS).loc[days])
    assert {day["date"]: (day["tmax"], day["tmin"], day["tavg"]) for day in report["sample"]} == expected
