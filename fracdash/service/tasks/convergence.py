"""Each method's error against its step, as a job."""

from fracdash.core.analysis import schemes
from fracdash.io.plain import plain
from fracdash.service import solving
from fracdash.service.jobs import Json, Progress, task


@task
def convergence(args: Json, progress: Progress) -> Json:
    return dict(plain(schemes.convergence(solving.read(args["scenario"]), progress)))
