"""What a file says of its unit, and how far each way of saying it can be trusted."""

import re
from dataclasses import dataclass, field
from enum import IntEnum

from degreedesk.ingest.units.scales import TENTHS, Scale
from degreedesk.ingest.words.spelling import key, plain, spaced, with_degree_signs
from degreedesk.schemas.stations.upload_options import TemperatureUnit
from degreedesk.schemas.stations.upload_report import UnitSource

TITLE = "the title"


class Weight(IntEnum):
    # What the format has unless it is told otherwise, which a client may have forgotten to do.
    DEFAULT = 0
    # A word that may be about something else: "Kelvin Grove", or "converted from Fahrenheit".
    MENTION = 1
    # Meant for the values, most likely: the suffix of `temp_f`, or the line "Temperatures in Fahrenheit".
    HINT = 2
    STATEMENT = 3


@dataclass(frozen=True)
class UnitClue:
    """`origin` completes "the unit is given by ..."."""

    scale: Scale
    weight: Weight
    origin: str = field(compare=False)
    source: UnitSource = field(default="header", compare=False)

    @classmethod
    def of_format(cls, scale: Scale) -> "UnitClue":
        return cls(scale, Weight.STATEMENT, "the provider's format", "format")


_TENTHS = re.compile(r"(?<![\d.])0[.,]1(?!\d)|1/10|tenths?|zehntel|dixiemes?")
_DEGREES = r"(?:°|deg(?:rees?|res?)?|grad(?:os|en|er|i)?)"
_TENTHS_OF_DEGREES = re.compile(rf"(?:{_TENTHS.pattern})(?:\W|of|de|a)*(?:{_DEGREES}|celsius|fahrenheit|kelvin)")
_IN = r"(?:\bin\s+)?"
_WORD = re.compile(rf"{_IN}(?:{_DEGREES}[\s.]*)?(celsius|celcius|centigrade|fahrenheit|kelvin)")
_SIGN = re.compile(rf"{_IN}{_DEGREES}[\s.]*([cfk])(?![a-z])")
_BRACKETED = re.compile(r"[(\[]\s*(?:in\s+)?o? ?([cfk])\s*[)\]]")
_SUFFIX = re.compile(rf"{_IN}(?<=\W)(?:o ?)?([cfk])\W*$")
_SPELT_OUT = (_WORD, _SIGN, _BRACKETED)
# "Base 65°F" and "degree days in °F" say nothing of the table's temperatures.
_A_TEMPERATURE = re.compile(rf"(?<![\d.,])(?!0[.,]1\b|10\b)\d+(?:[.,]\d+)? ?(?:{_WORD.pattern}|{_SIGN.pattern})")
_DEGREE_DAYS = re.compile(r"degree.?days?|\bbase\b|\b[hcg]dd\b")
_OF_THE_VALUES = re.compile(r"temp|unit|einheit|value|°|deg|\bin\b|[(\[]")
_OF_OTHER_VALUES = re.compile(r"\b(from|not|was|were)\s+(in\s+)?(°|deg|cel|fahr|kelvin)|convert|origin")


def split_unit(name: str) -> tuple[str, UnitClue | None]:
    """A column's name without its unit, in the form of `spaced`, and that unit."""
    text, tenths = re.subn(rf"{_IN}(?:{_TENTHS.pattern})", " ", spaced(name))
    for pattern in (*_SPELT_OUT, _SUFFIX):
        if found := pattern.search(text):
            scale = Scale(TemperatureUnit(found[1][0].upper()), bool(tenths))
            clue = suffix_clue(scale) if pattern is _SUFFIX and not tenths else _name_clue(scale)
            return pattern.sub(" ", text), clue
    return re.sub(rf"{_IN}(?:°|\b{_DEGREES}\b)", " ", text), _name_clue(TENTHS) if tenths else None


def suffix_clue(scale: Scale) -> UnitClue:
    return UnitClue(scale, Weight.HINT, "the last letter of the column's name")


def _name_clue(scale: Scale) -> UnitClue:
    return UnitClue(scale, Weight.STATEMENT, "the column's name")


def stated_scale(text: str) -> Scale | None:
    """The unit that a text spells out, if it spells out only one."""
    text = _A_TEMPERATURE.sub(" ", plain(text).replace("_", " "))
    letters = {word[0] for pattern in _SPELT_OUT for word in pattern.findall(text)}
    if len(letters) != 1:
        return None
    return Scale(TemperatureUnit(letters.pop().upper()), bool(_TENTHS_OF_DEGREES.search(text)))


def legend_clue(name: str, preamble: list[str]) -> UnitClue | None:
    """From a line such as `T2M_MAX  Temperature at 2 Meters Maximum (F)`."""
    # An ordinary word may just as well begin a title.
    is_code = bool(re.search(r"[_\d]", name)) or (name.isupper() and len(name) < 6)
    spelt = r"[\W_]?".join(key(name))
    entry = re.compile(rf"\W*(?:long_name\W+)?{spelt}" + (r"\b" if is_code else r"\s*[:=]"))
    scale = stated_scale(" ".join(line for line in preamble if entry.match(plain(line)))) if spelt else None
    return UnitClue(scale, Weight.STATEMENT, "the column's line in the legend") if scale else None


def title_clue(preamble: list[str]) -> UnitClue | None:
    # In a title, (c) is a copyright.
    lines = [plain(with_degree_signs(line.replace("(c)", ""))) for line in preamble]
    lines = [line for line in lines if not _DEGREE_DAYS.search(line)]
    if (scale := stated_scale(" ".join(lines))) is None:
        return None
    stating = [line for line in lines if stated_scale(line)]
    meant = any(_OF_THE_VALUES.search(line) and not _OF_OTHER_VALUES.search(line) for line in stating)
    return UnitClue(scale, Weight.HINT if meant else Weight.MENTION, TITLE)
