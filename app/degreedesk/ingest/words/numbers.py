"""Reads the text of a temperature."""

import math
import re
import unicodedata

import numpy as np

from degreedesk.quant.numerics.arrays import Floats, Mask

_MISSING = {"", "na", "n/a", "n.a.", "nan", "<na>", "null", "\\n", "none", "nil", "nd", "n/d", "m", "mq"}
_MISSING |= {"missing", "x", "\N{MULTIPLICATION SIGN}"}
# What a spreadsheet shows for a formula that failed, in any language, or for a number too wide for its column.
_ERROR = re.compile(r"#[¡¿]?[^\W\d][\w/ .]{1,15}[!?]?|#{3,}|err:\d{3}")
_FILLERS = "-*/.?"
_SENTINELS = (-99999, -9999.9, -9999, -999.9, -999, -99.99, -99.9, 999, 999.9, 9999, 9999.9, 32767, -32768, 99999)
_DASHES = str.maketrans(dict.fromkeys("\N{MINUS SIGN}\N{EN DASH}\N{EM DASH}\N{HYPHEN}", "-"))
_NUMBER = re.compile(
    r"([+-]? ?(?:\d{1,30}(?:[.,]\d*)?|[.,]\d+)(?:e[+-]?\d{1,2})?) ?(?:[°o]|[^\0-\x7f]{1,2}(?=[cf]))? ?([cfk])?",
    re.ASCII,
)


def clean(cell: str) -> str:
    """Without padding, typographic forms, and the marks with which spreadsheets keep a cell as text."""
    if not cell.isascii():
        cell = unicodedata.normalize("NFKC", cell).translate(_DASHES).replace("\u200b", "")
    return cell.strip().removeprefix('="').strip("'\"").strip()


def parse_number(cell: str) -> tuple[float, str | None] | None:
    """The value, NaN for a mark of absence, and the unit's letter if the cell has one. None if it is neither."""
    text = clean(cell).lower()
    # No temperature is in the thousands, so a comma can only be a decimal one.
    if found := _NUMBER.fullmatch(text):
        return float(found[1].replace(",", ".").replace(" ", "")), found[2] and found[2].upper()
    if text in _MISSING or not text.strip(_FILLERS) or is_error(text):
        return math.nan, None
    return None


def is_error(cell: str) -> bool:
    return _ERROR.fullmatch(clean(cell).lower()) is not None


def whole_number(cell: str, otherwise: int = 0) -> int:
    found = re.fullmatch(r"([0-9]{1,5})(\.0*)?", clean(cell))
    return int(found[1]) if found else otherwise


def is_number(cell: str) -> bool:
    parsed = parse_number(cell)
    return parsed is not None and not math.isnan(parsed[0])


def is_blank(cell: str) -> bool:
    """Whether it is empty, or marks that there is nothing."""
    parsed = parse_number(cell)
    return parsed is not None and math.isnan(parsed[0])


def sentinels(values: Floats, tenths: bool = False) -> Mask:
    found = np.isin(values, _SENTINELS)
    others = values[~found & ~np.isnan(values) & (values != -99)]
    # -99 is a real reading in tenths of a degree, and in Fahrenheit on the Antarctic plateau.
    if not tenths and np.count_nonzero((others < -75) | ((others > 135) & (others % 1 == 0))) <= 0.01 * len(others):
        found |= values == -99
    return found
