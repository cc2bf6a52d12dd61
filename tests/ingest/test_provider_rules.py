"""What each provider's format means by its flags, marks and layout. The values are made up."""

import gzip
import struct

import pandas as pd
import pytest

from tests.service.stations.steps import as_days, refusal, weather, zipped

DAY, EXTREMES = "2020-01-15", (10.0, -5.0, None)
MIDAS = "ob_end_time,ob_hour_count,version_num,met_domain_name,src_id,max_air_temp,min_air_temp,max_air_temp_q\n"
CF6 = """PRELIMINARY LOCAL CLIMATOLOGICAL DATA (WS FORM: F-6)
    STATION:   EXAMPLE
    MONTH:     {}
    YEAR:      2020
DY MAX MIN AVG DEP
==================
{}
==================
SM  50  23
"""
HONG_KONG = "Daily {} Temperature (°C) at {}\n年/Year,月/Month,日/Day,數值/Value,數據完整性/data Completeness\n{}"
GSOD = "STN--- WBAN   YEARMODA    TEMP       DEWP      SLP\n"
GSOD_ROW = (
    "999999 99901  202001{}    36.5 {:2}" + "  9999.9  0" * 5 + "    5.1  999.9    50.0*   23.0*  0.00G 999.9  000000\n"
)
FLAGGED = {
    "eccc_api": "CLIMATE_IDENTIFIER,LOCAL_DATE,MAX_TEMPERATURE,MAX_TEMPERATURE_FLAG,MIN_TEMPERATURE\n"
    "1,2020-01-15 00:00:00,10,E,-5\n1,2020-01-16 00:00:00,11,^,",
    "lcd": "DATE,DailyMaximumDryBulbTemperature,DailyMinimumDryBulbTemperature\n2020-01-15,10.0*,-5.0\n2020-01-16,9s,",
    "jma": "ダウンロードした時刻：2024/04/01\n\n,東京,東京\n年月日,最高気温(℃),最低気温(℃)\n"  # noqa: RUF001
    "2020/1/15,10.0 ),-5\n2020/1/16,9 ],#",
    "midas": MIDAS + "2020-01-15 09:00:00,24,1,D,7,NA,-5,NA\n2020-01-16 09:00:00,24,1,D,7,10,NA,6\n"
    "2020-01-17 09:00:00,24,1,D,7,12,NA,106\n2020-01-16 09:00:00,24,0,D,7,30,NA,0",
}


@pytest.mark.parametrize("name", FLAGGED)
def test_a_failed_value_is_left_out_and_named(read, name):
    days, warnings = read(FLAGGED[name])
    assert days == {DAY: EXTREMES}
    assert "2020-01-16" in warnings["provider_flags"]


def test_midas_joins_the_halves_of_a_day_from_morning_to_morning(read):
    rows = [
        "14 21:00:00,12,1,N,7,4,-5",
        "15 09:00:00,12,1,N,7,3,-2",
        "15 21:00:00,12,1,N,7,8,1",
        "16 09:00:00,12,1,N,7,10,2",
    ]
    days, warnings = read(MIDAS + "".join(f"2020-01-{row},6\n" for row in [*rows, "16 21:00:00,12,1,N,7,15,6"]))
    assert days == {"2020-01-14": (4, None, None), DAY: EXTREMES, "2020-01-16": (None, 1, None)}
    assert "2020-01-16" in warnings["incomplete_days"]


def test_gsod_keeps_starred_extremes_unless_the_reports_were_few(read):
    days, warnings = read((GSOD + GSOD_ROW.format(15, 8) + GSOD + GSOD_ROW.format(16, 4)).replace("\n", "\r\n"))
    assert days == {DAY: (10, -5, 2.5), "2020-01-16": (None, None, 2.5)}
    assert "2020-01-16" in warnings["provider_flags"]


def test_isd_leaves_out_suspect_hours_and_refuses_a_cut_record(read):
    def record(hour, value):
        return f"00009999999990120200115{hour:02}00{'9' * 60}{value}+99999999999\n"

    file = "".join(record(hour, f"{10 * hour - 50:+05}{'15AC'[hour % 4]}") for hour in range(24))
    days, warnings = read(file + record(12, "+04502") + record(13, "+99999"), utc_offset=0)
    assert (days, "provider_flags" in warnings) == ({DAY: (18, -5, 6.5)}, True)
    assert "Line 25" in refusal(read, file + record(1, "")[:70]).detail


def test_cf6_months_may_follow_each_other(read):
    file = CF6.format("JANUARY", "15  50  23  37   1\n16M   M   M   M") + CF6.format("FEBRUARY", " 1  41 -13  14 -20")
    assert read(file)[0] == {DAY: EXTREMES, "2020-02-01": (5, -25, None)}


def test_hong_kong_is_read_by_its_title(read):
    maxima = HONG_KONG.format("Maximum", "Sha Tin", "2020,1,15,10.0,C\n2020,1,16,12.0,#")
    assert read(maxima, HONG_KONG.format("Minimum", "Sha Tin", "2020,1,15,-5,C"))[0] == {DAY: EXTREMES}
    assert refusal(read, maxima, HONG_KONG.format("Minimum", "Tai Po", "2020,1,15,1,C")).code == "several_stations"
    for other in ("Mean Dew Point", "Grass Minimum"):
        assert refusal(read, HONG_KONG.format(other, "Sha Tin", "2020,1,15,1,C")).code == "no_temperature_column"


def test_hadcet_extremes_are_told_by_their_level_or_named(read):
    table = weather("temperate", 31 * 365).set_axis(pd.date_range("1878-01-01", periods=31 * 365, name="Date")) - 0.5
    files = [table[name].round(1).rename("Value").to_csv(sep=" ") for name in ("tmin", "tmax")]
    assert read(*files)[0] == as_days(table.round(1))
    short = "\n".join(files[1].splitlines()[:400])
    assert "tmax_column" in refusal(read, short).detail
    assert read(short, tmax_column="Value")[0] == as_days(table[["tmax"]][:399].round(1))


def test_six_nameless_columns_are_rclimdex_only_with_rain_first(read):
    table = weather("desert", 40).assign(rain=[0, 0, 0, 2.5] * 10)
    parts = table.assign(year=table.index.year, month=table.index.month, day=table.index.day)

    def file(*names):
        return parts[["year", "month", "day", *names]].to_csv(sep=" ", header=False, index=False)

    assert read(file("rain", "tmax", "tmin"))[0] == as_days(table)
    assert refusal(read, file("tmax", "tmin", "rain")).code == "no_temperature_column"


def test_a_note_in_an_archive_is_passed_over_and_a_damaged_table_is_not(read):
    data, note = "date,tmax,tmin\n2020-01-15,10,-5\n", "Date of issue, Maximum Temperature\n12 January 2024, revised\n"
    assert read(zipped({"data": data, "note": note}))[0] == {DAY: EXTREMES}
    damaged = gzip.compress(data.replace("-5", "cold").encode())
    assert "'more': Line 2" in refusal(read, zipped({"data": data, "more": damaged})).detail


def xlsx(rows):
    def cell(value):
        kind = "e" if str(value).startswith("#") else "str" if isinstance(value, str) else "n"
        return f'<c t="{kind}"><v>{value}</v></c>'

    cells = "".join(f"<row>{''.join(map(cell, row))}</row>" for row in rows)
    relations = '<Relationships><Relationship Id="r1" Type="/{}" Target="{}"/></Relationships>'
    return zipped(
        {
            "_rels/.rels": relations.format("relationships/officeDocument", "xl/workbook.xml"),
            "xl/workbook.xml": '<workbook xmlns:r="r"><sheets><sheet name="A" r:id="r1"/></sheets></workbook>',
            "xl/_rels/workbook.xml.rels": relations.format("relationships/worksheet", "worksheets/a.xml"),
            "xl/worksheets/a.xml": f"<worksheet><sheetData>{cells}</sheetData></worksheet>",
        }
    )


@pytest.mark.parametrize("error", ["#N/A", "#DIV/0!", "#VALUE!"])
@pytest.mark.parametrize("save", [xlsx, lambda rows: "\n".join(",".join(map(str, row)) for row in rows)])
def test_an_error_cell_is_missing_and_named(read, save, error):
    days, warnings = read(save([["tavg (C)", "date"], [2.5, DAY], [error, "2020-01-16"]]))
    assert (days, "2020-01-16" in warnings["error_cells"]) == ({DAY: (None, None, 2.5)}, True)


def test_an_error_cell_in_xls_is_named_and_damage_is_refused(read, shared):
    book = bytearray((shared / "stations/awkward/old-workbook.xls").read_bytes())
    # The record of the first row's three numbers becomes one of the date, and one of an error: #N/A is 42.
    at = book.index(b"\xbd\0\x18\0\1\0\0\0")
    date_record = struct.pack("<HH", 0x27E, 10) + book[at + 4 : at + 14]
    book[at : at + 28] = date_record + struct.pack("<5H2B2x", 0x205, 10, 1, 1, 15, 42, 1)
    assert "1 day: 2019-01-01" in read(bytes(book))[1]["error_cells"]
    for damaged in (book[:3000], book[:44] + struct.pack("<I", 2**31) + book[48:]):
        assert refusal(read, bytes(damaged)).code == "unreadable_file"
