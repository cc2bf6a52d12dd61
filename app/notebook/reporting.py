"""The service's refusals and warnings, as Python's."""

import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from app.errors import ServiceError
from app.quant.errors import QuantError
from app.schemas import NoticeOut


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
    except QuantError as error:
        raise DegreedeskError(str(error), error.code, error.field) from None
    except ServiceError as error:
        field = error.errors[0].field.removeprefix("contract.") if error.errors else None
        raise DegreedeskError(error.detail, error.code, field) from None


def warn_of(notices: Iterable[NoticeOut]) -> None:
    """Call this from the function that the user called, so that the warning names the user's line."""
    for notice in notices:
        warnings.warn(f"{notice.code}: {notice.message}", DegreedeskWarning, stacklevel=3)
