"""Bytes in each country's encoding, and what is sent in place of data."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pydantic import ValidationError

from degreedesk.ingest.formats.text import Text
from tests.service.stations.steps import as_days, refusal, weather

DAYS = weather("temperate", 1200)
HEADERS = {
    "cp1252": [
        "date;tmax (°C);tmin (°C)",
        "date;tmax °C;tmin °C",
        "Fecha;T. Máx (ºC);T. Mín (ºC)",
        "DATE;TMAXºC;TMINºC",
        "Dato;Høyeste;Laveste",
        "Päivämäärä;Ylin lämpötila [°C];Alin lämpötila [°C]",
        "Date;Température maximale;Température minimale",
    ],
    "mac_roman": ["date;Tmax°C;Tmin°C"],
    "cp850": ["date;tmax (°C);tmin (°C)"],
    "cp1250": ["Datum;Maximální teplota (°C);Minimální teplota (°C)"],
    "cp1251": ["Дата;Максимальная температура;Минимальная температура"],
    "cp932": ["年月日;最高気温(℃);最低気温(℃)", "date;tmax(℃);tmin(℃)"],
    "cp949": ["일시;최고기온(°C);최저기온(°C)", "날짜;최고기온;최저기온"],
    "gb18030": ["日期;最高气温(℃);最低气温(℃)", "日期;最高温度;最低温度"],
    **dict.fromkeys(["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"], ("date;tmax;tmin", "日期;最高;最低")),
    "utf-8": ["date;tmax (Â°C);tmin (Â°C)"],
}


def saved(header, table, encoding):
    return f"{header}\r\n{table.to_csv(header=False, sep=';')}".encode(encoding)


@pytest.mark.parametrize(("encoding", "header"), [(name, header) for name in HEADERS for header in HEADERS[name]])
def test_a_header_is_read_in_its_encoding(read, encoding, header):
    for days in (DAYS[:3], DAYS):
        assert read(saved(header, days, encoding), unit="C")[0] == as_days(days)


@pytest.mark.parametrize("encoding", ["cp1252", "mac_roman", "cp850"])
@pytest.mark.parametrize("header", ["date;tmax °F;tmin °F", "date;High (°F);Low (°F)", "date;tmax;tmin\r\n;°F;°F"])
def test_a_lone_degree_sign_keeps_its_unit(read, encoding, header):
    file = f"{header}\r\n2020-01-15;23;14\r\n".encode(encoding)
    assert read(file) == ({"2020-01-15": (-5, -10, None)}, {})


@settings(max_examples=200)
@given(
    names=st.lists(
        st.sampled_from(["tmax", "TMIN", "Mean Temp", "High", "temperature_2m_max"]), min_size=1, max_size=3
    ),
    form=st.sampled_from(["{} ({})", "{} {}", "{}{}", "{} in {}", '"{}, {}"']),
    unit=st.sampled_from(["°C", "°F", "° C", "°f", "°"]),
    title=st.sampled_from(["", "Lat 51.5°N Lon 0.4°W\r\n"]),
    separator=st.sampled_from(",;\t|"),
)
def test_a_windows_file_with_only_degree_signs_is_decoded_exactly(names, form, unit, title, separator):
    text = title + separator.join(["date", *(form.format(name, unit) for name in names)]) + "\r\n2020-01-15,1\r\n"
    assert Text(text.encode("cp1252")).whole() == text


@pytest.mark.parametrize("end", [b"\x1a", b"\0", bytes(500)])
def test_padding_at_the_end_is_no_sign_of_a_binary_file(read, end):
    assert read(b"date,tavg (C)\n2020-01-15,2.5\n" + end)[0] == {"2020-01-15": (None, None, 2.5)}


def test_a_nul_among_the_rows_is_named_by_its_line(read):
    assert "line 3 has a NUL" in refusal(read, b"date,tavg\n2020-01-15,2.5\n2020-01\0-16,3.5\n").detail


def test_utf8_is_read_where_it_first_shows_late(read):
    table = weather("temperate", 3000).abs().astype(str)
    table.iloc[-1] = ["1", "\N{MINUS SIGN}2"]
    assert read(table.to_csv(), check_values=False)[0]["2009-03-19"] == (1, -2, None)


@pytest.mark.parametrize(
    ("encoding", "header"), [("Big5", "日期;最高氣溫;最低氣溫"), ("macintosh", "Date;Température max;Température min")]
)
def test_the_option_serves_other_encodings(read, encoding, header):
    file = saved(header, DAYS[:9], encoding)
    assert "`encoding`" in refusal(read, file).detail
    assert read(file, encoding=encoding, unit="C")[0] == as_days(DAYS[:9])
    assert refusal(read, file, encoding="utf-16").code == "unreadable_file"
    for name in ("idna", "rot13", "none"):
        with pytest.raises(ValidationError):
            read(file, encoding=name)


@pytest.mark.parametrize(
    ("reply", "words"),
    [
        ('{"error": true, "reason": "Latitude is out of range"}', "Latitude is out of range"),
        ('{"cod": 401, "message": "Invalid key"}', "401 Invalid key"),
        ('{"error": {"code": 412, "message": "No data"}}', "No data"),
        ("<html><head><title>404 Not Found</title></head></html>", "404 Not Found"),
        ('<?xml version="1.0"?>\n<Error><Code>NoSuchKey</Code></Error>', "NoSuchKey"),
        ("429 Too Many Requests\n", "429 Too Many Requests"),
    ],
)
def test_a_providers_error_is_called_that(read, reply, words):
    error = refusal(read, reply)
    assert (error.code, words in error.detail) == ("error_reply", True)


def test_data_that_speaks_of_errors_is_data(read):
    assert read("error date tavg(C)\n0 2020-01-15 2.5")[0] == {"2020-01-15": (None, None, 2.5)}
    assert "web page" in refusal(read, "<!DOCTYPE html><title>Weather</title>").detail
