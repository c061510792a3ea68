"""The best fit of a scenario's free values to its reports."""

from dataclasses import dataclass

from fracdash.core.analysis.reproduction import basic_reproduction
from fracdash.core.errors import InputError
from fracdash.core.inference.curvature import curvature
from fracdash.core.inference.diagnostics import bounds_reached, diagnose, weakly_determined
from fracdash.core.inference.objective import Objective, Point
from fracdash.core.inference.observations import Observations, compare
from fracdash.core.inference.search import search
from fracdash.core.notes import Note, warnings_first
from fracdash.core.progress import Progress, quiet
from fracdash.core.scenario import Scenario
from fracdash.core.simulation import simulate


@dataclass(frozen=True)
class Fit:
    scenario: Scenario
    """The scenario that was fitted, with the estimates in it."""
    estimates: dict[str, float]
    rmse: float
    loss: float
    """The sum of squares, or -log L for a likelihood."""
    size: float | None
    """The negative binomial's, under that loss."""
    r0: float | None
    at_bounds: dict[str, str]
    """"lower" or "upper", for each estimate that ends on a bound."""
    warnings: tuple[Note, ...]


def fit(scenario: Scenario, progress: Progress = quiet) -> Fit:
    """Raises InputError if the reports cannot support a fit, SolverError if nothing solves."""
    objective = objective_for(scenario)
    best = search(objective, objective.position(scenario), progress)
    return summarize(
        objective, best, weakly_determined(objective, best, curvature(objective, best))
    )


def objective_for(scenario: Scenario) -> Objective:
    """The scenario's objective, once it is known that there is something to estimate."""
    objective = Objective(scenario)
    points, free = len(objective.observed), len(objective.axes)
    if not free:
        raise InputError("Nothing is free: choose at least one value to fit.", "fit.free")
    require_cases(objective.observed)
    if points <= free:
        raise InputError(
            f"Too few points: {points} cannot determine {free} free values. Free fewer, or widen "
            "the window.",
            "fit.free",
        )
    return objective


def require_cases(observed: Observations) -> None:
    if not len(observed):
        raise InputError(
            "No report falls between day 0 and the horizon. Check the start date, the horizon "
            "and the window.",
            "data",
        )
    if not observed.counts.any():
        raise InputError(
            "Every report is zero, so there is no outbreak to fit and R0 cannot be estimated. "
            "Check the column, the region and the window.",
            "data",
        )


def summarize(objective: Objective, best: Point, determination: list[Note]) -> Fit:
    """`determination` says which estimates the data leave open."""
    estimates = objective.values(best.x)
    fitted = objective.scenario.with_values(estimates)
    notes = [*determination, *diagnose(objective, best), *objective.observed.notes]
    # Solved again at the scenario's own horizon and tolerance, so the figures match its curves.
    shown = compare(fitted, simulate(fitted.replace(method="adams")))
    counts = shown.observations.counts
    assert shown.rmse is not None
    return Fit(
        scenario=fitted,
        estimates=estimates,
        rmse=shown.rmse,
        loss=objective.loss.value(counts, shown.expected),
        size=best.spread if fitted.fit.loss == "negative-binomial" else None,
        r0=basic_reproduction(fitted).value,
        at_bounds=bounds_reached(objective, best),
        warnings=tuple(warnings_first(notes)),
    )
