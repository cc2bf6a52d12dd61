"""From the command's flags to the API's requests, and from the API's words back to flags."""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal, DecimalException
from pathlib import Path
from typing import Any

from pydantic import TypeAdapter

from degreedesk.errors import Refusal
from degreedesk.ingest.formats.json_body import parse_json
from degreedesk.ingest.formats.text import Text
from degreedesk.notebook.reporting import DegreedeskError
from degreedesk.schemas.base import Schema
from degreedesk.schemas.calibrations.sets import CalibrationIn
from degreedesk.schemas.contracts.contract import Contract, PayoffTerms, Quantile
from degreedesk.schemas.contracts.index import IndexTerms
from degreedesk.schemas.pricing.requests import QuoteIn
from degreedesk.schemas.stations.upload_options import ForecastOptions, UploadOptions

_MOST_JSON_BYTES = 2**20
_QUANTILE = TypeAdapter(Quantile)
_STRUCTURES = ("call", "put", "swap")
_NEEDED = {"index": "contract.index.type", "start": "contract.index.start", "end": "contract.index.end"}
_PARTS: dict[str, type[Schema]] = {"contract": Contract, "contract.index": IndexTerms, "contract.payoff": PayoffTerms}

Flags = Mapping[str, Any]


@dataclass(frozen=True)
class Step:
    """One request. `paths` has the field that each flag sets, and the flag `name` gives the others as JSON."""

    name: str
    schema: type[Schema]
    paths: Mapping[str, str]

    def request(self, flags: Flags) -> dict[str, Any]:
        fields = _json_object(flags[self.name], _spelt(self.name))
        _check_names(fields, self.schema, _spelt(self.name))
        for flag, path in self.paths.items():
            if flags[flag] not in (None, ()):
                _put(fields, path, flags[flag], _spelt(flag))
        return fields

    def in_flags(self, message: str) -> str:
        """With the flag in place of each field that has one."""
        return _in_flags(message, {name: flag for flag, path in self.paths.items() for name in _tails(path)})

    def explain(self, error: DegreedeskError) -> str:
        """A field that has no flag is often the remedy, so this says where it goes."""
        message, field = self.in_flags(str(error)), error.field or ""
        path = f"contract.{field}" if field.partition(".")[0] in Contract.model_fields else field
        is_named = f"`{path.rpartition('.')[2]}" in message and error.code != "invalid_request"
        if is_named and path.partition(".")[0] in self.schema.model_fields:
            return f"{message} `{path}` goes in the JSON of {_spelt(self.name)}."
        return message


UPLOAD = Step("upload", UploadOptions, {"file_unit": "unit"})
FORECAST = Step("forecast_upload", ForecastOptions, {"issued": "issued"})
CALIBRATION = Step("calibration", CalibrationIn, {"model": "model", "fit_to": "end"})
TERMS = Step(
    "terms",
    QuoteIn,
    _NEEDED
    | {name: f"contract.index.{name}" for name in ("base", "threshold", "element", "unit")}
    | {name: f"contract.payoff.{name}" for name in ("tick", "limit", "currency")}
    | {name: name for name in ("valuation_date", "method", "seed", "accept")}
    | {"preset": "contract.preset"},
)


def quote_request(flags: Flags) -> dict[str, Any]:
    """It has a `contract`, with an `index` and a `payoff`."""
    fields = TERMS.request(flags)
    structures = [name for name in _STRUCTURES if flags[name] is not None]
    if len(structures) > 1:
        raise DegreedeskError(f"Give {' or '.join(map(_spelt, structures))}, not both.")
    for name in structures:
        field, value = _strike(flags[name], _spelt(name))
        _put(fields, "contract.payoff.type", name, _spelt(name))
        _put(fields, f"contract.payoff.{field}", value, _spelt(name))
    if missing := [_spelt(flag) for flag, path in _NEEDED.items() if _at(fields, path) is None]:
        raise DegreedeskError(f"Give {' and '.join(missing)}.")
    if _at(fields, "contract.payoff.type") is None:
        raise DegreedeskError("Give --call, --put or --swap with its strike, or another `contract.payoff` in --terms.")
    for path, schema in _PARTS.items():
        _check_names(_at(fields, path), schema, f"The `{path}` of --terms")
    return fields


def warning_in_flags(message: str) -> str:
    """In a quote's warnings, `end` is the calibration's."""
    return _in_flags(message, {"valuation_date": "valuation_date", "forecast": "forecast", "end": "fit_to"})


def _in_flags(message: str, flags: Mapping[str, str]) -> str:
    return re.sub(r"`([\w.]+)`", lambda named: _spelt(flags[named[1]]) if named[1] in flags else named[0], message)


def _strike(text: str, flag: str) -> tuple[str, float]:
    with suppress(ValueError, DecimalException):
        if not text.endswith("%"):
            return "strike", float(text)
        # In decimals, so that 90.1% is the 0.901 that a request would hold.
        return "strike_quantile", _QUANTILE.validate_python(float(Decimal(text[:-1]) / 100))
    raise DegreedeskError(f"{flag} is {text!r:.60}. Give index points, such as 480, or a quantile from 0.1% to 99.9%.")


def _json_object(given: str | None, flag: str) -> dict[str, Any]:
    if given is None:
        return {}
    if given.startswith("@"):
        with Path(given[1:]).expanduser().open("rb") as file:
            content = file.read(_MOST_JSON_BYTES + 1)
        if len(content) > _MOST_JSON_BYTES:
            raise DegreedeskError(f"The file of {flag} holds more than {_MOST_JSON_BYTES:,} bytes.")
    try:
        fields = parse_json(Text(content).whole() if given.startswith("@") else given)
    except Refusal as error:
        raise DegreedeskError(error.detail.replace("The upload", flag)) from None
    if not isinstance(fields, dict):
        raise DegreedeskError(f"{flag} must be a JSON object, in braces.")
    return fields


def _check_names(fields: Mapping[str, Any], schema: type[Schema], holder: str) -> None:
    if unknown := fields.keys() - schema.model_fields.keys():
        raise DegreedeskError(f"{holder} has no field {min(unknown)!r:.60}. It takes {', '.join(schema.model_fields)}.")


def _put(fields: dict[str, Any], path: str, value: Any, flag: str) -> None:
    *parents, name = path.split(".")
    for parent in parents:
        if not isinstance(fields := fields.setdefault(parent, {}), dict):
            raise DegreedeskError(f"`{parent}` must be a JSON object, in braces.")
    if fields.get(name) not in (None, value):
        raise DegreedeskError(f"{flag} and the JSON give two values of `{path}`. Keep one.")
    fields[name] = value


def _at(fields: Any, path: str) -> Any:
    for name in path.split("."):
        fields = fields.get(name) if isinstance(fields, dict) else None
    return fields


def _tails(path: str) -> list[str]:
    names = path.split(".")
    return [".".join(names[first:]) for first in range(len(names))]


def _spelt(flag: str) -> str:
    return f"--{flag.replace('_', '-')}"
