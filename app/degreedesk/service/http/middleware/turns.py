"""When a request may start its work, among those of one process."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from time import monotonic

from degreedesk.errors import ErrorCode, Refusal
from degreedesk.service.db import OUTAGES
from degreedesk.service.http.problems import overloaded

_PATIENCE_SECONDS = 30
_HEAD_START_SECONDS = 0.025
_STUCK_SECONDS = 1


class Turns:
    """Up to `limit` requests are at work, but only `abreast` of them in their first moments.

    Many threads that share the interpreter spend as much on handing it over as on their work. So quick requests
    run one after another, and only one that proves slow is joined by the next.
    """

    def __init__(self, limit: int, abreast: int) -> None:
        self._places = asyncio.Semaphore(limit)
        self._starts = asyncio.Semaphore(abreast)
        self._outage_at = 0.0

    @asynccontextmanager
    async def one(self) -> AsyncIterator[None]:
        arrived = monotonic()
        try:
            async with asyncio.timeout(_PATIENCE_SECONDS):
                await self._places.acquire()
        except TimeoutError:
            raise overloaded() from None
        try:
            # Whoever has waited behind requests that were stuck on the database would only get stuck in turn.
            if self._outage_at > arrived + _STUCK_SECONDS:
                raise Refusal(ErrorCode.DATABASE_UNAVAILABLE, "The database is not answering. Try again shortly.")
            async with self._head_start():
                yield
        except OUTAGES:
            self._outage_at = monotonic()
            raise
        finally:
            self._places.release()

    @asynccontextmanager
    async def _head_start(self) -> AsyncIterator[None]:
        await self._starts.acquire()
        ahead = True

        def end() -> None:
            nonlocal ahead
            if ahead:
                ahead = False
                self._starts.release()

        timer = asyncio.get_running_loop().call_later(_HEAD_START_SECONDS, end)
        try:
            yield
        finally:
            timer.cancel()
            end()
