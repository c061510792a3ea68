"""Global sensitivity indices, as a job."""

from fracdash.core.analysis.indices import sobol_indices
from fracdash.io.plain import plain
from fracdash.service import solving
from fracdash.service.jobs import Json, Progress, task


@task
def indices(args: Json, progress: Progress) -> Json:
    return plain(sobol_indices(solving.read(args["scenario"]), progress))
