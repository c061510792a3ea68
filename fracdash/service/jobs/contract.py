"""What tasks, backends and the page agree on. Only JSON passes between them."""

import json
import logging
from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from typing import Any, Literal, Protocol

from fracdash.core.errors import InputError, SolverError

Json = dict[str, Any]
Progress = Callable[[float, str], None]
Task = Callable[[Json, Progress], Json]
State = Literal["queued", "running", "done", "failed", "cancelled"]

FAULT = "This failed because of a fault in fracdash. The server's log has details."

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


def name_of(function: Task) -> str:
    return f"{function.__module__}:{function.__name__}"


def task(function: Task) -> Task:
    """Allow a module-level function to run as a job. Equal arguments must give equal results."""
    _TASKS[name_of(function)] = function
    return function


def execute(name: str, args: Json, progress: Progress) -> tuple[State, str]:
    """Run a task here: ("done", its result as JSON) or ("failed", a message for the user)."""
    try:
        import_module(name.partition(":")[0])
        return "done", json.dumps(_TASKS[name](args, progress))
    except (InputError, SolverError) as error:
        return "failed", str(error)
    except Exception:
        logging.getLogger(__name__).exception("Task %s failed", name)
        return "failed", FAULT
