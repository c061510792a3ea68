"""The fitted model carried past the last report."""

from dataclasses import dataclass

from fracdash.core.errors import InputError
from fracdash.core.inference.bands import Band, Ensemble
from fracdash.core.inference.curvature import curvature
from fracdash.core.inference.diagnostics import weakly_determined
from fracdash.core.inference.fit import Fit, objective_for, summarize
from fracdash.core.inference.search import announce, search
from fracdash.core.progress import Progress, part_of, quiet
from fracdash.core.scenario import Scenario

DEFAULT_AHEAD = 28
MAX_AHEAD = 365


@dataclass(frozen=True)
class Forecast:
    fit: Fit
    origin: int
    """The day of the last report that was fitted."""
    band: Band
    """From day 0: the memory is not restarted at the origin."""


def forecast(
    scenario: Scenario, ahead: int = DEFAULT_AHEAD, progress: Progress = quiet
) -> Forecast:
    """Fit, then run on for `ahead` days, under whatever interventions the scenario has planned."""
    objective = objective_for(scenario)
    check_ahead(ahead, objective.observed.period)
    origin = int(objective.observed.ends[-1])
    try:
        objective.base.replace(days=origin + ahead)
    except InputError as error:
        raise InputError(f"The forecast would end too late. {error}", "ahead") from None
    best = search(objective, objective.position(scenario), part_of(progress, 0.0, 0.4))
    announce(objective, progress, 0.4, "Refitting to simulated counts, for the bands")
    band = Ensemble(objective, best, origin + ahead).band()
    notes = weakly_determined(objective, best, curvature(objective, best))
    return Forecast(summarize(objective, best, notes), origin, band)


def check_ahead(ahead: object, period: int) -> None:
    if isinstance(ahead, bool) or not isinstance(ahead, int) or not period <= ahead <= MAX_AHEAD:
        raise InputError(
            f"The days ahead must be a whole number from {period} (one reporting period) to "
            f"{MAX_AHEAD}, not {ahead!r}.",
            "ahead",
        )
