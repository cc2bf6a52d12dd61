"""Memory that a server's processes share. None of it is a file or a lock, so a killed process leaves nothing behind."""

import asyncio
import mmap
import random
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from degreedesk.service.http.problems import overloaded

_POLL_SECONDS = 0.04


def shared_integers(count: int) -> memoryview:
    """Zeros, which the processes that are forked afterwards all see and change. Only pages in use take memory."""
    return memoryview(mmap.mmap(-1, 8 * count)).cast("q")


class Places:
    """A semaphore for the whole server. Each process has a seat, where it writes how many places it holds."""

    def __init__(self, limit: int, seats: int) -> None:
        self._limit = limit
        self._held = shared_integers(seats)
        self._seat = 0
        self._queue = asyncio.Lock()

    def take_seat(self, seat: int) -> None:
        """Frees whatever the last process in that seat died holding."""
        self._seat = seat
        self._held[seat] = 0

    @asynccontextmanager
    async def one(self, patience_seconds: float) -> AsyncIterator[None]:
        try:
            async with asyncio.timeout(patience_seconds):
                await self._wait()
        except TimeoutError:
            raise overloaded() from None
        try:
            yield
        finally:
            self._held[self._seat] -= 1

    async def _wait(self) -> None:
        async with self._queue:
            while True:
                # Claim first and count second: of two processes that want the last place, one at least sees the other.
                self._held[self._seat] += 1
                if sum(self._held) <= self._limit:
                    return
                self._held[self._seat] -= 1
                await asyncio.sleep(random.uniform(0, _POLL_SECONDS))
