"""The files in a request's body."""

import io

from python_multipart import MultipartParser
from python_multipart.exceptions import FormParserError
from python_multipart.multipart import parse_options_header

from degreedesk.errors import ErrorCode, Refusal
from degreedesk.ingest.findings import quoted
from degreedesk.ingest.formats.archives import File
from degreedesk.ingest.limits import MAX_FILES, too_large


def files_in(body: bytes, content_type: str) -> list[File]:
    """The parts of a multipart body, and otherwise the body itself, whatever type it claims."""
    if not content_type.lower().startswith("multipart/"):
        return [File(None, body)]
    parts = _Parts()
    try:
        boundary = parse_options_header(content_type)[1].get(b"boundary")
        if boundary:
            parts.parse(body, boundary)
    except (FormParserError, ValueError):
        parts.ended = False
    if not parts.ended or not parts.files:
        detail = "The multipart body is malformed, cut short or empty. Send each file as a part named `file`."
        raise Refusal(ErrorCode.INVALID_MULTIPART, detail, "file")
    return parts.files


class _Parts:
    """Starlette's own form parser would run on the event loop, and passes over a last part that is cut short."""

    def __init__(self) -> None:
        self.files: list[File] = []
        self.ended = False
        self._field, self._value, self._disposition = (bytearray() for _ in range(3))
        # It gives up its bytes without a copy.
        self._data = io.BytesIO()

    def parse(self, body: bytes, boundary: bytes) -> None:
        MultipartParser(
            boundary,
            {
                "on_header_field": lambda data, start, end: self._field.extend(data[start:end]),
                "on_header_value": lambda data, start, end: self._value.extend(data[start:end]),
                "on_header_end": self._end_header,
                "on_part_data": self._add_data,
                "on_part_end": self._end_part,
                "on_end": lambda: setattr(self, "ended", True),
            },
        ).write(body)

    def _add_data(self, data: bytes, start: int, end: int) -> None:
        self._data.write(memoryview(data)[start:end])

    def _end_header(self) -> None:
        if self._field.lower() == b"content-disposition":
            self._disposition[:] = self._value
        self._field.clear()
        self._value.clear()

    def _end_part(self) -> None:
        parameters = parse_options_header(bytes(self._disposition))[1]
        part, name = (parameters.get(key, b"").decode(errors="replace") for key in (b"name", b"filename"))
        if part != "file":
            detail = f"The part {quoted(part)} is not named `file`. Options such as `unit` go in the query string."
            raise Refusal(ErrorCode.INVALID_MULTIPART, detail, "file")
        if len(self.files) == MAX_FILES:
            raise too_large(f"The upload holds more than {MAX_FILES} files")
        self.files.append(File(name[-100:] or None, self._data.getvalue()))
        self._disposition.clear()
        self._data = io.BytesIO()
