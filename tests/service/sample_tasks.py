"""Tasks for the job tests. A runner imports this module by name."""

import os
import time
from pathlib import Path

from fracdash.core.errors import InputError
from fracdash.service.jobs import task


@task
def double(args, progress):
    return {"value": 2 * args["value"], "pid": os.getpid(), "at": time.time()}


@task
def wait_for_file(args, progress):
    Path(args["file"] + ".pid").write_text(str(os.getpid()))
    try:
        while not Path(args["file"]).exists():
            progress(0.5, "Waiting for the file")
            time.sleep(0.01)
    finally:
        Path(args["file"] + ".ended").touch()
    return {}


@task
def never_report(args, progress):
    progress(0.1, "Stuck")
    time.sleep(3600)


@task
def fail(args, progress):
    if args["how"] == "input":
        raise InputError("Too few points.")
    if args["how"] == "exit":
        os._exit(1)
    raise KeyError("a detail for the log only")


@task
def niceness(args, progress):
    return {"nice": os.nice(0)}


def not_a_task(args, progress):
    return {}
