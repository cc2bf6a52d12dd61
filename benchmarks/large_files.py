"""Made-up station files at the limits of an upload, and workbooks beyond them."""

import gzip
import io
import struct
import zipfile
from collections.abc import Callable, Iterable, Iterator
from datetime import date, timedelta
from functools import partial
from itertools import count, islice

import numpy as np

ROWS, BYTES = 1_900_000, 60_000_000
_JSON_BYTES = 16_000_000


def hourly(header: str, day: str, rest: str, *, decimal: str = ".", step: int = 1, gaps: bool = False) -> bytes:
    """As many rows as fit. `day` is for strftime, and `rest` takes the hour `h` and the temperatures below."""
    hours = np.arange(ROWS)
    seasons, daytime = np.cos(hours * 2 * np.pi / 8766), np.cos((hours - 15) * np.pi / 12)
    weather = np.repeat(np.random.default_rng(1).normal(0, 1, ROWS // 24 + 1), 24)[:ROWS]
    lines, size = [], 0
    for at, value in enumerate((10 - 9 * seasons + 4 * daytime + weather).tolist()):
        if at % 24 == 0:
            start = (date(1800, 1, 1) + timedelta(at // 24)).strftime(day)
        cells = rest.format(h=at % 24, t=value, high=value + 0.3, low=value - 0.3, tenths=round(10 * value))
        lines.append(start + (cells if decimal == "." else cells.replace(".", decimal)))
        if gaps and at % 1000 == 999:
            lines[-1] = start + f" {at % 24:02}:00,,,"
        if (size := size + len(lines[-1]) + 1) > BYTES:
            break
    return "\n".join([header, *lines[::step], ""]).encode()


def _repeated(start: str, items: Iterable[str], separator: str, end: str, size: int = BYTES) -> bytes:
    text = io.StringIO()
    for item in items:
        text.write(separator + item if text.tell() else start + item)
        if text.tell() > size:
            break
    return (text.getvalue() + end).encode()


def _json(items: Iterable[str]) -> bytes:
    return _repeated('{"observations":[', items, ",", "]}", _JSON_BYTES)


def _json_days() -> Iterator[str]:
    for at in range(118_000):
        mean = 10 - 9 * np.cos(at / 58.13) + 3 * np.sin(at)
        day = date(1700, 1, 1) + timedelta(at)
        yield f'{{"date":"{day}","tmax":{mean + 4:.14f},"tmin":{mean - 4:.14f},"tavg":{mean:.14f}}}'


def xlsx(rows: Iterable[str]) -> bytes:
    """A workbook whose one sheet has these rows of XML, and claims to be a single cell."""
    relations = '<Relationships><Relationship Id="r1" Type="/{}" Target="{}"/></Relationships>'
    parts = {
        "_rels/.rels": relations.format("relationships/officeDocument", "xl/workbook.xml"),
        "xl/workbook.xml": '<workbook xmlns:r="r"><sheets><sheet name="A" r:id="r1"/></sheets></workbook>',
        "xl/_rels/workbook.xml.rels": relations.format("relationships/worksheet", "worksheets/a.xml"),
        "xl/worksheets/a.xml": f'<worksheet><dimension ref="A1"/><sheetData>{"".join(rows)}</sheetData></worksheet>',
    }
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return file.getvalue()


def _sheet(rows: int, columns: str) -> bytes:
    names = "".join(f'<c t="str"><v>{name}</v></c>' for name in ("date", "tavg (C)", *["note"] * (len(columns) - 2)))
    others = "".join(f'<c r="{column}{{0}}"><v>1</v></c>' for column in columns[2:])
    row = '<row r="{0}"><c r="A{0}"><v>{1:.5f}</v></c><c r="B{0}"><v>{2:.1f}</v></c>' + others + "</row>"
    days = (row.format(at + 2, 10_000 + at / 24, 7 - 9 * np.cos(at / 1395) + np.sin(at / 3.82)) for at in range(rows))
    return xlsx([f"<row>{names}</row>", *days])


def xls(*sheets: Iterable[tuple[int, int]]) -> bytes:
    """A workbook with a 1 at each row and column of each sheet."""

    def record(kind: int, content: bytes = b"") -> bytes:
        return struct.pack("<HH", kind, len(content)) + content

    def part(kind: int, content: bytes) -> bytes:
        return record(0x809, struct.pack("<4H2I", 0x600, kind, 0, 1997, 0, 0)) + content + record(0xA)

    cell = partial(struct.Struct("<5HI").pack, 0x27E, 10)
    parts = [part(0x10, b"".join(cell(row, column, 0, 6) for row, column in sheet)) for sheet in sheets]
    style = record(0xE0, bytes(20))
    starts = np.cumsum([len(part(5, style)) + 13 * len(parts), *map(len, parts[:-1])])
    tabs = [record(0x85, struct.pack("<IH3B", start, 0, 1, 0, ord("A") + at)) for at, start in enumerate(starts)]
    return _container(b"".join([part(5, style + b"".join(tabs)), *parts]))


def _container(stream: bytes) -> bytes:
    """A compound file of 4,096-byte sectors: the stream, then the directory, then the table of sectors."""
    end, free, sectors = 2**32 - 2, 2**32 - 1, -(-len(stream) // 4096)
    tables = (sectors + 1) // 1023 + 1
    chain = [*range(1, sectors), end, end, *[2**32 - 3] * tables]

    def entry(name: str, kind: int, child: int, start: int, size: int) -> bytes:
        fields = name.encode("utf-16-le"), 2 * len(name) + 2, kind, 1, free, free, child, start, size
        return struct.pack("<64sH2B3I36xIQ", *fields)

    counts = 1, tables, sectors, 0, 4096, end, 0, end, 0
    header = struct.pack("<8s16x5H6x9I", bytes.fromhex("d0cf11e0a1b11ae1"), 0x3E, 4, 0xFFFE, 12, 6, *counts)
    places = np.array([*range(sectors + 1, sectors + 1 + tables), *[free] * (109 - tables)], "<u4").tobytes()
    directory = entry("Root Entry", 5, 1, end, 0) + entry("Workbook", 2, free, 0, 4096 * sectors)
    table = np.array(chain + [free] * (1024 * tables - len(chain)), "<u4").tobytes()
    pieces = header + places, stream, directory, table
    return b"".join(piece + bytes(-len(piece) % 4096) for piece in pieces)


_ISO = partial(hourly, "time,temperature (C)", "%Y-%m-%d")
READ: dict[str, Callable[[], bytes]] = {
    "ISO stamps": partial(_ISO, "T{h:02}:00,{t:.1f}"),
    "ISO stamps with seconds and offsets": partial(_ISO, "T{h:02}:00:00+01:00,{t:.1f}"),
    "ISO stamps, in gzip": lambda: gzip.compress(_ISO("T{h:02}:00:00Z,{t:.1f}"), 1),
    "No two temperatures alike": partial(_ISO, " {h:02}:00,{t:.10f}"),
    "Each hour's extremes, with gaps, newest first": partial(
        hourly,
        "time,temp (C),tmax (C),tmin (C)",
        "%Y-%m-%d",
        " {h:02}:00,{t:.1f},{high:.1f},{low:.1f}",
        step=-1,
        gaps=True,
    ),
    "Day first, semicolons, decimal commas": partial(
        hourly, "Datum;Temperatur (C)", "%d.%m.%Y", " {h}:00;{t:.1f}", decimal=","
    ),
    "Date and hour apart": partial(hourly, "date,hour,temperature (C)", "%d/%m/%Y", ",{h},{t:.1f}"),
    "Quoted cells": partial(hourly, '"time","temperature (C)"', '"%Y-%m-%d', ' {h:02}:00:00","{t:.1f}"'),
    "40 columns": partial(hourly, "time,temperature (C)" + ",x" * 38, "%Y-%m-%d", "T{h:02}:00,{t:.1f}" + ",12.5" * 38),
    "DWD": partial(hourly, "STATIONS_ID;MESS_DATUM;QN_9;TT_TU;eor", " 433;%Y%m%d", "{h:02}; 3;{t:6.1f};eor"),
    "KNMI": partial(hourly, "# STN,YYYYMMDD,   HH,    T", "  260,%Y%m%d", ",{h:5},{tenths:5}"),
    "NASA POWER": partial(hourly, "NASA/POWER\nYEAR,MO,DY,HR,T2M", "%Y,%m,%d", ",{h},{t:.2f}"),
    "ISD as CSV": partial(
        hourly, '"STATION","DATE","TMP"', '"72429793812","%Y-%m-%d', 'T{h:02}:00:00","{tenths:+05},1"'
    ),
    "ISD-Lite": lambda: hourly("", "%Y %m %d", " {h:02}{tenths:6}" + " -9999" * 7)[1:],
    "JSON, 118,000 days": lambda: _json(_json_days()),
    "xlsx, 4 million cells": partial(_sheet, 500_000, "ABCDEFGH"),
}
REFUSED: dict[str, Callable[[], bytes]] = {
    "No dates": lambda: _repeated("date,tavg\n", (f"{at:025}x,1.5" for at in range(ROWS)), "\n", ""),
    "A station for each row": lambda: _repeated(
        "station,date,tavg\n", (f"S{at:013},2020-01-01,1.5" for at in range(ROWS)), "\n", ""
    ),
    "Random bytes": lambda: np.random.default_rng(1).bytes(BYTES),
    "gzip of 2 GB": lambda: gzip.compress(bytes(2**24)) * 120,
    "JSON of empty objects": lambda: _json(iter(lambda: "{}", None)),
    "JSON of lists": lambda: _json(iter(lambda: "[[]]", None)),
    "JSON of unknown fields": lambda: _repeated("{", (f'"{at}":0' for at in count()), ",", "}", _JSON_BYTES),
    "xlsx, 5.2 million cells": lambda: xlsx(
        islice(iter(lambda: f"<row>{'<c><v>1</v></c>' * 10}</row>", None), 520_000)
    ),
    "xlsx, 4 million cells and as many empty": partial(_sheet, 500_000, "ABCDEFGP"),
    "xls, 4 million cells and as many empty": lambda: xls(
        (row, column) for row in range(65_000) for column in range(0, 124, 2)
    ),
}
