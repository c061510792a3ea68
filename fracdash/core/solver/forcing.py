"""What a step's stages miss of the way f depends on time: a pulse between them, or a kink.

Two rules on one mesh can miss it alike, so the error estimate would not show it.
"""

import math

import numpy as np

from fracdash.core.arrays import Array
from fracdash.core.solver.problem import Field, Problem
from fracdash.core.solver.rule import Rule

_SAMPLES_AN_OUTPUT = 8
_SAMPLES = (1_000, 30_000)  # Over the horizon.
_FEWEST_A_STEP = 24


def resolution(problem: Problem) -> float:
    """The longest time for which f goes unseen."""
    return problem.horizon / float(np.clip(_SAMPLES_AN_OUTPUT * len(problem.times), *_SAMPLES))


def missed_slope(
    field: Field, rule: Rule, start: float, step: float, state: Array, spacing: float
) -> Array:
    """The mean gap between f and the stages' polynomial, with y held at `state` (batch, 1, n)."""
    shares = np.linspace(0, 1, max(_FEWEST_A_STEP, math.ceil(step / spacing)) + 1)
    shares[0] = 1e-9  # The start itself belongs to the step before.
    times = start + step * np.concatenate([rule.stages.nodes, shares])
    slopes = field.rhs(times, state.repeat(len(times), axis=1))
    slopes = slopes - slopes[:, :1]  # So that a constant leaves no rounding.
    gaps = slopes[:, rule.size :] - rule.stages.at(shares) @ slopes[:, : rule.size]
    return np.abs(gaps).mean(axis=1, keepdims=True)
