"""Lets uploads into memory a few at a time. They wait on disk, so a slow sender keeps no other from being read."""

import logging
import tempfile
from collections.abc import AsyncIterator, Hashable
from contextlib import AsyncExitStack, asynccontextmanager, suppress

from anyio import to_thread
from starlette.datastructures import UploadFile

from degreedesk.errors import ErrorCode, Refusal
from degreedesk.service.http.heap import give_memory_back
from degreedesk.service.http.places import Places
from degreedesk.service.http.sharing import ServerSemaphore
from degreedesk.service.settings import MIB

log = logging.getLogger(__name__)

# Reading a large file takes seconds and much memory.
CONCURRENT_UPLOADS = 2
# Two of these at once could pass a gigabyte. Taking them singly also leaves a place for smaller ones.
_LARGE_BYTES = 32 * MIB
_ARRIVING = 32
_SPOOLED_BYTES = MIB
_PATIENCE_SECONDS = 300


class Uploads:
    def __init__(self, seats: int) -> None:
        limits = _ARRIVING, CONCURRENT_UPLOADS, 1
        self._arriving, self._read, self._large = (ServerSemaphore(limit, seats) for limit in limits)
        self._arrivals = Places(max(_ARRIVING // 2 // seats, 1), _PATIENCE_SECONDS)
        self._readings = Places(CONCURRENT_UPLOADS, _PATIENCE_SECONDS)

    def take_seat(self, seat: int) -> None:
        for semaphore in (self._arriving, self._read, self._large):
            semaphore.take_seat(seat)

    @asynccontextmanager
    async def admit(self, caller: Hashable, parts: AsyncIterator[bytes], size: int | None) -> AsyncIterator[bytes]:
        """The body, with a place in memory. `size` is the one that it declares."""
        async with AsyncExitStack() as place:
            async with self._arrivals.one(caller, self._arriving), _spooled(parts) as file:
                size = file.size if file else size
                large = [self._large] * (size is None or size >= _LARGE_BYTES)
                await place.enter_async_context(self._readings.one(caller, *large, self._read))
                if size is None or size > _SPOOLED_BYTES:
                    place.push_async_callback(to_thread.run_sync, give_memory_back)
                body = [await (file.read() if file else joined(parts))]
            yield body.pop()


async def joined(parts: AsyncIterator[bytes]) -> bytes:
    return b"".join([part async for part in parts])


@asynccontextmanager
async def _spooled(parts: AsyncIterator[bytes]) -> AsyncIterator[UploadFile | None]:
    """None if no folder can be written, and the upload must wait unread."""
    folder = None
    with suppress(OSError):
        folder = tempfile.gettempdir()
    if folder is None:
        yield None
        return
    try:
        with tempfile.SpooledTemporaryFile(_SPOOLED_BYTES) as spool:
            file = UploadFile(spool, size=0)  # type: ignore[arg-type]
            async for part in parts:
                await file.write(part)
            await file.seek(0)
            yield file
    except OSError as error:
        log.error("an upload cannot be written to the temporary directory", extra={"cause": str(error)})
        raise Refusal(ErrorCode.OVERLOADED, "There is no room for the upload just now. Try again shortly.") from None
