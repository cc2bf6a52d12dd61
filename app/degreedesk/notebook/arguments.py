"""From Python arguments to the API's requests, under the API's own rules and limits."""

from collections.abc import Iterator, Mapping
from datetime import date
from enum import StrEnum
from typing import Any, TypeVar, get_args

import numpy as np
from pydantic import ValidationError

from degreedesk.notebook.conversions import as_choice, as_day
from degreedesk.notebook.reporting import DegreedeskError, refusals
from degreedesk.schemas.base import Schema, first_fault

Request = TypeVar("Request", bound=Schema)
Kind = TypeVar("Kind")

# These name stored things, and here the things themselves are passed.
_STORED = ("station_id", "parameter_set_id", "revision", "dry_run", "basket", "book_id", "valuation_id")


def request_of(schema: type[Request], arguments: Mapping[str, Any], **own: Any) -> Request:
    """`arguments` are the user's keywords, and `own` the fields that the interface fills in."""
    if name := min(arguments.keys() & {*_STORED, *own}, default=None):
        raise DegreedeskError(f"`{name}` belongs to the service's requests alone; leave it out.", field=name)
    with refusals():
        fields = _converted(schema, {**arguments, **own}, "")
    try:
        return schema.model_validate(fields)
    except ValidationError as error:
        path, kind, message = first_fault(error)
        field = path.removeprefix("contract.")
        complaint = "No such argument: check its spelling" if kind == "extra_forbidden" else message
        raise DegreedeskError(f"`{field}`: {complaint}.", field=field) from None


def require(value: object, kind: type[Kind], field: str, remedy: str) -> Kind:
    if not isinstance(value, kind):
        raise DegreedeskError(f"`{field}` is a {type(value).__name__}. Give {remedy}.", field=field)
    return value


def _converted(schema: type[Schema], arguments: Mapping[str, Any], path: str) -> dict[str, Any]:
    """Dates and choices in the one spelling that the API takes. None is the same as an argument left out."""
    fields = {}
    for name, value in arguments.items():
        if name not in schema.model_fields:
            fields[name] = value
        elif value is not None:
            field = f"{path}{name}".removeprefix("contract.")
            fields[name] = _as_annotated(schema.model_fields[name].annotation, value, field)
    return fields


def _as_annotated(annotation: Any, value: Any, field: str) -> Any:
    if isinstance(value, list | tuple) and any(issubclass(kind, Schema | StrEnum) for kind in _classes(annotation)):
        return [_as_annotated(annotation, item, f"{field}.{place}") for place, item in enumerate(value)]
    for kind in _classes(annotation):
        if kind is date:
            return as_day(value, field)
        if issubclass(kind, StrEnum):
            return as_choice(kind, value, field)
        if issubclass(kind, Schema) and isinstance(value, Mapping | Schema):
            return _converted(kind, dict(value), f"{field}.")
    # NumPy's and pandas' values as Python's, so that a True is not taken for a 1.
    return np.asarray(value).tolist() if hasattr(value, "dtype") else value


def _classes(annotation: Any) -> Iterator[type]:
    if isinstance(annotation, type) and not get_args(annotation):
        yield annotation
    for member in get_args(annotation):
        yield from _classes(member)
