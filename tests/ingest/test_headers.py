"""Headers of several rows, and tables that follow each other. The values are made up."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from degreedesk.errors import Refusal
from tests.service.stations.steps import as_days, refusal, weather

DAYS = weather("temperate", 60)
TITLE = '"TOA5","Field","CR1000","12","CR1000.Std.32","CPU:a.CR1","3","Daily"\n'
# A name, its unit and its statistic. Each follows the weather, so only the header can tell it from the air.
DECOYS = [
    ("SoilT_10cm_Avg", "Deg C", "Avg"),
    ("SoilT_Max", "Deg C", "Max"),
    ("PTemp_C_Min", "Deg C", "Min"),
    ("PTemp", "Deg C", "Smp"),
    ("Water_Temp_Avg", "Deg C", "Avg"),
    ("T107_C_Max", "Deg C", "Max"),
    ("Tsoil", "degC", "Min"),
    ("DewPt_Avg", "Deg C", "Avg"),
    ("RH_Max", "%", "Max"),
    ("BattV_Min", "Volts", "Min"),
    ("AirTC_Std", "Deg C", "Std"),
]
AIR = [
    [("AirTC_Max", "Deg C", "Max"), ("AirTC_Min", "Deg C", "Min")],
    [("Tair_max", "°C", "Max"), ("Tair_min", "°C", "Min")],
    [("Air_Temp_C_Max", "", "Max"), ("Air_Temp_C_Min", "", "Min")],
    [],
]


def body(table, stamp="%Y-%m-%d"):
    return table.to_csv(header=False, date_format=stamp)


@settings(max_examples=60)
@given(
    air=st.sampled_from(AIR),
    decoys=st.lists(st.sampled_from(DECOYS), min_size=1, max_size=4, unique=True),
    rows=st.sampled_from([(0,), (0, 1), (0, 2), (0, 1, 2), (0, 2, 1), (0, 1, 2, 3)]),
    is_logger=st.booleans(),
    hours=st.sampled_from([24, 24 + 9]),
    order=st.randoms(use_true_random=False),
)
def test_a_loggers_air_is_read_on_its_days_or_refused(read, air, decoys, rows, is_logger, hours, order):
    columns = dict(zip(air, (DAYS["tmax"], DAYS["tmin"]), strict=False))
    columns |= {decoy: DAYS.mean(axis=1).round(1) + at for at, decoy in enumerate(decoys)}
    headings = order.sample(list(columns), len(columns))
    table = pd.DataFrame({heading: columns[heading] for heading in headings})
    if is_logger:
        # A row is written when its 24 hours end: at midnight, or on the morning whose minimum it has.
        table = table.apply(lambda column: column.shift(-1) if hours > 24 and column.name in air[1:] else column)
        table.index += pd.Timedelta(hours=hours)
    first = ("TIMESTAMP" if is_logger else "Date", "TS", "", "")
    header = "".join(",".join([first[at], *((*heading, "HMP60")[at] for heading in headings)]) + "\n" for at in rows)
    file = TITLE * is_logger + header + body(table, "%Y-%m-%d %H:%M:%S")
    expected = as_days(DAYS.assign(tmin=DAYS["tmin"][1:]) if is_logger and hours > 24 else DAYS)
    try:
        assert read(file)[0] == (expected if air else None)
    except Refusal as error:
        assert error.code == "no_temperature_column"
        assert not air or 3 in rows
        assert not air or read(file, tmax_column=air[0][0], tmin_column=air[1][0])[0] == expected


@pytest.mark.parametrize(
    "header",
    [
        ",Air,Air,Soil,Soil\nDate,Max,Min,Max,Min",
        "Date,Temp,Temp,Temp,Temp\n,Air,Air,Water,Water\n,Max,Min,Max,Min",
        "Variable,Air temperature,Air temperature,Soil temperature,RH\nUnit,°C,°C,°C,%\nStatistic,Max,Min,Max,Min",
        "Date,Tmax,Tmin,Max,Min\n-,-,-,%,%",
        "Date,Tmax,Tmin,Tmax,Tmin\n,2 m,2 m,5 cm,5 cm\nyyyy-mm-dd,°C,°C,°C,°C",
        ",Hi,Low,In,Dew\nDate,Temp,Temp,Temp,Pt.",
    ],
)
def test_every_row_of_a_header_counts(read, header):
    assert read(f"{header}\n{body(DAYS.assign(a=DAYS['tmax'] + 2, b=DAYS['tmin'] + 3))}")[0] == as_days(DAYS)


@pytest.mark.parametrize("above", ["Sensor,Soil,Soil", "Name,SoilT,SoilT\nUnit,°C,°C", ",Panel temp,"])
def test_a_label_of_something_else_is_named_in_the_refusal(read, above):
    file = f"{above}\nDate,Max,Min\n{body(DAYS)}"
    assert any(word in refusal(read, file).detail.lower() for word in ("soil", "panel"))
    assert read(file, tmax_column="Max", tmin_column="Min")[0] == as_days(DAYS)


@pytest.mark.parametrize("header", ["TIMESTAMP,RECORD,AirT_Max,AirT_Min", "TIMESTAMP,n,AirT_Max,AirT_Min\nTS,,C,C"])
def test_a_loggers_table_is_known_without_its_title(read, header):
    table = DAYS.assign(record=range(60))[["record", "tmax", "tmin"]].shift(1, "D")
    assert read(f"{header}\n{body(table)}")[0] == as_days(DAYS)


def test_a_bare_statistic_under_an_unknown_variable_needs_to_be_named(read):
    file = f"Variable,TS_1_1\nDate,Avg\n{body(DAYS['tmin'])}"
    assert "'TS_1_1'" in refusal(read, file).detail
    assert read(file, tavg_column="Avg")[0] == as_days(DAYS["tmin"].to_frame("tavg"))
    assert read(f"my_station.csv,,\nDate,Max,Min\n{body(DAYS)}")[0] == as_days(DAYS)


def test_too_many_tables_are_refused_and_none_is_dropped(read):
    tables = [DAYS[at : at + 1][["tmax", "tmin"][:: (-1) ** at]].to_csv() for at in range(11)]
    assert read("".join(tables[:10]), unit="C")[0] == as_days(DAYS[:10])
    assert refusal(read, "".join(tables)).code.status == 413


def test_a_loggers_one_sample_a_day_is_no_mean(read):
    file = "TIMESTAMP,AirTC\nTS,Deg C\n,Smp\n" + body(DAYS["tmin"], "%Y-%m-%d 00:00")
    assert refusal(read, file).code == "one_reading_a_day"


def test_the_time_of_the_maximum_shows_which_day_a_row_is_of(read):
    table = DAYS.assign(when=DAYS.index + pd.to_timedelta(12 + np.arange(60) % 5, "h"))
    assert read(table.set_axis(table.index + pd.Timedelta(days=1)).to_csv())[0] == as_days(DAYS)
    assert read(table.to_csv())[0] == as_days(DAYS)


@pytest.mark.parametrize("length", [60, 900])
def test_each_of_two_tables_is_read_under_its_own_header(read, length):
    days = weather("temperate", length)
    second = days[-20:].assign(rain=0)[["tmin", "tmax", "rain"]]
    assert read(f"{days[:-20].to_csv()}\n{second.to_csv()}")[0] == as_days(days)
    found, warnings = read(f"{days.to_csv()}\n{second[['rain']].to_csv()}")
    assert (found, f"line {length + 3}" in warnings["rows_not_read"]) == (as_days(days), True)


def test_a_second_table_is_read_under_its_own_title(read):
    file = f"Air temperature\n{DAYS.to_csv()}\nSoil temperature\n{DAYS['tmin'].rename('avg').to_csv()}"
    assert "'soil'" in refusal(read, file).detail
