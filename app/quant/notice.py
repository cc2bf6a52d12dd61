"""A warning that travels with a result."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Notice:
    """A stable `code` for programs, and a `message` that says what happened and what was done about it."""

    code: str
    message: str
