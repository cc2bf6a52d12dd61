"""Stops a request's work when nobody is left to answer."""

import asyncio
from collections.abc import Iterator
from contextlib import contextmanager

from starlette.requests import ClientDisconnect
from starlette.types import Receive

from degreedesk.quant.numerics.allowance import interruptible


@contextmanager
def while_connected(receive: Receive) -> Iterator[None]:
    """Work raises ClientDisconnect once the client has gone, or the server has stopped waiting for it."""

    async def listen() -> None:
        while (await receive())["type"] != "http.disconnect":
            pass

    def check() -> None:
        if listening.done():
            raise ClientDisconnect

    listening = asyncio.create_task(listen())
    try:
        with interruptible(check):
            yield
    finally:
        listening.cancel()
