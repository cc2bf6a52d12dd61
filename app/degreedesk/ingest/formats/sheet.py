"""A workbook's sheet, whose cells are loaded only if it is chosen."""

from collections.abc import Callable
from dataclasses import dataclass

Cells = list[list[object]]


@dataclass(frozen=True)
class Sheet:
    name: str
    visible: bool
    load: Callable[[], Cells]
    from_1904: bool
