"""Pulses and kinks in time, which can fall between a step's nodes."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.special import gamma

import fracdash
from tests.analysis.models import scenario


@pytest.mark.parametrize("order", [1, 0.7])
@pytest.mark.parametrize("times", [np.arange(101.0), np.array([0, 100.0])], ids=["daily", "ends"])
@pytest.mark.parametrize(("begin", "end"), [(50, 53), (0.7, 1.1), (81.3, 81.9)])
def test_a_pulse_is_integrated(begin, end, times, order):
    found = fracdash.solve(
        lambda t, y: float(begin <= t < end), 1, times, order=order, operator="caputo"
    )
    since = [np.maximum(times - edge, 0) ** order for edge in (begin, end)]
    exact = 1 + (since[0] - since[1]) / gamma(order + 1)
    assert found.success and np.abs(found.y[0] - exact).max() <= 1e-3 * exact.max()


@pytest.mark.parametrize("day", [20, 45.3, 60])
def test_a_gathering_of_one_day_is_not_missed(day):
    gathering = scenario(
        {"S": 9990, "I": 10, "R": 0},
        {"beta": 0.3, "gamma": 0.2},
        [f"S -> I: beta * (1 + 2 * max(0, 1 - 2 * abs(t - {day}))) * S * I / N"],
        ["I -> R: gamma * I"],
        days=100,
    )

    def f(t, y):
        new = 0.3 * (1 + 2 * max(0, 1 - 2 * abs(t - day))) * y[0] * y[1] / 1e4
        return [-new, new - 0.2 * y[1]]

    exact = solve_ivp(f, [0, 100], [9990, 10], t_eval=range(101), max_step=0.1, rtol=1e-8).y[1]
    run = fracdash.simulate(gathering)
    assert run.converged and np.abs(run["I"] - exact).max() <= 1e-3 * exact.max()
