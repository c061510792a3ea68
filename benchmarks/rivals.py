"""The solvers that fracdash is timed against, on the Wuhan model. Each gives a row a day."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from pycaputo.controller import make_graded_controller
from pycaputo.derivatives import CaputoDerivative
from pycaputo.events import StepAccepted
from pycaputo.fode import caputo
from pycaputo.stepping import evolve
from scipy.interpolate import CubicSpline

from fracdash.core.arrays import Array
from fracdash.core.scenario import Scenario
from fracdash.core.simulation import operator_of

Function = Callable[[float, Array], Array]


def wuhan_equations(scenario: Scenario) -> tuple[Function, Function]:
    """f and its Jacobian, written by hand to be as quick as NumPy allows."""
    beta, hospital, beta_p, kappa, rho_1, rho_2, gamma_a, gamma_i, gamma_r, *deaths = (
        scenario.parameters.values()
    )
    linear = np.zeros((8, 8))  # S E I P A H R F
    linear[1:5, 1] = kappa * np.array([-1, rho_1, rho_2, 1 - rho_1 - rho_2])
    linear[5:7, 2:4] = [[gamma_a], [gamma_i]]
    linear[6, 5] = gamma_r
    linear[7, [2, 3, 5]] = deaths
    linear[[2, 3, 5], [2, 3, 5]] = -linear[:, [2, 3, 5]].sum(axis=0)
    force = np.array([0, 0, beta, beta_p, 0, hospital * beta, 0, 0]) / scenario.population

    def f(_t: float, y: Array) -> Array:
        slope, new = linear @ y, force @ y * y[0]
        slope[0] -= new
        slope[1] += new
        return slope

    def jacobian(_t: float, y: Array) -> Array:
        matrix, row = linear.copy(), force * y[0]
        row[0] = force @ y
        matrix[0] -= row
        matrix[1] += row
        return matrix

    return f, jacobian


@dataclass(frozen=True)
class Pycaputo:
    method: str
    grading: float
    steps: int

    def __str__(self) -> str:
        return f"{self.method}, {self.steps} steps, grading {self.grading:g}"

    def __call__(self, scenario: Scenario) -> Array:
        f, jacobian = wuhan_equations(scenario)
        options = {"Trapezoidal": {"source_jac": jacobian}, "PECE": {"corrector_iterations": 1}}
        control = make_graded_controller(0.0, scenario.days, self.steps, r=self.grading)
        method = getattr(caputo, self.method)(
            ds=(CaputoDerivative(scenario.order),) * 8,
            control=control,
            source=f,
            y0=(np.array(list(scenario.initial.values())),),
            **options.get(self.method, {}),
        )
        events = [e for e in evolve(method, dtinit=control.dtinit) if isinstance(e, StepAccepted)]
        return CubicSpline([e.t for e in events], [e.y for e in events])(
            np.arange(scenario.days + 1)
        )


def printed_scheme(scenario: Scenario, steps_a_day: int) -> Array:
    """The papers' explicit scheme, with its weights made once and the history as a dot product."""
    operator, (f, _) = operator_of(scenario), wuhan_equations(scenario)
    alpha, count = operator.alpha, scenario.days * steps_a_day
    k = np.arange(count)
    factor = operator.b / steps_a_day**alpha / math.gamma(alpha + 2)
    u = factor * ((k + 1) ** alpha * (k + 2 + alpha) - k**alpha * (k + 2 + 2 * alpha))
    v = factor * ((k + 1) ** (alpha + 1) - k**alpha * (k + 1 + alpha))
    backwards = np.ascontiguousarray((u - np.append(0, v[:-1]))[::-1])
    y, slopes = np.empty((count + 1, 8)), np.empty((count, 8))
    y[0] = list(scenario.initial.values())
    for n in range(count):
        slopes[n] = f(0, y[n])
        past = backwards[count - n - 1 :] @ slopes[: n + 1] - v[n] * slopes[0]
        y[n + 1] = y[0] + operator.a * slopes[n] + past
    return y[::steps_a_day]
