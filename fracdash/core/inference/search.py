"""The search from several starts."""

from collections.abc import Sequence

import numpy as np

from fracdash.core.arrays import Array
from fracdash.core.errors import SolverError
from fracdash.core.inference.objective import Objective, Point
from fracdash.core.progress import Progress

STARTS = 4
_CANDIDATES = 32
_REACHES = (0.7, 2.5)  # Half the candidates are within a factor of 2, half within one of 12.


def announce(objective: Objective, progress: Progress | None, share: float, text: str) -> None:
    """Report this now, and again before each solve. With no `progress`, the last report stands."""
    if progress is not None:
        objective.tick = lambda: progress(share, text)
    objective.tick()


def search(
    objective: Objective, start: Array, progress: Progress | None = None, hold: Sequence[int] = ()
) -> Point:
    """The best of the local searches from `start` and from the best of a spread of candidates."""
    announce(objective, progress, 0.0, "Choosing starts")
    if len(hold) == len(start):
        return objective.minimize(start, hold)
    candidates = objective.evaluate(_candidates(objective, start, hold))
    candidates.sort(key=lambda point: point.deviance)
    best = None
    for index, x in enumerate([start, *(point.x for point in candidates[: STARTS - 1])]):
        announce(
            objective, progress, (index + 0.5) / (STARTS + 0.5), f"Start {index + 1} of {STARTS}"
        )
        point = objective.minimize(x, hold)
        # On a tie the earlier start stays, so values that the data leave open do not wander.
        if best is None or point.deviance < best.deviance - 0.02:
            best = point
    if best is None or not np.isfinite(best.deviance):
        raise SolverError(
            "No start of the fit has a solution. Move the sliders until the curves draw, or "
            "widen the bounds."
        )
    return objective.settle(best, hold)


def sobol(count: int, dimensions: int) -> Array:
    """Evenly spread points in the unit cube, the same each time."""
    from scipy.stats import qmc  # Slow to import, and most runs never fit.

    return qmc.Sobol(dimensions, rng=0).random(count)


def _candidates(objective: Objective, start: Array, hold: Sequence[int]) -> list[Array]:
    centre = np.array([axis.to_x(axis.typical) for axis in objective.axes])
    centre = np.clip(np.copysign(centre, start + 0.0), objective.low, objective.high)
    reach = np.resize(_REACHES, _CANDIDATES)[:, None]
    low = np.maximum(centre - reach, objective.low)
    high = np.minimum(centre + reach, objective.high)
    points = low + (high - low) * sobol(_CANDIDATES, len(start))
    points[:, list(hold)] = start[list(hold)]
    return list(points)
