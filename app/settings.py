"""Settings, read from DEGREEDESK_* environment variables."""

from typing import Annotated

from fastapi import Depends, Request
from pydantic import Field
from pydantic_settings import BaseSettings, SettingsConfigDict

MIB = 2**20


class Settings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="DEGREEDESK_", env_ignore_empty=True, frozen=True)

    database_url: str = "sqlite:///degreedesk.db"

    max_body_bytes: int = Field(default=MIB, gt=0)
    # Stands in for max_body_bytes on the route that takes observations.
    max_upload_bytes: int = Field(default=64 * MIB, gt=0)

    # Work estimated to take one core longer than this becomes a job.
    max_inline_seconds: float = Field(default=1.0, ge=0)
    max_queued_jobs: int = Field(default=100, gt=0)


async def _settings(request: Request) -> Settings:
    return request.app.state.settings


SettingsDep = Annotated[Settings, Depends(_settings)]
