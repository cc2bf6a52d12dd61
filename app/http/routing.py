"""Adds a feature's routes to the application, in the form that costs a request least."""

from inspect import iscoroutinefunction, signature

from fastapi import APIRouter, FastAPI
from fastapi.routing import APIRoute

from app.http.transaction import in_one_thread

# The application names the operations.
_OPTIONS = signature(APIRouter.add_api_route).parameters.keys() - {"endpoint", "generate_unique_id_function"}


def add_routes(app: FastAPI, router: APIRouter) -> None:
    """With `include_router`, each request would search the routers and then search its own again."""
    for route in router.routes:
        if not isinstance(route, APIRoute):
            raise TypeError("list a nested router in ROUTERS instead")
        options = {name: value for name, value in vars(route).items() if name in _OPTIONS}
        endpoint = route.endpoint if iscoroutinefunction(route.endpoint) else in_one_thread(route.endpoint)
        app.router.add_api_route(endpoint=endpoint, **options)
