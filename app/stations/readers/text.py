"""Decodes text and splits it into cells, in each of the ways that it may have been written."""

import codecs
import csv
import io
import re
from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import islice

import charset_normalizer

from app.stations.readers.limits import MAX_LINE_CHARACTERS, too_large
from app.stations.readers.readings import NoTableError

Lines = Iterator[tuple[int, str]]
Rows = Iterator[tuple[int, list[str]]]

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# Digits read the same in all of these, so the one in which the header makes most sense is taken.
_CODE_PAGES = ("cp1252", "cp932", "gb18030", "cp949", "cp1250", "cp1251", "mac_roman", "cp850")
_OTHER_FORMATS = {
    b"%PDF": "a PDF",
    b"PAR1": "a Parquet file",
    b"CDF\x01": "a NetCDF file",
    b"CDF\x02": "a NetCDF file",
    b"\x89HDF": "a NetCDF or HDF file",
    b"BZh9": "a bzip2 archive",
    b"7z\xbc\xaf": "a 7z archive",
    b"\xfd7zXZ": "an xz archive",
    b"<!DOCTYPE": "a web page",
    b"<!doctype": "a web page",
    b"<html": "a web page",
    b"<?xml": "XML",
}
_SEPARATORS = ",;\t|"
_SAMPLE_BYTES = 32_768
_LONGEST_CELL_LINES = 10
_WORD = re.compile(r'"[^"]*"|\S+(?: [(\[][^()\[\]]{0,30}[)\]]| °[CF]\b| \d\d?:\d\d\S*(?: [AP]M)?)?')
_PLAIN_WORD = re.compile(r'"[^"]*"|\S+')
_PHRASE = re.compile(r"\S+(?: \S+)*")


@dataclass(frozen=True)
class View:
    """One way to see a file as numbered rows. With `by_spaces`, an empty cell leaves no trace in its row."""

    rows: Callable[[], Rows]
    by_spaces: bool = False


class Text:
    def __init__(self, data: bytes) -> None:
        self._data = data
        self.encodings = _encodings(data)

    @property
    def line_count(self) -> int:
        return max(self._data.count(b"\n"), self._data.count(b"\r"))

    def start(self) -> str:
        return self._data[:_SAMPLE_BYTES].decode(self.encodings[0], "replace").lstrip("\ufeff \t\r\n")

    def whole(self) -> str:
        return self._data.decode(self.encodings[0], "replace").lstrip("\ufeff")

    def lines(self, encoding: str | None = None) -> Lines:
        stream = io.TextIOWrapper(io.BytesIO(self._data), encoding or self.encodings[0], "replace")
        for number, line in enumerate(iter(partial(stream.readline, MAX_LINE_CHARACTERS + 1), ""), 1):
            if len(line) > MAX_LINE_CHARACTERS:
                raise too_large(f"Line {number} is longer than {MAX_LINE_CHARACTERS:,} characters")
            yield number, line.lstrip("\ufeff").rstrip("\n\x00\x1a")

    def views(self) -> Iterator[View]:
        for encoding in self.encodings:
            for separator in _SEPARATORS:
                if separator.encode() in self._data:
                    yield View(partial(self._separated, encoding, separator))
            for pattern in (_PLAIN_WORD, _WORD, _PHRASE):
                yield View(partial(self._spaced, encoding, pattern), by_spaces=True)

    def _spaced(self, encoding: str, pattern: re.Pattern[str]) -> Rows:
        for number, line in self.lines(encoding):
            cells = [cell.strip('"') for cell in pattern.findall(line)]
            yield number, ["#" + cells[1], *cells[2:]] if cells[:1] == ["#"] and len(cells) > 1 else cells

    def _separated(self, encoding: str, separator: str) -> Rows:
        lines = self.lines(encoding)
        ahead: deque[tuple[int, str]] = deque()
        while item := ahead.popleft() if ahead else next(lines, None):
            number, line = item
            if '"' not in line:
                yield number, line.split(separator)
                continue
            if line.count('"') % 2:
                ahead.extend(islice(lines, _LONGEST_CELL_LINES - len(ahead)))
                for _ in range(_continuation(line, ahead, separator)):
                    line += " " + ahead.popleft()[1]
            yield number, next(csv.reader([line[:131_000]], delimiter=separator, skipinitialspace=True))


def _continuation(line: str, ahead: deque[tuple[int, str]], separator: str) -> int:
    """How many more lines an open quotation takes. None if it is a stray, which must not swallow rows."""
    for count, (_, following) in enumerate(ahead, 1):
        if following.count(separator) == line.count(separator) and re.search(r"\d{4}", following):
            break
        if following.count('"') % 2:
            return count
    return 0


def _encodings(data: bytes) -> list[str]:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return [encoding]
    sample = data[:_SAMPLE_BYTES]
    kind = next((kind for mark, kind in _OTHER_FORMATS.items() if sample.lstrip().startswith(mark)), None)
    if kind is None and b"\x00" in sample.rstrip(b"\x00"):
        for encoding, high_bytes in (("utf-16-le", sample[1::2]), ("utf-16-be", sample[::2])):
            if high_bytes.count(0) > 0.7 * len(high_bytes) and b"\x00\x00\x00" not in sample:
                return [encoding]
        line = sample.count(b"\n", 0, sample.index(0)) + 1
        kind = f"not text (line {line} has a NUL byte)"
    if kind:
        raise NoTableError(
            "unreadable_file", f"The file is {kind}. Send CSV, text, xlsx or xls, as is or in gzip or zip."
        )
    try:
        codecs.getincrementaldecoder("utf-8")().decode(sample)
    except UnicodeDecodeError:
        guess = charset_normalizer.from_bytes(sample[:4096]).best()
        return [*_CODE_PAGES, "utf-8", *([guess.encoding] if guess else [])]
    return ["utf-8"]
