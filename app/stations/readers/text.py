"""Decodes text and splits it into cells, in each of the ways that it may have been written."""

import codecs
import csv
import io
import re
from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import chain, islice, repeat

import charset_normalizer

from app.stations.readers.limits import MAX_LINE_CHARACTERS, too_large
from app.stations.readers.readings import NoTableError

Lines = Iterator[tuple[int, str]]
Rows = Iterator[tuple[int, list[str]]]
# Lines, some hundreds at a time, with the number of the first.
_Blocks = Iterator[tuple[int, list[str]]]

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
# Less than the longest line, so that only a block's last can be too long.
_BLOCK_CHARACTERS = 8192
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

    def lines(self) -> Lines:
        return chain.from_iterable(enumerate(lines, first) for first, lines in self._blocks(self.encodings[0]))

    def views(self) -> Iterator[View]:
        for encoding in self.encodings:
            for separator in _SEPARATORS:
                if separator.encode() in self._data:
                    yield View(partial(self._separated, encoding, separator))
            for pattern in (_PLAIN_WORD, _WORD, _PHRASE):
                yield View(partial(self._spaced, encoding, pattern), by_spaces=True)

    def _blocks(self, encoding: str) -> _Blocks:
        stream, first = io.TextIOWrapper(io.BytesIO(self._data), encoding, "replace"), 1
        while block := stream.read(_BLOCK_CHARACTERS) + stream.readline(MAX_LINE_CHARACTERS + 1):
            lines = block.removesuffix("\n").split("\n")
            if too_long := len(lines[-1]) + block.endswith("\n") > MAX_LINE_CHARACTERS:
                lines.pop()
            if "\ufeff" in block or "\x00" in block or "\x1a" in block:
                lines = [line.lstrip("\ufeff").rstrip("\x00\x1a") for line in lines]
            yield first, lines
            first += len(lines)
            if too_long:
                raise too_large(f"Line {first} is longer than {MAX_LINE_CHARACTERS:,} characters")

    def _spaced(self, encoding: str, pattern: re.Pattern[str]) -> Rows:
        return chain.from_iterable(enumerate(_words(lines, pattern), first) for first, lines in self._blocks(encoding))

    def _separated(self, encoding: str, separator: str) -> Rows:
        blocks = self._blocks(encoding)
        return chain.from_iterable(
            enumerate(rows, first)
            if (rows := _split_at_once(lines, separator))
            else _split_singly(deque(enumerate(lines, first)), blocks, separator)
            for first, lines in blocks
        )


def _words(lines: list[str], pattern: re.Pattern[str]) -> Iterator[list[str]]:
    block = "".join(lines)
    if '"' not in block and "#" not in block:
        return map(str.split if pattern is _PLAIN_WORD else pattern.findall, lines)
    rows = ([cell.strip('"') for cell in pattern.findall(line)] for line in lines)
    return (["#" + cells[1], *cells[2:]] if cells[:1] == ["#"] and len(cells) > 1 else cells for cells in rows)


def _split_at_once(lines: list[str], separator: str) -> list[list[str]] | None:
    """None if a quotation may be open at the end of a line."""
    if '"' not in "".join(lines):
        return list(map(str.split, lines, repeat(separator)))
    quoted = [line for line in lines if '"' in line]
    if any(count % 2 for count in set(map(str.count, quoted, repeat('"')))):
        return None
    rows = list(csv.reader(quoted, delimiter=separator, skipinitialspace=True))
    if len(rows) != len(quoted):
        return None
    unquoted = iter(rows)
    return [next(unquoted) if '"' in line else line.split(separator) for line in lines]


def _split_singly(ahead: deque[tuple[int, str]], blocks: _Blocks, separator: str) -> Rows:
    """The lines `ahead`, and any further blocks into which an open quotation has to look."""
    while ahead:
        number, line = ahead.popleft()
        if '"' not in line:
            yield number, line.split(separator)
            continue
        if line.count('"') % 2:
            while len(ahead) < _LONGEST_CELL_LINES and (block := next(blocks, None)):
                ahead.extend(enumerate(block[1], block[0]))
            for _ in range(_continuation(line, ahead, separator)):
                line += " " + ahead.popleft()[1]
        yield number, next(csv.reader([line[:131_000]], delimiter=separator, skipinitialspace=True))


def _continuation(line: str, ahead: deque[tuple[int, str]], separator: str) -> int:
    """How many more lines an open quotation takes. None if it is a stray, which must not swallow rows."""
    for count, (_, following) in enumerate(islice(ahead, _LONGEST_CELL_LINES), 1):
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
