"""A column's cells, in little memory even if no two are alike."""

from array import array
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import count
from operator import ne
from typing import Any

import numpy as np
from numpy.typing import NDArray

from degreedesk.quant.numerics.arrays import Mask

Places = NDArray[np.integer]

_LONGEST_CELL = 200
_MOST_LOOKED_UP = 2**16
_BATCH_TEXTS = 4096


@dataclass(frozen=True)
class Texts:
    """Stretches of one buffer, since a string of its own takes 60 bytes more."""

    buffer: bytearray
    starts: Places
    stops: Places

    def __len__(self) -> int:
        return len(self.starts)

    def __getitem__(self, at: int) -> str:
        return self.buffer[self.starts[at] : self.stops[at]].decode("utf-8", "surrogatepass")

    def __iter__(self) -> Iterator[str]:
        for batch in self.batches():
            yield from batch

    def batches(self) -> Iterator[list[str]]:
        for at in range(0, len(self), _BATCH_TEXTS):
            starts, stops = self.starts[at : at + _BATCH_TEXTS], self.stops[at : at + _BATCH_TEXTS]
            first, last = starts.min(), stops.max()
            # Where a byte is a character, one decoding serves the batch.
            if last - first <= _BATCH_TEXTS * _LONGEST_CELL and (part := self.buffer[first:last]).isascii():
                text, bounds = part.decode(), zip((starts - first).tolist(), (stops - first).tolist(), strict=True)
                yield [text[start:stop] for start, stop in bounds]
            else:
                yield [self[place] for place in range(at, at + len(starts))]

    def where(self, keep: Mask | Places | slice) -> "Texts":
        return Texts(self.buffer, self.starts[keep], self.stops[keep])


@dataclass(frozen=True)
class Column:
    """Each distinct text once, and which of them each row has: most columns repeat few, and each is parsed once."""

    texts: Texts
    codes: Places

    def map(self, function: Callable[[str], Any], dtype: type) -> Any:
        return np.fromiter(map(function, self.texts), dtype, len(self.texts))[self.codes]

    def at(self, row: int) -> str:
        return self.texts[self.codes[row]]

    def where(self, keep: Mask) -> "Column":
        codes, used = self.codes[keep], np.zeros(len(self.texts), bool)
        used[codes] = True
        return Column(self.texts.where(used), _ranks(used)[codes])

    def stripped(self) -> "Column":
        collector = Collector()
        for batch in self.texts.batches():
            collector.add([text.strip() for text in batch])
        distinct = collector.column()
        return Column(distinct.texts, distinct.codes[self.codes])


class Collector:
    """Makes a column of cells as they come. Its texts are in the order in which they were first seen."""

    def __init__(self) -> None:
        # A text gets the next code when it is first looked up.
        self._seen: dict[str, int] | None = defaultdict(count().__next__)
        self._buffer, self._lengths, self._hashes, self._codes = bytearray(), array("i"), array("q"), array("i")

    def add(self, cells: list[str]) -> None:
        if self._seen is None:
            self._codes.extend(range(len(self._lengths), len(self._lengths) + len(cells)))
            self._pack(cells)
            return
        self._codes.fromlist(list(map(self._seen.__getitem__, cells)))
        if len(self._seen) > _MOST_LOOKED_UP:
            # Too many for a dictionary. From here each cell is a text, until `column` joins those that are alike.
            self._pack(list(self._seen))
            self._seen = None

    def column(self) -> Column:
        self._pack(list(self._seen or ()))
        bounds = np.cumsum(np.insert(self._lengths, 0, 0), dtype=np.uint32)
        texts, codes = Texts(self._buffer, bounds[:-1], bounds[1:]), np.asarray(self._codes)
        if self._seen is not None or np.diff(np.sort(self._hashes)).all():
            return Column(texts, codes)
        firsts = _first_alike(texts, np.asarray(self._hashes))
        is_first = firsts == np.arange(len(firsts), dtype=np.int32)
        return Column(texts.where(is_first), _ranks(is_first)[firsts][codes])

    def _pack(self, texts: list[str]) -> None:
        joined, lengths = "".join(texts), list(map(len, texts))
        if joined.isascii() and max(lengths, default=0) <= _LONGEST_CELL:
            self._buffer += joined.encode()
        else:
            encoded = [text[:_LONGEST_CELL].encode("utf-8", "surrogatepass") for text in texts]
            self._buffer += b"".join(encoded)
            lengths = list(map(len, encoded))
        self._lengths.fromlist(lengths)
        self._hashes.fromlist(list(map(hash, texts)))


def _first_alike(texts: Texts, hashes: Places) -> Places:
    """For each text, the place of the first that equals it."""
    order = np.argsort(hashes, kind="stable").astype(np.int32)
    is_new = np.r_[True, np.diff(hashes[order]) != 0]
    firsts = np.empty_like(order)
    firsts[order] = order[is_new][_ranks(is_new)]
    later = np.sort(order[~is_new])
    # Two different texts may share a hash.
    unlike = later[np.fromiter(map(ne, texts.where(later), texts.where(firsts[later])), bool, len(later))]
    firsts[unlike] = unlike
    return firsts


def _ranks(mask: Mask) -> Places:
    """For each place, the number from 0 of the last true one up to it."""
    return np.cumsum(mask, dtype=np.int32) - 1
