"""When a request may start its work, among those of one process."""

import asyncio
from collections.abc import AsyncIterator, Hashable
from contextlib import asynccontextmanager
from time import monotonic

from degreedesk.errors import ErrorCode, Refusal
from degreedesk.quant.numerics.allowance import checkpoint
from degreedesk.service.db import OUTAGES
from degreedesk.service.http.places import Places

# How many may be at work, and how many of those may be one caller's. No amount of pricing keeps a GET waiting.
GETS, OTHERS = (5, 3), (9, 6)
PATIENCE_SECONDS = 30
_HEAD_START_SECONDS = 0.025
_STUCK_SECONDS = 1


class Turns:
    """Only `abreast` of the requests at work are in their first moments.

    Many threads that share the interpreter spend as much on handing it over as on their work. So quick requests
    run one after another, and only one that proves slow is joined by the next.
    """

    def __init__(self, abreast: int) -> None:
        self._gets, self._others = (
            (Places(share, PATIENCE_SECONDS), asyncio.Semaphore(limit)) for limit, share in (GETS, OTHERS)
        )
        self._starts = asyncio.Semaphore(abreast)
        self._outage_at = 0.0

    @asynccontextmanager
    async def one(self, caller: Hashable, method: str) -> AsyncIterator[None]:
        arrived, (places, common) = monotonic(), self._gets if method == "GET" else self._others
        async with places.one(caller, common):
            checkpoint()
            # Whoever has waited behind requests that were stuck on the database would only get stuck in turn.
            if self._outage_at > arrived + _STUCK_SECONDS:
                raise Refusal(ErrorCode.DATABASE_UNAVAILABLE, "The database is not answering. Try again shortly.")
            try:
                async with self._head_start():
                    yield
            except OUTAGES:
                self._outage_at = monotonic()
                raise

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
