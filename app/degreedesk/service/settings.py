"""Settings, read from DEGREEDESK_* environment variables."""

import ipaddress
import re
from pathlib import Path
from typing import Annotated, Any, Literal

from fastapi import Depends, Request
from pydantic import BeforeValidator, Field, SecretStr, field_validator
from pydantic_settings import BaseSettings, NoDecode, SettingsConfigDict
from sqlalchemy import make_url
from sqlalchemy.exc import ArgumentError

from degreedesk.quant.numerics.threads import CORES

MIB = 2**20
KEY_PATTERN = r"[!-~]+"
MAX_PROCESSES = 64
# Each process has its own pool of connections, and Postgres allows 100 in all unless it is told otherwise.
_MOST_AUTOMATIC_PROCESSES = 4


def _split(value: Any) -> Any:
    if not isinstance(value, str):
        return value
    items = [item.strip() for item in value.split(",") if item.strip()]
    if not items:
        raise ValueError("list at least one value, or leave the variable unset")
    return items


def count_processes(value: Any) -> int:
    """From a number or `auto`."""
    text = str(value).strip().lower()
    if text == "auto":
        return min(CORES, _MOST_AUTOMATIC_PROCESSES)
    if not (re.fullmatch(r"[0-9]{1,2}", text) and 1 <= int(text) <= MAX_PROCESSES):
        raise ValueError(f"give a number from 1 to {MAX_PROCESSES}, or auto")
    return int(text)


_COMMA_SEPARATED = BeforeValidator(_split)


class Settings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="DEGREEDESK_", env_ignore_empty=True, frozen=True)

    database_url: str = Field(default="sqlite:///degreedesk.db", repr=False)
    log_level: Annotated[Literal["DEBUG", "INFO", "WARNING", "ERROR"], BeforeValidator(str.upper)] = "INFO"
    processes: Annotated[int, BeforeValidator(count_processes)] = 1
    threads: int = Field(default=CORES, ge=1, le=1024)
    worker_timeout_seconds: float = Field(default=10.0, ge=1, le=3600)

    api_keys: Annotated[list[SecretStr], NoDecode, _COMMA_SEPARATED] = []
    api_keys_file: Path | None = Field(default=None, repr=False)
    allow_unauthenticated: bool = False
    allowed_hosts: Annotated[list[str], NoDecode, _COMMA_SEPARATED] = []
    cors_origins: Annotated[list[str], NoDecode, _COMMA_SEPARATED] = []
    root_path: str = Field(default="", max_length=200)
    trusted_proxies: Annotated[list[str], NoDecode, _COMMA_SEPARATED] = []

    max_requests_per_minute: int = Field(default=600_000, ge=1, le=10**9)
    client_timeout_seconds: float = Field(default=30.0, ge=0.1, le=3600)
    max_body_bytes: int = Field(default=MIB, gt=0)
    # Stands in for max_body_bytes on the routes that take observations and forecasts.
    max_upload_bytes: int = Field(default=64 * MIB, gt=0)

    # Work estimated to take one core longer than this becomes a job.
    max_inline_seconds: float = Field(default=1.0, ge=0)
    max_prices_seconds: float = Field(default=20.0, gt=0, le=3600)
    max_queued_jobs: int = Field(default=100, gt=0)

    @property
    def needs_key(self) -> bool:
        """True even while the file of keys is empty or missing."""
        return bool(self.api_keys or self.api_keys_file)

    @field_validator("database_url")
    @classmethod
    def _supported_database(cls, value: str) -> str:
        try:
            url = make_url(value)
        except (ArgumentError, ValueError):
            raise ValueError("write it as sqlite:///FILE or postgresql://USER:PASSWORD@HOST/DATABASE") from None
        if url.get_backend_name() not in ("sqlite", "postgresql", "postgres"):
            raise ValueError("the database must be SQLite or Postgres")
        # The password would end at its first `@`, and the rest be taken for the host, and printed.
        if re.match(r"[^:]*://[^:/]*:[^@]*@([^?]*|[^=]*)@", value):
            raise ValueError("write an @ in the password as %40, or give the password in PGPASSWORD")
        if url.database in (None, "", ":memory:"):
            raise ValueError("name a SQLite file or a Postgres database")
        driver = "sqlite" if url.get_backend_name() == "sqlite" else "postgresql+psycopg"
        return url.set(drivername=driver).render_as_string(hide_password=False)

    @field_validator("api_keys")
    @classmethod
    def _fit_for_a_header(cls, keys: list[SecretStr]) -> list[SecretStr]:
        if not all(re.fullmatch(KEY_PATTERN, key.get_secret_value()) for key in keys):
            raise ValueError("a key is ASCII with no spaces, and keys are separated by commas")
        return keys

    @field_validator("cors_origins")
    @classmethod
    def _as_browsers_send(cls, origins: list[str]) -> list[str]:
        origins = [origin.lower().removesuffix("/") for origin in origins]
        if not all(re.fullmatch(r"\*|https?://[^/*\s]+", origin) for origin in origins):
            raise ValueError("write each origin as https://HOST or https://HOST:PORT")
        return origins

    @field_validator("root_path")
    @classmethod
    def _plain_prefix(cls, path: str) -> str:
        path = path.removesuffix("/")
        if not re.fullmatch(r"(/(?!\.+(/|$))[\w.~-]+)*", path, re.ASCII):
            raise ValueError("write it as /NAME or /NAME/NAME, with letters, digits and . _ ~ -")
        # There would be no telling whether the proxy had stripped it.
        if path in ("/v1", "/static", "/docs", "/openapi.json", "/healthz", "/readyz", "/metrics"):
            raise ValueError("the service has routes of its own there. Choose another prefix")
        return path

    @field_validator("trusted_proxies")
    @classmethod
    def _addresses(cls, proxies: list[str]) -> list[str]:
        # Uvicorn would take a mistake for a name that never matches.
        try:
            return proxies if proxies == ["*"] else [str(ipaddress.ip_network(proxy)) for proxy in proxies]
        except ValueError:
            raise ValueError("list addresses or networks, such as 10.0.0.7 or 10.0.0.0/8, or give * alone") from None


async def _settings(request: Request) -> Settings:
    return request.app.state.settings


SettingsDep = Annotated[Settings, Depends(_settings)]
