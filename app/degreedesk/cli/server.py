"""Uvicorn, on a listening socket or on the connections that a supervisor hands over."""

import asyncio
import socket
from collections.abc import Callable
from functools import partial
from typing import Any, cast

import uvicorn
from fastapi import FastAPI

from degreedesk.cli.supervisor import Inbox
from degreedesk.service.http.protocol import GuardedProtocol
from degreedesk.service.settings import Settings

DRAIN_SECONDS = 5
BACKLOG = 2048
# Longer than the 60 s of common load balancers, which must be the ones to close an idle connection.
_KEEP_ALIVE_SECONDS = 75


def configure(app: FastAPI, settings: Settings) -> uvicorn.Config:
    return uvicorn.Config(
        app,
        http=cast(type[asyncio.Protocol], partial(GuardedProtocol, settings.client_timeout_seconds)),
        ws="none",
        log_config=None,
        access_log=False,
        server_header=False,
        backlog=BACKLOG,
        # With None, uvicorn reads FORWARDED_ALLOW_IPS, and failing that trusts loopback.
        forwarded_allow_ips=settings.trusted_proxies or None,
        timeout_keep_alive=_KEEP_ALIVE_SECONDS,
        timeout_graceful_shutdown=DRAIN_SECONDS,
    )


class InboxServer(uvicorn.Server):
    def __init__(self, config: uvicorn.Config, settings: Settings, inbox: Inbox, ready: Callable[[], None]) -> None:
        super().__init__(config)
        self._settings = settings
        self._inbox = inbox
        self._ready = ready

    async def startup(self, sockets: list[socket.socket] | None = None) -> None:
        await super().startup([])
        asyncio.get_running_loop().add_reader(self._inbox.receiving, self._take)
        self._ready()

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        asyncio.get_running_loop().remove_reader(self._inbox.receiving)
        await super().shutdown()

    def _take(self) -> None:
        connection = self._inbox.receive()
        if connection is None:
            self._inbox.count_closed()
            return
        task = asyncio.create_task(self._adopt(connection))
        self.server_state.tasks.add(task)
        task.add_done_callback(self.server_state.tasks.discard)

    async def _adopt(self, connection: socket.socket) -> None:
        protocol = _CountedProtocol(
            self._inbox,
            timeout_seconds=self._settings.client_timeout_seconds,
            config=self.config,
            server_state=self.server_state,
            app_state=self.lifespan.state,
        )
        try:
            await asyncio.get_running_loop().connect_accepted_socket(lambda: protocol, connection)
        except OSError:
            # The client has already gone.
            connection.close()
            self._inbox.count_closed()


class _CountedProtocol(GuardedProtocol):
    def __init__(self, inbox: Inbox, **arguments: Any) -> None:
        super().__init__(**arguments)
        self._inbox = inbox

    def connection_lost(self, exc: Exception | None) -> None:
        self._inbox.count_closed()
        super().connection_lost(exc)
