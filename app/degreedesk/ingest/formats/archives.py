"""Opens gzip and zip, within the upload's budget."""

import gzip
import io
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import PurePosixPath

from degreedesk.errors import ErrorCode, Refusal
from degreedesk.ingest.limits import MAX_FILES, Budget, too_large

_DEEPEST = 3
_DAMAGE = (OSError, EOFError, ValueError, RuntimeError, OverflowError, zlib.error, zipfile.BadZipFile)


@dataclass(frozen=True)
class File:
    name: str | None
    data: bytes
    in_archive: bool = False
    # The unpacked members, if the file is a workbook.
    workbook_parts: list[bytes] | None = None


def unpack(file: File, budget: Budget, depth: int = 0) -> Iterator[File]:
    if depth > _DEEPEST:
        raise Refusal(ErrorCode.UNREADABLE_FILE, f"Archives are nested more than {_DEEPEST} deep. Unpack them first.")
    if file.data.startswith(b"\x1f\x8b"):
        with _refusing_damage(), gzip.GzipFile(fileobj=io.BytesIO(file.data)) as stream:
            data = stream.read(budget.bytes.left + 1)
        budget.bytes.spend(len(data))
        yield from unpack(File(file.name, data, file.in_archive), budget, depth + 1)
    elif file.data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        members = _unzip(file.data, budget)
        if any(name == "xl/workbook.xml" for name, _ in members):
            parts = [data for _, data in members]
            del members  # so that the reader can free them
            yield File(file.name, file.data, file.in_archive, parts)
            return
        if any(name in ("mimetype", "[Content_Types].xml") for name, _ in members):
            detail = "This kind of office document is not read. Save it as xlsx or CSV."
            raise Refusal(ErrorCode.UNREADABLE_FILE, detail)
        for name, data in members:
            if not (name.startswith("__MACOSX/") or PurePosixPath(name).name.startswith(".")):
                yield from unpack(File(name[-100:], data, in_archive=True), budget, depth + 1)
    else:
        if depth == 0:
            budget.bytes.spend(len(file.data))
        yield file


def _unzip(data: bytes, budget: Budget) -> list[tuple[str, bytes]]:
    # Counted before the directory is parsed, which takes memory for each entry.
    if data.count(b"PK\x01\x02") > 4 * MAX_FILES:
        raise too_large(f"The archive holds more than {MAX_FILES} files")
    members = []
    with _refusing_damage(), zipfile.ZipFile(io.BytesIO(data)) as archive:
        entries = [entry for entry in archive.infolist() if not entry.filename.endswith("/")]
        budget.bytes.spend(sum(entry.file_size for entry in entries))
        for entry in entries:
            # Only deflate can be stopped at the declared size.
            if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise ValueError("it uses another compression than deflate")
            with archive.open(entry) as stream:
                members.append((entry.filename, stream.read(entry.file_size + 1)))
    return members


@contextmanager
def _refusing_damage() -> Iterator[None]:
    try:
        yield
    except _DAMAGE as error:
        raise Refusal(
            ErrorCode.UNREADABLE_FILE,
            f"The archive or workbook cannot be unpacked: {ascii(str(error))[1:-1][:200]}. Download or save it again, "
            "and send it unchanged (with curl, by --data-binary).",
        ) from None
