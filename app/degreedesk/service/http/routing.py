from collections.abc import Callable
from inspect import iscoroutinefunction
from typing import Any

from fastapi import APIRouter

from degreedesk.service.http.middleware.transaction import in_one_thread


class Router(APIRouter):
    """A feature's routes, each of which runs on one thread with its transaction."""

    def add_api_route(self, path: str, endpoint: Callable[..., Any], **options: Any) -> None:
        super().add_api_route(path, endpoint if iscoroutinefunction(endpoint) else in_one_thread(endpoint), **options)
