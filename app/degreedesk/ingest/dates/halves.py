"""Cuts stamps into their day and their time of day, where `parse_stamp` reads the two apart."""

import re
from collections.abc import Iterator

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from degreedesk.ingest.dates.cells import TIME_AT_END
from degreedesk.ingest.tables.column import Places, Texts

# A text's shape has a 0 for each digit.
_SHAPE = bytes.maketrans(b"123456789", b"0" * 9)
# A shape, whose first group is the day; how to make a stamp of any such day, and of any such time.
_KINDS = (
    (re.compile(rb"( *0{8})[ t]?00:?(?:00){0,2}z? *"), "{}00", "20000101{}"),
    (re.compile(rf"([a-z, ]*0+[-/. ,][-/. ,a-z0]*0){TIME_AT_END} *".encode()), "{} 00:00", "2000-01-01{}"),
)
# Well within what `parse_stamp` takes, so that a half does not pass its limit where the whole would not.
_LENGTHS = range(10, 60)
_FEWEST_ALIKE = 8

_Letters = NDArray[np.uint8]


def halves(texts: Texts) -> tuple[list[str], Places, Places]:
    """Stamps, and for each text the one that has its day and the one that has its time and zone. Uncut, it is both."""
    stamps: list[str] = []
    days, times = np.full((2, len(texts)), -1)
    for shape, places, letters in _by_shape(texts):
        for pattern, of_day, of_time in _KINDS:
            if not (found := pattern.fullmatch(shape.lower())):
                continue
            day, time = np.hsplit(letters, [found.end(1)])
            for codes, half, whole in ((days, day, of_day), (times, time, of_time)):
                distinct, which = np.unique(_as_strings(half), return_inverse=True)
                codes[places] = len(stamps) + which
                stamps += [whole.format(text.decode()) for text in distinct.tolist()]
    uncut = np.flatnonzero(days < 0)
    days[uncut] = times[uncut] = len(stamps) + np.arange(len(uncut))
    return [*stamps, *texts.where(uncut)], days, times


def _by_shape(texts: Texts) -> Iterator[tuple[bytes, Places, _Letters]]:
    """Each common shape, with the places of its texts and a row of bytes for each."""
    buffer, lengths = np.frombuffer(texts.buffer, np.uint8), texts.stops - texts.starts
    for length in np.intersect1d(lengths, _LENGTHS).tolist():
        places = np.flatnonzero(lengths == length)
        letters = sliding_window_view(buffer, length)[texts.starts[places]]
        shapes = np.frombuffer(letters.tobytes().translate(_SHAPE), f"V{length}")
        distinct, which, counts = np.unique(shapes, return_inverse=True, return_counts=True)
        for code in np.flatnonzero(counts >= _FEWEST_ALIKE):
            yield distinct[code].tobytes(), places[which == code], letters[which == code]


def _as_strings(letters: _Letters) -> NDArray[np.bytes_]:
    return np.frombuffer(letters.tobytes(), f"S{letters.shape[1]}")
