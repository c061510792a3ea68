"""Settings, from environment variables named FRACDASH_ and the field in capitals."""

import os
from functools import cache
from pathlib import Path

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from fracdash.core.errors import InputError

PREFIX = "FRACDASH_"


def core_count() -> int:
    """The cores this process may use, which in a container can be fewer than the machine's."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


class Settings(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False)

    cache_entries: int = Field(256, ge=1, description="Results kept in each web process.")
    jobs_at_once: int = Field(default_factory=core_count, ge=1, description="Jobs that may run.")
    jobs_queued: int = Field(60, ge=1, description="Jobs that may wait for their turn.")
    job_seconds: float = Field(300, gt=0, description="The longest that a job may run.")
    job_abandoned_seconds: float = Field(
        30, gt=0, description="A job ends when no page has asked after it for this long."
    )
    job_kept_seconds: float = Field(3600, gt=0, description="How long a job's result is kept.")
    job_niceness: int = Field(10, ge=0, le=19, description="How far jobs give way to sliders.")
    upload_kept_seconds: float = Field(
        1800, gt=0, description="How long an uploaded file is kept after its last use."
    )
    uploads_megabytes: float = Field(2000, gt=0, description="The room for all uploaded files.")
    work_dir: Path | None = Field(None, description="A private folder for the job queue.")


@cache
def settings() -> Settings:
    """This process's settings. A bad value raises InputError, naming its variable."""
    given = {name: os.environ.get(PREFIX + name.upper()) for name in Settings.model_fields}
    try:
        return Settings.model_validate({name: text for name, text in given.items() if text})
    except ValidationError as error:
        first = error.errors()[0]
        variable = PREFIX + str(first["loc"][0]).upper()
        raise InputError(f"{variable}: {first['msg']}.", variable) from None
