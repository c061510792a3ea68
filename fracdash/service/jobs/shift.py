"""Running one job in this process, for either kind of queue."""

import faulthandler
import logging
import os
import threading
import time
from collections.abc import Callable

from fracdash.core.solver.checkpoint import checkpoint
from fracdash.service.jobs.contract import Json, State, Stopped, execute

BEAT_SECONDS = 0.2
_GRACE_SECONDS = 2.0
_STDERR = 2

Report = Callable[[float, str], bool]
"""Publishes progress, and says whether the job is still wanted."""


def run_job(
    name: str, args: Json, report: Report, seconds: float, load: bool = False
) -> tuple[State, str]:
    """As `execute`. An unwanted job is asked to stop, and if it does not, this process exits."""
    latest = (0.0, "Starting")
    unwanted, finished = threading.Event(), threading.Event()

    def stop_if_unwanted() -> None:
        if unwanted.is_set():
            raise Stopped

    def progress(fraction: float, text: str) -> None:
        nonlocal latest
        stop_if_unwanted()
        latest = (float(fraction), text)

    def beat() -> None:
        while not finished.wait(BEAT_SECONDS) and report(*latest):
            pass
        unwanted.set()
        if not finished.wait(_GRACE_SECONDS):
            os._exit(0)

    reporter = threading.Thread(target=beat, daemon=True)
    reporter.start()
    # This timer needs no interpreter lock, so it ends even a task stuck in compiled code.
    faulthandler.dump_traceback_later(seconds + 2 * _GRACE_SECONDS, file=_STDERR, exit=True)
    started, hook = time.monotonic(), checkpoint.set(stop_if_unwanted)
    outcome: tuple[State, str]
    try:
        outcome = execute(name, args, progress, load)
    except Stopped:
        outcome = ("cancelled", "Cancelled.")
    finally:
        checkpoint.reset(hook)
        faulthandler.cancel_dump_traceback_later()
        finished.set()
        reporter.join()
    elapsed = time.monotonic() - started
    logging.getLogger(__name__).info("Job %s %s in %.1f s", name, outcome[0], elapsed)
    return outcome
