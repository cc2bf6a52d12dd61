"""Enums whose members carry more than their value."""

from enum import StrEnum
from typing import Self


class DefinedEnum(StrEnum):
    """A member is written as its value and then its definition, which goes to `__init__`."""

    def __new__(cls, value: str, *definition: object) -> Self:
        member = str.__new__(cls, value)
        member._value_ = value
        return member
