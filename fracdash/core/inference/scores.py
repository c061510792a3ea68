"""Scores of forecasts that are given as quantiles."""

from dataclasses import dataclass

import numpy as np

from fracdash.core.arrays import Array

_ALPHAS = np.array([0.02, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9])
QUANTILES = np.concatenate([_ALPHAS / 2, [0.5], 1 - _ALPHAS[::-1] / 2])
"""The median and the ends of eleven central intervals, as in Bracher et al. (2021)."""


@dataclass(frozen=True)
class Scores:
    """Means over all forecast counts. The first two are in counts, and lower is better."""

    wis: float
    """The weighted interval score."""
    absolute_error: float
    """Of the median."""
    coverage_50: float
    coverage_95: float


def quantile(forecast: Array, level: float) -> Array:
    """One row of a forecast, which has a row for each of QUANTILES."""
    return forecast[np.abs(QUANTILES - level).argmin()]


def score(forecast: Array, counts: Array) -> Scores:
    def covered(share: float) -> float:
        low, high = quantile(forecast, (1 - share) / 2), quantile(forecast, (1 + share) / 2)
        return float(np.mean((low <= counts) & (counts <= high)))

    # The weighted interval score equals twice the mean quantile loss (Bracher et al., eq. 4).
    losses = ((counts <= forecast) - QUANTILES[:, None]) * (forecast - counts)
    error = np.abs(quantile(forecast, 0.5) - counts)
    return Scores(float(2 * losses.mean()), float(error.mean()), covered(0.5), covered(0.95))
