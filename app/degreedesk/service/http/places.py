"""Places for work, of which no caller can take all. One who has its share waits apart, and so is in nobody's way."""

import asyncio
import math
import threading
from collections.abc import AsyncIterator, Hashable, Iterator
from contextlib import AbstractAsyncContextManager, AsyncExitStack, ExitStack, asynccontextmanager, contextmanager
from time import monotonic
from weakref import WeakValueDictionary

from degreedesk.quant.numerics.allowance import checkpoint, metered
from degreedesk.service.http.heap import give_memory_back
from degreedesk.service.http.problems import overloaded

LARGE_MEGABYTES = 40
_CHECK_SECONDS = 0.1


class Places:
    """For the event loop. Each of `common` is a semaphore, and they are taken in their order."""

    def __init__(self, share: int, patience_seconds: float) -> None:
        self._share, self._patience_seconds = share, patience_seconds
        self._shares: WeakValueDictionary[Hashable, asyncio.Semaphore] = WeakValueDictionary()

    @asynccontextmanager
    async def one(self, caller: Hashable, *common: AbstractAsyncContextManager[None]) -> AsyncIterator[None]:
        own = self._shares.setdefault(caller, asyncio.Semaphore(self._share))
        async with AsyncExitStack() as held:
            try:
                async with asyncio.timeout(self._patience_seconds):
                    for semaphore in (own, *common):
                        await held.enter_async_context(semaphore)
            except TimeoutError:
                raise overloaded() from None
            yield


class ThreadPlaces:
    """For work under way, which stops waiting when it is no longer wanted."""

    def __init__(self, limit: int, share: int, patience_seconds: float = math.inf) -> None:
        self._common, self._share, self._patience_seconds = threading.Semaphore(limit), share, patience_seconds
        self._shares: WeakValueDictionary[Hashable, threading.Semaphore] = WeakValueDictionary()
        self._finding = threading.Lock()

    @contextmanager
    def one(self, caller: Hashable) -> Iterator[None]:
        with self._finding:
            own = self._shares.setdefault(caller, threading.Semaphore(self._share))
        deadline = monotonic() + self._patience_seconds
        with ExitStack() as held:
            for semaphore in (own, self._common):
                while not semaphore.acquire(timeout=_CHECK_SECONDS):
                    checkpoint()
                    if monotonic() > deadline:
                        raise overloaded()
                held.callback(semaphore.release)
            yield

    @contextmanager
    def if_large(self, caller: Hashable) -> Iterator[None]:
        """Work within it takes a place once it needs much memory, and keeps that to the end."""
        taken = 0.0

        def take(megabytes: float) -> None:
            nonlocal taken
            if taken <= LARGE_MEGABYTES < taken + megabytes:
                held.enter_context(self.one(caller))
                held.callback(give_memory_back)
            taken += megabytes

        with ExitStack() as held, metered(take):
            yield
