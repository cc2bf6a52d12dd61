"""Routes that answer in CSV as well as JSON."""

import csv
import io
import json
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from fastapi import Request, Response

from degreedesk.quant.numerics.allowance import checkpoint
from degreedesk.service.http.lists import weights

_CSV = "text/csv"
SUFFIX = ".csv"
# Where a formula could begin. A spreadsheet that splits at semicolons or tabs does not see our quotation marks, so
# each of those, and each line break, starts a cell there. The last four signs are the full-width forms.
_BEFORE_A_FORMULA = re.compile(r'(?:^|(?<=[;\t\r\n]))(?=[\s"]*[-=+@\uff1d\uff0b\uff0d\uff20])')


class _CsvResponse(Response):
    media_type = _CSV


def as_csv(name: str) -> dict[str, Any]:
    """Options for a route's twin, whose path ends in `.csv`. Generated clients need one type of answer for each."""
    description = "What the route without `.csv` gives, whole and as a CSV file."
    return {"name": name, "description": description, "response_class": _CsvResponse, "response_model": None}


def wants_csv(format: str | None, request: Request) -> bool:
    if request.scope["path"].endswith(SUFFIX):
        return True
    if format is not None:
        return format == "csv"
    accepted = weights(request.headers, "accept")
    return accepted.get(_CSV, 0) > 0 and accepted[_CSV] >= accepted.get("application/json", 0)


def csv_file(text: str, name: str) -> Response:
    return _CsvResponse(text, headers={"Content-Disposition": f'attachment; filename="{name}{SUFFIX}"'})


def csv_text(columns: Sequence[str], rows: Iterable[Mapping[str, Any]]) -> str:
    """With a byte-order mark, so that spreadsheets read it as UTF-8."""
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(columns)
    for row in rows:
        checkpoint()
        writer.writerow([_cell(row.get(name)) for name in columns])
    return "\ufeff" + text.getvalue()


def _cell(value: Any) -> Any:
    if isinstance(value, list):
        return " ".join(value)
    if isinstance(value, bool):
        return json.dumps(value)
    # A leading apostrophe keeps text from being run as a formula. Numbers are not text, and keep their sign.
    return _BEFORE_A_FORMULA.sub("'", value) if isinstance(value, str) else value
