"""NOAA's order forms give Fahrenheit in whole degrees and Celsius with a decimal, and the file does not say which."""

from collections.abc import Iterable

from degreedesk.ingest.units.scales import CELSIUS, FAHRENHEIT
from degreedesk.ingest.words.numbers import is_number
from degreedesk.ingest.words.unit_clues import UnitClue, Weight

# A spreadsheet writes 5.0 as 5, so a few whole numbers prove nothing.
_DISTINCT_VALUES = 5


def clue_in_decimals(cells: Iterable[str]) -> UnitClue | None:
    numbers = [cell.strip().removesuffix(".0") for cell in cells if is_number(cell)]
    if any("." in number or "," in number for number in numbers):
        return UnitClue(CELSIUS, Weight.HINT, "NOAA's use of decimals for Celsius", "inferred")
    if len(numbers) >= _DISTINCT_VALUES:
        return UnitClue(FAHRENHEIT, Weight.HINT, "NOAA's use of whole numbers for Fahrenheit", "inferred")
    return None
