"""Names what was sent in place of data: another kind of file, or the error with which a provider answered."""

import json
import re
from typing import Any

from degreedesk.errors import ErrorCode
from degreedesk.ingest.findings import quoted
from degreedesk.ingest.readings import NoTableError

_OTHER_FORMATS = {
    b"%PDF": "a PDF",
    b"PAR1": "a Parquet file",
    b"CDF\x01": "a NetCDF file",
    b"CDF\x02": "a NetCDF file",
    b"\x89HDF": "a NetCDF or HDF file",
    b"GRIB": "a GRIB file",
    b"BZh9": "a bzip2 archive",
    b"7z\xbc\xaf": "a 7z archive",
    b"\xfd7zXZ": "an xz archive",
    b"<!doctype": "a web page",
    b"<html": "a web page",
    b"<?xml": "XML",
}
_LONGEST_REPLY, _LONGEST_PLAIN_REPLY = 20_000, 500
_FAILURE = (
    r"(?:\b[45]\d\d\b\W{1,3}[a-z]|\b(?:error|not found|forbidden|unauthori[sz]ed|access denied|too many requests"
    r"|bad (?:request|gateway)|(?:service|temporarily) unavailable|invalid (?:api.?)?(?:key|token))\b)"
)
# A page's title, the error of a file store, or a line of plain text.
_IN_MARKUP = re.compile(rf"<(?:title|h1)>([^<]{{0,80}}{_FAILURE}[^<]{{0,80}})|<error>\s*<code>([^<]+)", re.IGNORECASE)
_PLAIN = re.compile(rf"[^,;\t\n]{{0,40}}{_FAILURE}[^\n]*", re.IGNORECASE)
_STATUS_FIELDS = ("status", "statuscode", "code", "cod", "estado")
_ERROR_FIELDS = ("error", "errors", "errormessage", "fault")
_MESSAGE_FIELDS = ("title", "reason", "message", "errormessage", "descripcion", "error", "detail")


def refuse_other_content(data: bytes) -> None:
    opening = data[:_LONGEST_REPLY].decode("utf-8-sig", "replace").strip()
    if (said := _complaint(opening, is_whole=len(data) <= _LONGEST_REPLY)) is not None:
        detail = f"The file is a provider's error reply, and holds no data: {quoted(said)}. Download it again."
        raise NoTableError(ErrorCode.ERROR_REPLY, detail)
    start = data[:1000].lstrip()
    for mark, kind in _OTHER_FORMATS.items():
        if start.startswith(mark) or start.lower().startswith(mark):
            raise unreadable(kind)


def unreadable(kind: str) -> NoTableError:
    return NoTableError(
        ErrorCode.UNREADABLE_FILE, f"The file is {kind}. Send CSV, text, xlsx or xls, as is or in gzip or zip."
    )


def _complaint(text: str, is_whole: bool) -> str | None:
    if text.startswith("<"):
        return (found[1] or found[2]) if (found := _IN_MARKUP.search(text)) else None
    if text.startswith("{"):
        try:
            return _in_json(json.loads(text)) if is_whole else None
        except (ValueError, RecursionError):
            return None
    is_short = len(text) <= _LONGEST_PLAIN_REPLY and text.count("\n") <= 1 and not re.search(r"\n.*\d", text)
    return found[0] if is_short and (found := _PLAIN.match(text)) else None


def _in_json(reply: dict[str, Any]) -> str | None:
    fields = {name.lower().replace("_", ""): value for name, value in reply.items()}
    statuses = [str(fields[name]) for name in _STATUS_FIELDS if re.fullmatch(r"[45]\d\d", str(fields.get(name)))]
    if not (statuses or any(map(fields.get, _ERROR_FIELDS)) or list(fields) == ["message"]):
        return None
    fields |= fields["error"] if isinstance(fields.get("error"), dict) else {}
    messages = [fields[name] for name in _MESSAGE_FIELDS if isinstance(fields.get(name), str)]
    return " ".join([*statuses[:1], *messages[:1]]) or "error"
