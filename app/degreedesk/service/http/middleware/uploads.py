"""Lets uploads into memory a few at a time. They wait on disk, so a slow sender keeps no other from being read."""

import ctypes
import gc
import logging
import sys
import tempfile
from collections.abc import AsyncIterator, Iterator
from contextlib import AsyncExitStack, contextmanager, suppress
from typing import IO

from anyio import to_thread
from sqlalchemy import make_url

from degreedesk.errors import ErrorCode, Refusal
from degreedesk.service.db.sqlite import database_file
from degreedesk.service.http.sharing import Places
from degreedesk.service.settings import MIB

log = logging.getLogger(__name__)

# Reading a large file takes seconds and much memory.
CONCURRENT_UPLOADS = 2
# Two of these at once could pass a gigabyte. Taking them singly also leaves a place for smaller ones.
_LARGE_BYTES = 32 * MIB
_ON_DISK = 32
_PATIENCE_SECONDS = 300
_trim_heap = getattr(ctypes.CDLL(None), "malloc_trim", None) if sys.platform == "linux" else None


class Uploads:
    def __init__(self, database_url: str, seats: int) -> None:
        url = make_url(database_url)
        beside_database = [database_file(url).parent] if url.get_backend_name() == "sqlite" else []
        # None is the temporary directory.
        self._folders = [None, *beside_database]
        self._on_disk = Places(_ON_DISK, seats)
        self._in_memory = Places(CONCURRENT_UPLOADS, seats)
        self._large = Places(1, seats)

    def take_seat(self, seat: int) -> None:
        for places in (self._on_disk, self._in_memory, self._large):
            places.take_seat(seat)

    async def admit(self, parts: AsyncIterator[bytes], declared: int | None, place: AsyncExitStack) -> bytes:
        """The body, once it has a place in memory. It keeps that until `place` is closed."""
        if declared is not None and declared < MIB:
            body = await joined(parts)
            await place.enter_async_context(self._in_memory.one(_PATIENCE_SECONDS))
            return body
        async with self._on_disk.one(_PATIENCE_SECONDS):
            with self._nameless_file() as file:
                size = await _fill(file, parts) if file else declared
                if size is None or size >= _LARGE_BYTES:
                    await place.enter_async_context(self._large.one(_PATIENCE_SECONDS))
                await place.enter_async_context(self._in_memory.one(_PATIENCE_SECONDS))
                place.push_async_callback(to_thread.run_sync, _give_memory_back)
                return await (to_thread.run_sync(file.read) if file else joined(parts))

    @contextmanager
    def _nameless_file(self) -> Iterator[IO[bytes] | None]:
        """It cannot outlive the process. None if no folder can be written, and the upload must wait unread."""
        file = None
        for folder in self._folders:
            with suppress(OSError):
                file = file or tempfile.TemporaryFile(dir=folder)  # noqa: SIM115
        try:
            yield file
        finally:
            # On a full disk, closing fails as the last write did.
            with suppress(OSError):
                if file:
                    file.close()


async def joined(parts: AsyncIterator[bytes]) -> bytes:
    return b"".join([part async for part in parts])


def _give_memory_back() -> None:
    # A refusal leaves the body in a cycle, and the collector goes by the number of objects, not their size.
    gc.collect()
    # Unless it is asked, glibc keeps what was freed, and each process would stay at the size of its largest upload.
    if _trim_heap:
        _trim_heap(0)


async def _fill(file: IO[bytes], parts: AsyncIterator[bytes]) -> int:
    """Its size. Leaves it ready to be read."""
    waiting = bytearray()
    try:
        async for part in parts:
            waiting += part
            if len(waiting) >= MIB:
                await to_thread.run_sync(file.write, waiting)
                waiting.clear()
        await to_thread.run_sync(file.write, waiting)
        size = file.tell()
        file.seek(0)
        return size
    except OSError as error:
        log.error("an upload cannot be written to the temporary directory", extra={"cause": str(error)})
        raise Refusal(ErrorCode.OVERLOADED, "There is no room for the upload just now. Try again shortly.") from None
