"""Tables in many layouts. The values are made up."""

import contextlib
import gzip
from datetime import date, timedelta

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from degreedesk.errors import Refusal
from tests.service.stations.steps import zipped

ALL, EXTREMES, MEAN = (10.0, -5.0, 2.5), (10.0, -5.0, None), (None, None, 2.5)
JMA = ",東京,東京,東京,東京\n年月日,平均気温(℃),平均気温(℃),最高気温(℃),最高気温(℃)\n,,品質情報,,品質情報\n"
LAYOUTS = {
    "jma": ((JMA + "2020/1/15,2.5,8,10.0,4\n").encode("cp932"), MEAN),
    "bom": (
        "Product code,Bureau of Meteorology station number,Year,Month,Day,Maximum temperature (Degree C),"
        "Days of accumulation of maximum temperature,Quality\nI,066062,2020,01,15,10.0,1,N\nI,066062,2020,01,16,12,2,Y",
        (10.0, None, None),
    ),
    "meteoswiss": ("station_abbr;reference_timestamp;tre200d0;tre200dx;tre200dn\nBER;15.01.2020 00:00;2.5;10;-5", ALL),
    "geosphere": ("time,station,tlmax,tlmin,tl_mittel,tsmin\n2020-01-15T00:00+00:00,105,10,-5,2.5,-9", ALL),
    "met_eireann": (
        "Station Name: X\nLatitude:53.4  ,Longitude: -6.2\n\ndate:  -  00 to 00 utc\nmaxtp: -  Maximum Air "
        "Temperature (C)\n\ndate,ind,maxtp,ind,mintp,igmin,gmin,soil\n15-jan-2020,0,10.0,1,-5.0,0,-8, ",
        EXTREMES,
    ),
    "fmi": (
        "Havaintoasema,Vuosi,Kuukausi,Päivä,Aika [Paikallinen aika],Ilman keskilämpötila [°C],Ylin lämpötila [°C],"
        "Alin lämpötila [°C],Maanpintaminimi [°C]\nOulu,2020,1,15,02:00,2.5,10,-5,-\nOulu,2020,1,15,08:00,-,-,-,-9",
        ALL,
    ),
    "seklima": (
        "Navn;Stasjon;Tid(norsk normaltid);Maksimumstemperatur (døgn);Minimumstemperatur (døgn);Middeltemperatur "
        "(døgn)\nOslo;SN18700;15.01.2020;10;-5;2,5\nData er gyldig per 18.03.2023 (CC BY 4.0);;;;;",
        ALL,
    ),
    "frost": (
        "sourceId,referenceTime,elementId,value,unit\nSN1,2020-01-15T00:00:00.000Z,mean(air_temperature P1D),2.5,degC\n"
        "SN1,2020-01-15T00:00:00.000Z,sum(precipitation_amount P1D),7,mm",
        MEAN,
    ),
    "visual_crossing": ("name,datetime,tempmax,tempmin,temp,feelslikemax,dew\nX,2020-01-15,10,-5,2.5,8,1", ALL),
    "mesonet": ("station,day,max_temp_f,min_temp_f,max_dewpoint_f,climo_high_f\nDSM,2020-01-15,50,23,9,31", EXTREMES),
    "lcd": (
        "STATION,DATE,HourlyDryBulbTemperature,DailyMaximumDryBulbTemperature,DailyMinimumDryBulbTemperature\n"
        "7,2020-01-15T22:51:00,1,,\n7,2020-01-15T23:59:00,,10.0,-5.0\n7,2020-01-16T23:59:00,,11s,",
        EXTREMES,
    ),
    "two_header_rows": ("Date,Temperature (°F),,Dew Point (°F),\n,Max,Min,Max,Min\n1/15/2020,50,23,9,3", EXTREMES),
    "unit_row": ("date;Tmax;Tmin\n;°F;°F\n15 January 2020;50;23", EXTREMES),
    "unit_in_title": ("Temperatures in Fahrenheit\nDate\tHigh\tLow\nJan 15, 2020\t50\t23", EXTREMES),
    "unit_in_cells": ("date,high,low\n2020-01-15,50 °F,23 °F", EXTREMES),
    "degrees_f": ("Date,Mean temperature (degrees F)\n2020-01-15,36.5", MEAN),
    "kelvin": ("date,tmax,tmin\n2020-01-15,283.15,268.15", EXTREMES),
    "both_units": ("date,maxtempF,maxtempC,mintempF,mintempC\n2020-01-15,50,10,23,-5", EXTREMES),
    "german": ("Datum;Höchsttemperatur;Tiefsttemperatur\n15.01.2020;10;-5", EXTREMES),
    "french": ("Date;Température maximale (°C);Température minimale\n15 janv. 2020;10;-5".encode("cp1252"), EXTREMES),
    "minute": ("min, tmax (C), tavg, year, month, day, hour\n55, 10, 2.5, 2020, 1, 15, 23", (10.0, None, 2.5)),
    "legend": (
        "NASA/POWER\nT2M_MAX Maximum (F)\nT2M_MIN Minimum (F)\nyear,doy,T2m Max,t2m_min\n2020,15,50,23",
        EXTREMES,
    ),
    "day_of_year": ("year yday tmax tmin\n2020 15 10 -5", EXTREMES),
    "excel_number": ("date,tavg\n43845,2.5", MEAN),
    "stray_quote": ('date,tavg,note\n2020-01-14,,"a\n2020-01-15,2.5,b"\n', MEAN),
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_layouts(read, name):
    file, expected = LAYOUTS[name]
    assert read(file)[0] == {"2020-01-15": expected}


@pytest.mark.parametrize(
    ("file", "code", "remedy", "expected"),
    [
        ("date,tavg\n01/02/2020,2.5", "ambiguous_dates", {"date_order": "mdy"}, MEAN),
        ("date,tmax,tmin\n2020-01-02,41,32", "unit_required", {"unit": "F"}, (5.0, 0.0, None)),
        ("Date Value\n2020-01-02 2.5", "no_temperature_column", {"tavg_column": "value"}, MEAN),
        ("2020-01-02,2.5,7", "no_temperature_column", {"tavg_column": "2"}, MEAN),
        ("date,temp,temp\n2020-01-02,7,2.5", "ambiguous_columns", {"tavg_column": "3"}, MEAN),
        ("date,tavg\n2020-01-02,2.5\n2020-01-03,k.A.", "unreadable_row", {"missing_value": ["k.A."]}, MEAN),
        ("city,date,tavg\nA,2020-01-02,2.5\nB,2020-01-03,7", "several_stations", {"source_station": "a"}, MEAN),
    ],
)
def test_a_refusal_names_the_option_that_mends_it(read, file, code, remedy, expected):
    with pytest.raises(Refusal) as refusal:
        read(file)
    assert refusal.value.code == code
    assert next(iter(remedy)) in refusal.value.detail
    assert read(file, **remedy)[0] == {"2020-01-02": expected}


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("2020-01-01,5,1\n2020-01-02,5,5,1,2", "Line 3: the row has 5 cells"),
        ("2020-01-01,5,1\n2020-01-02,5", "Line 3: the row has 2 cells"),
        ("2021-02-28,5,1\n2021-02-29,5,1", "Line 3: '2021-02-29'"),
        ("2020-01-01,5,1\nsoon,5,1", "Line 3: 'soon'"),
        ("2020-01-01,5,1\n2020-01-02,inf,1", "Line 3: 'inf'"),
        ("13/01/2020,5,1\n01/14/2020,5,1", "different orders"),
        ("\n".join(f"2020-0{month}-01,5,1" for month in range(1, 9)), "monthly"),
        ("\n".join(f"2020-01-0{day},1,5" for day in range(1, 9)), "swapped"),
        ("", "no rows"),
    ],
)
def test_what_cannot_be_trusted_is_refused(read, rows, cause):
    with pytest.raises(Refusal, match=cause):
        read("date,tmax,tmin\n" + rows)


def test_hours_become_days_across_clock_changes(read):
    hours = {
        "2021-03-28": [hour for hour in range(24) if hour != 2],
        "2021-06-01": range(20),
        "2021-10-31": [*range(24), 2],
    }
    file = "time,temp (C)\n" + "".join(f"{day} {hour:02}:00,{hour}\n" for day in hours for hour in hours[day])
    days, warnings = read(file)
    assert days == {"2021-03-28": (23, 0, round(274 / 23, 6)), "2021-10-31": (23, 0, 278 / 25)}
    assert "2021-06-01" in warnings["incomplete_days"]
    assert read(file, min_hours=20)[0]["2021-06-01"] == (19, 0, 9.5)


def test_an_archive_is_merged_and_its_notes_are_named(read):
    members = {"a": "date,tmax\n2020-01-15,10", "b": gzip.compress(b"date,tmin\n2020-01-15,-5"), "notes": "Hello"}
    days, warnings = read(zipped(members))
    assert days == {"2020-01-15": EXTREMES}
    assert "notes" in warnings["files_skipped"]


@pytest.mark.parametrize(
    "make",
    [
        lambda: gzip.compress(bytes(2**20)) * 200,
        lambda: b"date,tavg\n" + b"\n" * 2_000_001,
        lambda: b"," * 100_000,
        lambda: zipped({"xl/workbook.xml": "", "s.xml": '<row r="1"><c r="XFD1048576"><v>1</v></c></row>'}),
    ],
    ids=["unpacked", "rows", "line", "cells"],
)
def test_limits(read, make):
    with pytest.raises(Refusal) as refusal:
        read(make())
    assert refusal.value.code.status == 413


@settings(max_examples=60)
@given(
    start=st.dates(date(1900, 1, 1), date(2020, 1, 1)),
    tenths=st.lists(st.integers(20, 140), min_size=1, max_size=30),
    separator=st.sampled_from([",", ";", "\t", "|", "  "]),
    spelling=st.sampled_from(["%Y-%m-%d", "%Y%m%d", "%d.%m.%Y", "%m/%d/%Y", "%d-%b-%Y"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252", "mac_roman"]),
    end=st.sampled_from(["\n", "\r\n", "\r", "\n\n"]),
    order=st.permutations(range(3)),
    mark=st.sampled_from(".,"),
    title=st.sampled_from(["", "Daily max and min, Zürich\n\n"]),
    step=st.sampled_from([1, -1]),
)
def test_saving_again_changes_no_value(
    read, start, tenths, separator, spelling, encoding, end, order, mark, title, step
):
    days = {start + timedelta(at): (value / 10, (value - 65) / 10, None) for at, value in enumerate(tenths)}
    number = ('"{}"' if separator == mark else "{}").format
    rows = [
        [day.strftime(spelling), *(number(str(value).replace(".", mark)) for value in values[:2])]
        for day, values in days.items()
    ]
    lines = [separator.join(row[at] for at in order) for row in [["Date", "TMAX(°C)", "Tmin(°C)"], *rows[::step]]]
    try:
        assert read((title + end.join(lines)).encode(encoding))[0] == {str(day): days[day] for day in days}
    except Refusal as error:
        assert error.code == "ambiguous_dates"
        assert all(day.day <= 12 for day in days)


@settings(max_examples=150)
@given(
    name=st.sampled_from(sorted(LAYOUTS)),
    at=st.integers(0, 300),
    cut=st.integers(0, 4),
    junk=st.binary(max_size=4) | st.text('0123456789,;"\n -:e²٣', max_size=6).map(str.encode),
)
def test_damage_is_read_or_refused_and_never_crashes(read, name, at, cut, junk):
    file = LAYOUTS[name][0]
    file = file.encode() if isinstance(file, str) else file
    at %= len(file)
    with contextlib.suppress(Refusal):
        days, _ = read(file[:at] + junk + file[at + cut :])
        assert all(value is None or -90 <= value <= 58 for values in days.values() for value in values)
