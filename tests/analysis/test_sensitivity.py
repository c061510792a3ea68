"""Sweeps, maps and Sobol indices."""

import numpy as np
import pytest
from scipy.special import lambertw

import fracdash
from fracdash.core.analysis.indices import sobol_indices
from fracdash.core.analysis.sweeps import outcome_map, span_of, sweep
from fracdash.core.errors import InputError
from tests.analysis import models

SIZE = 'size = { stock = "X" }\narrivals = { flow = "1" }'


def test_a_sweep_of_sir_follows_the_final_size_equation():
    scenario = fracdash.load({"model": "sir", "days": 400})
    found = sweep(scenario, span_of(scenario, "beta", (0.3, 1.5)))
    r0 = found.values / 0.2
    left = -1000 / r0 * lambertw(-0.999 * r0 * np.exp(-r0)).real
    assert found.values[[0, -1]] == pytest.approx([0.3, 1.5])
    assert found.r0 == pytest.approx(r0)
    assert found.outcomes["total"] == pytest.approx(999 - left, rel=2e-3)
    assert (np.diff(found.outcomes["peak_day"]) <= 0).all()


def test_values_that_break_a_constraint_are_gaps():
    scenario = fracdash.load("wuhan-2020").with_values({"rho_2": 0.2})
    found = sweep(scenario, span_of(scenario, "rho_1"))
    assert found.values[-1] == 1
    for curve in (found.r0, *found.outcomes.values()):
        assert np.isnan(curve).tolist() == (found.values > 0.8).tolist()


def test_a_run_that_diverges_is_a_gap_and_spares_the_rest():
    scenario = models.scenario({"X": 1}, {"k": 0.05}, [], ["-> X: k * X^2"], SIZE, days=10)
    found = sweep(scenario, span_of(scenario, "k", (0.002, 0.12)))
    expected = np.where(found.values < 0.1, 1 / (1 - 10 * found.values), np.nan)
    assert found.outcomes["peak"] == pytest.approx(expected, rel=5e-3, nan_ok=True)


def test_each_cell_of_a_map_is_that_scenarios_own_outcome():
    scenario = fracdash.load({"model": "seir", "order": 0.9, "reporting": 0.5})
    found = outcome_map(scenario, span_of(scenario, "gamma"))
    for row, column in [(0, 3), (7, 0), (10, 14)]:
        values = {"order": found.orders[row], "gamma": found.values[column]}
        cases = 0.5 * fracdash.simulate(scenario.with_values(values))["cases"][1:]
        cell = [found.outcomes[name][row, column] for name in ("peak", "total")]
        assert cell == pytest.approx([cases.max(), cases.sum()], rel=3e-3)


@pytest.mark.parametrize("ends", [(2, 1), (-1, 1), (1, np.inf), (np.nan, 1)])
def test_a_bad_range_is_refused(ends):
    with pytest.raises(InputError, match="range of beta"):
        span_of(fracdash.load({"model": "sir"}), "beta", ends)


def test_sobol_indices_of_a_sum_are_its_terms_shares_of_the_variance():
    scenario = models.scenario(
        {"X": 1},
        {"p": 1, "q": 2, "idle": 3, "off": 0},
        [],
        ["-> X: p + q + off + 0 * idle"],
        SIZE,
        days=1,
        operator="cf",
    )
    shares = []
    found = sobol_indices(scenario, lambda share, _: shares.append(share))
    # Under Caputo-Fabrizio, X(1) = 1 + (p + q)(1 - δ + δ) at every order.
    expected = {"order": 0, "p": 0.2, "q": 0.8, "idle": 0}
    peak = found.outcomes["peak"]
    assert {name: index.first for name, index in peak.items()} == pytest.approx(expected, abs=0.01)
    assert {name: index.total for name, index in peak.items()} == pytest.approx(expected, abs=0.01)
    low, high = peak["q"].total_interval
    assert 0.7 < low < 0.8 < high < 0.9
    assert found.outcomes["peak_day"] is None
    assert found.ranges["order"] == (0.95, 1)
    assert shares == sorted(shares)
    assert shares[-1] > 0.95


def test_the_ranges_of_the_indices_respect_the_constraints():
    text = (
        'constraints = ["p + q <= 1"]\n[compartments]\nX = 1\n[parameters]\np = 0.5\nq = 0.45\n'
        '[flows]\nIn = "-> X: p + q"\n[observables]\n' + SIZE
    )
    ranges = sobol_indices(fracdash.load({"model": {"toml": text}, "days": 1})).ranges
    assert 0.95 < ranges["p"][1] + ranges["q"][1] <= 1
