"""The fit, as a job."""

from dataclasses import asdict

from fracdash.core.inference.fit import fit as best_fit
from fracdash.service import solving
from fracdash.service.jobs import Json, Progress, task


@task
def fit(args: Json, progress: Progress) -> Json:
    result = best_fit(solving.read(args["scenario"]), progress)
    return {
        "scenario": result.scenario.to_dict(),
        "estimates": result.estimates,
        "rmse": result.rmse,
        "loss": result.loss,
        "r0": result.r0,
        "at_bounds": result.at_bounds,
        "warnings": [asdict(note) for note in result.warnings],
    }
