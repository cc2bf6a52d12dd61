"""Adds a feature's routes to the application, in the form that costs a request least."""

from inspect import iscoroutinefunction, signature

from fastapi import APIRouter, FastAPI
from fastapi.routing import APIRoute

from degreedesk.service.http.middleware.transaction import in_one_thread

_OPTIONS = signature(APIRouter.add_api_route).parameters.keys() - {"endpoint", "generate_unique_id_function"}
# Each router beside its copy, by its id. Building routes is most of making an application.
_copies: dict[int, tuple[APIRouter, APIRouter]] = {}


def add_routes(app: FastAPI, router: APIRouter) -> None:
    """With `include_router`, each request would search the routers and then search its own again."""
    if id(router) not in _copies:
        _copies[id(router)] = router, _as_served(router)
    app.router.routes += _copies[id(router)][1].routes


def _as_served(router: APIRouter) -> APIRouter:
    served = APIRouter(generate_unique_id_function=lambda route: route.name)
    for route in router.routes:
        if not isinstance(route, APIRoute):
            raise TypeError("list a nested router in ROUTERS instead")
        options = {name: value for name, value in vars(route).items() if name in _OPTIONS}
        endpoint = route.endpoint if iscoroutinefunction(route.endpoint) else in_one_thread(route.endpoint)
        served.add_api_route(endpoint=endpoint, **options)
    return served
