import numpy as np
import pandas as pd
import pytest

import degreedesk as dd

pytestmark = pytest.mark.filterwarnings("error::degreedesk.DegreedeskWarning")

DAYS = pd.date_range("2020-01-01", "2021-12-31")
MEANS = pd.Series(10 - 9 * np.cos(np.arange(731) / 58.1) + np.random.default_rng(1).normal(0, 3, 731), DAYS).round(1)


def assert_is_the_series(station):
    read = station.to_frame()["mean"]
    assert read.index.tolist() == DAYS.tolist()
    assert read.to_numpy() == pytest.approx(MEANS.to_numpy(), abs=1e-9)


def test_a_station_of_maxima_alone_serves_that_element():
    with pytest.warns(dd.DegreedeskWarning, match="daily mean"):
        station = dd.read_station(MEANS.rename("TMAX"), unit="C")
    assert repr(station).endswith(": tmax from 2020-01-01 to 2021-12-31>")
    highest = dd.observed_index(station, dd.Index("MAXIMUM", "2020-01-01", "2021-12-31", element="tmax"))
    assert (highest.value, highest.reached[0].start) == (MEANS.max(), MEANS.idxmax().date())
    with pytest.raises(dd.DegreedeskError, match="no day with a daily mean"):
        dd.observed_index(station, dd.Index("CAT", "2020-01-01", "2020-01-31"))


def test_a_doubted_day_is_missing_until_it_is_vouched_for():
    spiked, july = MEANS.mask(MEANS.index == "2021-07-10", 49), dd.Index("MAXIMUM", "2021-07-01", "2021-07-31")
    with pytest.warns(dd.DegreedeskWarning, match="check_values=false"):
        station = dd.read_station(spiked, unit="C")
    with pytest.raises(dd.DegreedeskError, match="2021-07-10"):
        dd.observed_index(station, july)
    day = station.to_frame().loc["2021-07-10"]
    assert (day["tavg"], np.isnan(day["mean"]), day["doubted"]) == (49, True, "tavg")
    vouched = dd.read_station(spiked, unit="C", check_values=False)
    assert (dd.observed_index(vouched, july).value, vouched.id != station.id) == (49, True)


def test_a_forecast_is_read_in_the_unit_that_fits_the_station():
    station = dd.read_station(MEANS * 1.8 + 32, unit="F")
    frost = pd.Series([19, 17, 20], pd.date_range("2022-01-01", periods=3))
    with pytest.warns(dd.DegreedeskWarning, match="Fahrenheit"):
        forecast = dd.read_forecast(frost, station, issued="2022-01-01")
    assert forecast.to_frame()["mean"].max() < 0


def test_days_to_come_are_no_observations():
    with pytest.raises(dd.DegreedeskError, match="still to come"):
        dd.read_station(MEANS[:20].set_axis(pd.date_range(pd.Timestamp.now().date(), periods=20)), unit="C")


SAME_SERIES = {
    "plain": MEANS,
    "backwards": MEANS[::-1],
    "named after a town": MEANS.rename("Birmingham"),
    "local midnight": MEANS.tz_localize("Asia/Tokyo"),
    "periods": MEANS.to_period("D"),
    "dates": MEANS.set_axis(DAYS.date),
    "text dates": MEANS.set_axis(DAYS.strftime("%d/%m/%Y")),
    "single precision": MEANS.astype("float32"),
    "extremes": pd.DataFrame({"tmax": MEANS + 4, "tmin": MEANS - 4}).rename_axis("when"),
    "a column of dates": pd.DataFrame({"date": DAYS, "tavg": MEANS.to_numpy()}),
}


@pytest.mark.parametrize("source", SAME_SERIES.values(), ids=SAME_SERIES)
def test_pandas_is_read_however_it_is_indexed(source):
    assert_is_the_series(dd.read_station(source, unit="c"))


def test_a_unit_is_stated_or_else_guessed_aloud():
    fahrenheit = MEANS * 1.8 + 32
    assert_is_the_series(dd.read_station(fahrenheit.rename("Chicago (°F)")))
    with pytest.warns(dd.DegreedeskWarning, match="^unit_inferred") as caught:
        station = dd.read_station(fahrenheit)
    assert_is_the_series(station)
    assert ([warning.code for warning in station.warnings], caught[0].filename) == (["unit_inferred"], __file__)


def test_a_skipped_day_and_a_missing_code_are_gaps_that_move_no_other_day():
    source = MEANS.drop(DAYS[10]).mask(lambda series: series.index == DAYS[20], -77.0)
    with pytest.warns(dd.DegreedeskWarning, match="^missing_days"):
        read = dd.read_station(source, unit="C", missing_value=-77).to_frame()["mean"]
    assert read.index[read.isna()].tolist() == [DAYS[10], DAYS[20]]
    assert read.iloc[-1] == MEANS.iloc[-1]


def test_several_files_make_one_station(tmp_path):
    for name, values in {"tmax": MEANS + 4, "tmin": MEANS - 4}.items():
        values.rename(name).rename_axis("date").to_csv(tmp_path / f"{name}.csv")
    assert_is_the_series(dd.read_station([tmp_path / "tmax.csv", str(tmp_path / "tmin.csv")], unit="C"))


@pytest.mark.parametrize(
    ("source", "code"),
    [
        (MEANS.reset_index(drop=True), "no_date_column"),
        (MEANS.resample("MS").mean(), "monthly_data"),
        (MEANS.tz_localize("Asia/Tokyo").tz_convert("UTC"), "ambiguous_dates"),
        (pd.DataFrame({"date": DAYS.tz_localize("UTC").tz_convert("America/Chicago"), "tavg": 1}), "ambiguous_dates"),
        (pd.DataFrame({"tmax": MEANS[:3], "tmin": MEANS[:3] + 2}), "no_observations"),
        (MEANS.rename("berlin_min"), "ambiguous_columns"),
        (pd.DataFrame({"Berlin": MEANS, "Paris": MEANS}), "no_temperature_column"),
        (MEANS * np.nan, "no_values"),
        (MEANS.to_numpy(), "invalid_request"),
    ],
)
def test_what_could_be_misread_is_refused(source, code):
    with pytest.raises(dd.DegreedeskError) as refusal:
        dd.read_station(source, unit="C")
    assert refusal.value.code == code
