from collections.abc import Callable
from inspect import iscoroutinefunction
from typing import Any

from fastapi import APIRouter

from degreedesk.service.http.middleware.transaction import in_one_thread


class Router(APIRouter):
    """A feature's routes. Each is named after its function, and under /v1 runs on one thread with its transaction."""

    def add_api_route(self, path: str, endpoint: Callable[..., Any], **options: Any) -> None:
        if f"{self.prefix}{path}".startswith("/v1/") and not iscoroutinefunction(endpoint):
            endpoint = in_one_thread(endpoint)
        super().add_api_route(path, endpoint, **options | {"generate_unique_id_function": lambda route: route.name})
