"""The service's refusals and warnings, as Python's."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from warnings import warn

from degreedesk.errors import Refusal
from degreedesk.schemas.base import NoticeOut


class DegreedeskError(ValueError):
    """Input that cannot be honoured. `code` is a stable name for the cause, and `field` the argument at fault."""

    def __init__(self, message: str, code: str = "invalid_request", field: str | None = None) -> None:
        super().__init__(message)
        self.code = code
        self.field = field


class DegreedeskWarning(UserWarning):
    """Something to know before relying on a result. Its text starts with its code."""


@contextmanager
def refusals() -> Iterator[None]:
    try:
        yield
    except Refusal as error:
        field = error.field and error.field.removeprefix("contract.")
        raise DegreedeskError(error.detail, error.code.value, field) from None


def warn_of(warnings: Iterable[NoticeOut]) -> None:
    """Call this from the function that the user called, so that the warning names the user's line."""
    for warning in warnings:
        warn(f"{warning.code}: {warning.message}", DegreedeskWarning, stacklevel=3)
