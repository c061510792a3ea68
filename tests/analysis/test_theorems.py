"""The theorems' constants against closed forms, and their bounds against runs."""

import math

import numpy as np
import pytest
from scipy.special import erfcx

import fracdash
from fracdash.core.analysis.theorems import Theorems, theorems
from fracdash.core.solver import Operator
from tests.analysis import models

OPERATORS = [("abc", 0.9), ("caputo", 0.7), ("cf", 0.85), ("abc", 1.0)]


def evaluated(scenario):
    return theorems(scenario, fracdash.simulate(scenario))


def with_births(t, y):
    s, i, r = y
    infections = 0.5 * s * i / 1000
    return np.array([50 - infections - 0.05 * s, infections - 0.25 * i, 0.2 * i - 0.05 * r])


def test_the_constants_of_sir():
    found = evaluated(fracdash.load({"model": "sir"}))
    # I's column at the start: βS/N + (βS/N - γ) + γ.
    assert found.lipschitz == pytest.approx(2 * 0.5 * 0.999)
    assert (found.inflow, found.initial_size) == (0, 1000)
    assert found.certified_horizon == pytest.approx(1 / 0.999)


def test_an_intervention_counts_towards_l():
    change = {"day": 0.25, "parameters": ["beta"], "factor": 3}
    found = evaluated(fracdash.load({"model": "sir", "interventions": [change]}))
    assert found.lipschitz == pytest.approx(3 * 2 * 0.5 * 0.999)


def test_the_certified_horizon_and_the_conditions_on_either_side():
    found = Theorems(Operator("abc", 0.5, "one"), 1.0, 0.1, 0.0, 1.0, 1.0)
    longest = math.pi / 4  # ½ + ½ √T / Γ(3/2) = 1.
    assert found.certified_horizon == pytest.approx(longest)
    assert all(found.holds(0.99 * longest).values())
    failed = [name for name, met in found.holds(1.01 * longest).items() if not met]
    assert failed == ["uniqueness", "boundedness"]
    assert found.size_bound(1.01 * longest) is None
    assert not found.holds(300)["existence_redhwan"]


def test_a_large_jump_constant_certifies_nothing():
    found = Theorems(Operator("abc", 0.5, "one"), 4.0, 0.1, 0.0, 1.0, 1.0)
    assert not any(found.holds(1e-9).values())
    assert (found.certified_horizon, found.log_ulam_hyers(1)) == (None, None)
    assert found.lowest_order == pytest.approx(0.75)


@pytest.mark.parametrize("horizon", [0.01, 4, 39, 41, 500])
def test_the_ulam_hyers_constant(horizon):
    found = Theorems(Operator("abc", 0.5, "one"), 1.0, 0.1, 0.0, 1.0, 1.0)
    root = math.sqrt(horizon)
    expected = (1 + 2 * root / math.sqrt(math.pi)) * erfcx(-root)
    assert found.log_ulam_hyers(horizon) == pytest.approx(math.log10(expected), rel=1e-10)


@pytest.mark.parametrize(("operator", "order"), OPERATORS)
@pytest.mark.parametrize("frequency", [0, 9])
def test_the_bounds_hold_for_perturbed_runs(operator, order, frequency):
    found = evaluated(models.births(operator=operator, order=order))
    assert found.inflow == pytest.approx(50)
    horizon, defect = 0.9 * found.certified_horizon, 0.5
    times = np.linspace(0, horizon, 21)

    def solved(size):
        def f(t, y):
            return with_births(t, y) + np.array([0, size * math.cos(frequency * t), 0])

        settings = {"order": order, "operator": operator, "tolerance": 1e-6}
        return fracdash.solve(f, [990, 10, 0], times, **settings).y

    exact = solved(0)
    moved = np.abs(solved(defect) - exact).sum(axis=0)
    bounds = defect * 10 ** np.array([found.log_ulam_hyers(t) for t in times[1:]])
    assert (moved[1:] <= bounds).all()
    assert (moved[1:] / bounds).max() > 0.5  # So the bound says something.
    assert np.abs(exact).sum(axis=0).max() <= found.size_bound(horizon)


def test_an_infinite_slope_has_no_lipschitz_constant():
    scenario = models.births(infection="beta * S * I^0.9 / N", initial={"I": 0})
    found = evaluated(scenario)
    assert found.lipschitz == math.inf
    assert not any(found.holds(1).values())
