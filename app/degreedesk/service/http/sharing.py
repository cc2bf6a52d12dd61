"""Memory that a server's processes share. None of it is a file or a lock, so a killed process leaves nothing behind."""

import asyncio
import mmap
import random

_POLL_SECONDS = 0.04


def shared_integers(count: int) -> memoryview:
    """Zeros, which the processes that are forked afterwards all see and change. Only pages in use take memory."""
    return memoryview(mmap.mmap(-1, 8 * count)).cast("q")


class ServerSemaphore:
    """Each process has a seat, where it writes how much it holds. That of `multiprocessing` would lose it in a kill."""

    def __init__(self, limit: int, seats: int) -> None:
        self._limit = limit
        self._held = shared_integers(seats)
        self._seat = 0
        self._queue = asyncio.Lock()

    def take_seat(self, seat: int) -> None:
        """Frees whatever the last process in that seat died holding."""
        self._seat = seat
        self._held[seat] = 0

    async def __aenter__(self) -> None:
        async with self._queue:
            while True:
                # Claim first and count second: of two processes that want the last place, one at least sees the other.
                self._held[self._seat] += 1
                if sum(self._held) <= self._limit:
                    return
                self._held[self._seat] -= 1
                await asyncio.sleep(random.uniform(0, _POLL_SECONDS))

    async def __aexit__(self, *_: object) -> None:
        self._held[self._seat] -= 1
