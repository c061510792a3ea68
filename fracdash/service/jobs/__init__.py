"""Long jobs: submit a task, then poll or cancel it by its unguessable id."""

import re
from functools import cache

from fracdash.service.jobs.contract import (
    GONE,
    Backend,
    Json,
    Progress,
    Status,
    Task,
    name_of,
    task,
)
from fracdash.service.jobs.local import LocalBackend, default_folder
from fracdash.service.settings import settings

__all__ = ["Json", "Progress", "Status", "Task", "cancel", "poll", "submit", "task"]

_ID = re.compile(r"[\w-]{32}", re.ASCII)


@cache
def backend() -> Backend:
    if settings().redis_url:
        from fracdash.service.jobs.cluster import board  # Celery is an extra.

        return board()
    return LocalBackend(settings().work_dir or default_folder(), settings())


def submit(function: Task, args: Json) -> str:
    """Queue `function(args, progress)`. Raises InputError if the queue is full."""
    return backend().submit(name_of(function), args)


def poll(job: str) -> Status:
    """How a job stands. Polling also keeps it alive: one that nobody asks after is ended."""
    return backend().poll(job) if _ID.fullmatch(job) else Status("failed", GONE)


def cancel(job: str) -> None:
    if _ID.fullmatch(job):
        backend().cancel(job)
