"""Decodes text and splits it into cells, in each of the ways that it may have been written."""

import csv
import io
import re
from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import chain, islice, repeat

import chardet

from degreedesk.ingest.formats.not_data import unreadable
from degreedesk.ingest.limits import MAX_LINE_CHARACTERS, too_large

Lines = Iterator[tuple[int, str]]
Rows = Iterator[tuple[int, list[str]]]
# Lines, some hundreds at a time, with the number of the first.
_Blocks = Iterator[tuple[int, list[str]]]

# Not those of the Mac and DOS, nor the superset of EUC-KR, since a lone `°` from Windows would pass for theirs.
_ENCODINGS = (
    *("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"),
    *("cp1252", "cp1250", "cp1251", "cp932", "euc-kr", "gb18030"),
)
# Rows of figures say nothing of a code page, and would drown the few letters of a header that do.
# Of plain ASCII nothing is left, and that is read as UTF-8.
_FAR_FROM_LETTERS = re.compile(rb"(?:^|(?<=[\x01-\x7f]{5}))[\x01-\x7f]+(?=[\x01-\x7f]{5}|$)")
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
    # Whether its workbook counts days from 1904, and not from 1900.
    from_1904: bool = False


class Text:
    def __init__(self, data: bytes, encoding: str | None = None) -> None:
        # Without padding, and in whole characters of the widest encoding.
        length = len(data[:_SAMPLE_BYTES].rstrip(b"\x00")) // 4 * 4
        sample = _FAR_FROM_LETTERS.sub(b"", data[:length])
        encoding = encoding or chardet.detect(sample, include_encodings=_ENCODINGS, compat_names=False)["encoding"]
        if encoding is None:
            before, nul, _ = data[:length].partition(b"\x00")
            line = before.count(b"\n") + 1
            raise unreadable(f"not text (line {line} has a NUL byte)" if nul else "not text")
        self._data, self._encoding = data, encoding

    @property
    def line_count(self) -> int:
        return max(self._data.count(b"\n"), self._data.count(b"\r"))

    def start(self) -> str:
        return self._data[:_SAMPLE_BYTES].decode(self._encoding, "replace").lstrip("\ufeff \t\r\n")

    def whole(self) -> str:
        return self._data.decode(self._encoding, "replace").lstrip("\ufeff")

    def lines(self) -> Lines:
        return chain.from_iterable(enumerate(lines, first) for first, lines in self._blocks())

    def views(self) -> Iterator[View]:
        for separator in _SEPARATORS:
            if separator.encode() in self._data:
                yield View(partial(self._separated, separator))
        for pattern in (_PLAIN_WORD, _WORD, _PHRASE):
            yield View(partial(self._spaced, pattern), by_spaces=True)

    def _blocks(self) -> _Blocks:
        stream, first = io.TextIOWrapper(io.BytesIO(self._data), self._encoding, "replace"), 1
        while block := _next_block(stream):
            lines = block.removesuffix("\n").split("\n")
            if too_long := len(lines[-1]) + block.endswith("\n") > MAX_LINE_CHARACTERS:
                lines.pop()
            if "\ufeff" in block or "\x00" in block or "\x1a" in block:
                lines = [line.lstrip("\ufeff").rstrip("\x00\x1a") for line in lines]
            yield first, lines
            first += len(lines)
            if too_long:
                raise too_large(f"Line {first} is longer than {MAX_LINE_CHARACTERS:,} characters")

    def _spaced(self, pattern: re.Pattern[str]) -> Rows:
        return chain.from_iterable(enumerate(_words(lines, pattern), first) for first, lines in self._blocks())

    def _separated(self, separator: str) -> Rows:
        blocks = self._blocks()
        return chain.from_iterable(
            enumerate(rows, first)
            if (rows := _split_at_once(lines, separator))
            else _split_singly(deque(enumerate(lines, first)), blocks, separator)
            for first, lines in blocks
        )


def _next_block(stream: io.TextIOWrapper) -> str:
    try:
        return stream.read(_BLOCK_CHARACTERS) + stream.readline(MAX_LINE_CHARACTERS + 1)
    except UnicodeError:
        raise unreadable(f"not in {stream.encoding}") from None


def _words(lines: list[str], pattern: re.Pattern[str]) -> Iterator[list[str]]:
    block = "".join(lines)
    if '"' not in block and "#" not in block and "@" not in block:
        return map(str.split if pattern is _PLAIN_WORD else pattern.findall, lines)
    rows = ([cell.strip('"') for cell in pattern.findall(line)] for line in lines)
    # The mark of a header's line belongs to its first name.
    return (["".join(cells[:2]), *cells[2:]] if cells[:1] in (["#"], ["@"]) else cells for cells in rows)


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
