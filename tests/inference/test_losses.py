"""The losses and the forecast score against scipy.stats and their definitions."""

import numpy as np
import pytest
from scipy import stats

from fracdash.core.inference.losses import LOSSES
from fracdash.core.inference.scores import QUANTILES, score

COUNTS, MEANS = np.array([0.0, 3, 40, 700]), np.array([0.5, 6, 31, 820])
LAWS = {
    "least-squares": lambda means, spread: stats.norm(means, spread).logpdf,
    "poisson": lambda means, _: stats.poisson(means).logpmf,
    "negative-binomial": lambda means, size: stats.nbinom(size, size / (size + means)).logpmf,
}


@pytest.mark.parametrize("name", LAWS)
def test_deviance_and_residuals_follow_the_log_likelihood(name):
    loss = LOSSES[name]
    deviances = [-2 * LAWS[name](means, 4.0)(COUNTS).sum() for means in (MEANS, 2 * MEANS)]
    assert loss.deviance(COUNTS, MEANS, 4.0) == pytest.approx(deviances[0])
    squares = [np.sum(loss.residuals(COUNTS, means, 4.0) ** 2) for means in (MEANS, 2 * MEANS)]
    assert np.diff(squares) == pytest.approx(np.diff(deviances))


@pytest.mark.parametrize(
    ("name", "variance"), [("least-squares", 25), ("poisson", 200), ("negative-binomial", 8200)]
)
def test_draws_have_the_laws_variance_and_give_back_their_spread(name, variance):
    means = np.full(20_000, 200.0)
    draws = LOSSES[name].draw(means, 5.0, np.random.default_rng(1))
    assert draws.var() == pytest.approx(variance, rel=0.04)
    assert LOSSES[name].spread(draws, means) == pytest.approx(1 if name == "poisson" else 5, 0.04)


def test_thresholds_give_students_interval_for_a_mean_and_chi_squared_for_poisson():
    t = stats.t(9).ppf(0.975)
    assert LOSSES["least-squares"].threshold(0.95, 10, 1) == pytest.approx(10 * np.log1p(t**2 / 9))
    assert LOSSES["least-squares"].tail(10 * np.log1p(t**2 / 9), 10, 1) == pytest.approx(0.05)
    assert LOSSES["poisson"].threshold(0.95, 10, 1) == pytest.approx(3.8415, abs=1e-3)


@pytest.mark.parametrize(("count", "inside"), [(103, (1, 1)), (115, (0, 1)), (20, (0, 0))])
def test_the_score_is_brachers_weighted_sum_of_interval_scores(count, inside):
    law = stats.norm(100, 10)
    total = abs(count - 100) / 2
    for alpha in (0.02, 0.05, *np.arange(1, 10) / 10):
        low, high = law.interval(1 - alpha)
        total += alpha / 2 * (high - low + 2 / alpha * (max(low - count, 0) + max(count - high, 0)))
    scores = score(law.ppf(QUANTILES)[:, None], np.array([count]))
    assert (scores.wis, scores.absolute_error) == pytest.approx((total / 11.5, abs(count - 100)))
    assert (scores.coverage_50, scores.coverage_95) == inside
