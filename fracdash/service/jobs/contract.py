"""What tasks, backends and the page agree on. Only JSON passes between them."""

import hashlib
import json
import logging
import secrets
from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from typing import Any, Literal, Protocol

from fracdash.core.errors import InputError, SolverError
from fracdash.core.progress import Progress
from fracdash.service.refusals import Refusal

Json = dict[str, Any]
Task = Callable[[Json, Progress], Json]
State = Literal["queued", "running", "done", "failed", "cancelled"]

FAULT = "This failed because of a fault in fracdash. The server's log has details."
QUEUE_FULL = "The server is busy with other jobs. Try again in a minute."
GONE = "The server no longer has this job. Run it again."
ABANDONED = "This was stopped while the page was away. Run it again."
DIED = "The process that ran this stopped unexpectedly. Run it again."

_TASKS: dict[str, Task] = {}


@dataclass(frozen=True)
class Status:
    """`text` is the progress, or why the job failed. A job that is done has `args` and `result`."""

    state: State
    text: str = ""
    fraction: float = 0.0
    args: Json | None = None
    result: Json | None = None


class Backend(Protocol):
    def submit(self, name: str, args: Json) -> str: ...

    def poll(self, job: str) -> Status: ...

    def cancel(self, job: str) -> None: ...


class Stopped(BaseException):
    """Raised from `progress` in a job that is no longer wanted; `except Exception` lets it by."""


def too_long(seconds: float) -> str:
    return f"This passed the limit of {seconds:g} seconds. Try a smaller problem."


def waiting(ahead: int) -> str:
    return f"Waiting: number {ahead + 1} in line"


def describe(name: str, args: Json) -> tuple[str, str, str]:
    """A new job's unguessable id, its arguments as text, and the digest that equal jobs share."""
    text = json.dumps(args, sort_keys=True)
    return secrets.token_urlsafe(24), text, hashlib.sha256(f"{name} {text}".encode()).hexdigest()


def name_of(function: Task) -> str:
    return f"{function.__module__}:{function.__name__}"


def task(function: Task) -> Task:
    """Allow a module-level function to run as a job. Equal arguments must give equal results."""
    _TASKS[name_of(function)] = function
    return function


def execute(name: str, args: Json, progress: Progress, load: bool) -> tuple[State, str]:
    """Run a task here: ("done", its result as JSON) or ("failed", a message for the user).

    With `load`, its module is imported first: only for a name that nobody else could have written.
    """
    try:
        if load:
            import_module(name.partition(":")[0])
        return "done", json.dumps(_TASKS[name](args, progress))
    except (InputError, SolverError, Refusal) as error:
        return "failed", str(error)
    except Exception:
        logging.getLogger(__name__).exception("Task %s failed", name)
        return "failed", FAULT
