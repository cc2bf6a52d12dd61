"""Tells a client which API key it is using."""

from typing import Literal

from fastapi import Request

from degreedesk.schemas.base import Answer
from degreedesk.service.http.routing import Router

router = Router(prefix="/v1/key", tags=["Access"])


class KeyOut(Answer):
    name: str | None
    """As `created_by` has it; null where the service has no keys."""
    role: Literal["read", "write"]
    """Whether it may store and delete, or only read and ask for prices."""


@router.get("")
def read_key(request: Request) -> KeyOut:
    """Read the name and the role of the API key that this request carries."""
    return KeyOut(name=request.scope.get("key_name"), role="write" if request.scope.get("may_write", True) else "read")
