"""How each operator weighs the past, at lags in days."""

import numpy as np
from pymittagleffler import mittag_leffler
from scipy.special import rgamma

from fracdash.core.arrays import Array
from fracdash.core.solver import Operator


def derivative_kernel(operator: Operator, lags: Array) -> Array:
    """K in D y(t) = ∫ K(t - s) y'(s) ds. At δ = 1 it is zero at every positive lag.

    Its Laplace transform is 1/(s (a + b s^-α)), which inverts to E_α(-b t^α/a)/a, or at a = 0
    to t^-α/(b Γ(1 - α)).
    """
    a, b, alpha = operator.a, operator.b, operator.alpha
    if a == 0:
        return np.asarray(lags**-alpha * rgamma(1 - alpha) / b)
    argument = -b / a * lags**alpha
    if alpha == 1:
        return np.asarray(np.exp(argument) / a)
    return np.asarray(np.real(mittag_leffler(argument, alpha, 1.0)) / a)


def flow_weight(operator: Operator, lags: Array) -> Array:
    """b t^(α-1)/Γ(α): how many of each person who moved that long ago still count as moved."""
    return np.asarray(operator.b * lags ** (operator.alpha - 1) * rgamma(operator.alpha))


def lags_within(days: float) -> Array:
    """From a quarter of an hour to the horizon, evenly on a log scale."""
    return np.asarray(np.geomspace(0.01, days, 60), dtype=float)
