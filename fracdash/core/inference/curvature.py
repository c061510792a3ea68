"""The loss near its optimum as a quadratic: a quick, local view of what the data determine."""

import math
from dataclasses import dataclass

import numpy as np

from fracdash.core.analysis.reproduction import basic_reproduction
from fracdash.core.arrays import Array
from fracdash.core.inference.objective import Objective, Point
from fracdash.core.scenario import Scenario

_FLAT = 30.0  # The standard error, in the search's units, of a value that has no effect.


@dataclass(frozen=True, eq=False)
class Curvature:
    covariance: Array
    """Of the search's coordinates."""
    r0_gradient: Array
    """Of log R0. All zero where R0 is undefined, or no free value enters it."""

    @property
    def errors(self) -> Array:
        return np.sqrt(np.diag(self.covariance))

    @property
    def correlation(self) -> Array:
        return self.covariance / np.outer(self.errors, self.errors)

    def error_along(self, gradient: Array) -> float:
        return math.sqrt(max(float(gradient @ self.covariance @ gradient), 0.0))


def log_r0(scenario: Scenario) -> float:
    value = basic_reproduction(scenario).value
    return math.log(value) if value else math.nan


def curvature(objective: Objective, best: Point) -> Curvature:
    axes = range(len(best.x))
    slopes = objective.jacobian(*objective.linearize(best.x, axes, log_r0), best.spread)
    # From the singular values: JᵀJ would lose the flat directions to rounding.
    _, strengths, directions = np.linalg.svd(slopes[:-1], full_matrices=False)
    covariance = directions.T / (strengths**2 + _FLAT**-2) @ directions
    return Curvature(covariance, np.where(np.abs(slopes[-1]) > 1e-7, slopes[-1], 0.0))
