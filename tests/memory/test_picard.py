import math

import numpy as np
import pytest

import fracdash
from fracdash.core.analysis.picard import picard, usual_horizon
from fracdash.core.analysis.theorems import theorems
from fracdash.core.errors import InputError
from tests.memory.examples import DECAY, typed


@pytest.mark.parametrize("order", [1, 0.7, 0.3])
def test_iterates_are_the_partial_sums_of_mittag_leffler(order):
    found = picard(typed(DECAY, operator="caputo", order=order), 1)
    for n in range(5):
        terms = [(-(found.times**order)) ** k / math.gamma(order * k + 1) for k in range(n + 1)]
        np.testing.assert_allclose(found.iterates[n, :, 0], sum(terms), atol=1e-3)


def test_the_limit_is_the_closed_form():
    found = picard(typed(DECAY, order=0.8), 5)
    assert found.verdict == "converges"
    assert found.iterates[-1, [0, -1], 0] == pytest.approx([0.81603268, 0.10761222], abs=1e-4)


@pytest.mark.parametrize(
    "settings",
    [
        {"model": "sir", "order": 0.8},
        {"model": "seir", "order": 0.7, "operator": "caputo"},
        {"model": "sir", "order": 0.9, "operator": "cf"},
        {"model": {"toml": DECAY}, "order": 0.6},
        {"preset": "pakistan-2020", "order": 0.95},
        {"preset": "wuhan-2020", "order": 0.98},
        {"preset": "boarding-school-1978"},
    ],
)
def test_within_a_certified_horizon_each_iteration_contracts(settings):
    scenario = fracdash.load(settings)
    constants = theorems(scenario, fracdash.simulate(scenario))
    horizon = 0.9 * constants.certified_horizon
    found, factor = picard(scenario, horizon), constants.contraction(horizon)
    moves = np.abs(np.diff(found.iterates, axis=0)).sum(axis=2).max(axis=1)
    assert found.verdict == "converges" and found.iterations >= 2 and factor < 1
    assert (moves[1:] <= factor * moves[:-1]).all()
    assert (found.distances[1:] <= factor * found.distances[:-1]).all()


@pytest.mark.parametrize("operator", ["abc", "caputo", "cf"])
def test_the_limit_is_the_solver_s_across_an_intervention(operator):
    change = [{"day": 3, "parameters": ["beta"], "factor": 0.2}]
    scenario = fracdash.load(
        {"model": "seir", "order": 0.8, "operator": operator, "days": 8, "interventions": change}
    )
    found, run = picard(scenario, 8), fracdash.simulate(scenario.replace(tolerance=1e-6))
    assert found.verdict == "converges"
    rows = np.searchsorted(found.times, [0, 3, 8])
    np.testing.assert_allclose(found.iterates[-1, rows], run.states[[0, 3, 8]], rtol=1e-3)


@pytest.mark.parametrize("preset", ["wuhan-2020", "pakistan-2020", "indonesia-2021-refit"])
def test_the_usual_span_shows_convergence(preset):
    scenario = fracdash.load(preset)
    horizon = usual_horizon(scenario, fracdash.simulate(scenario))
    assert picard(scenario, horizon).verdict == "converges"


def test_a_jump_that_does_not_contract_fails_from_the_start():
    found = picard(typed(DECAY, order=0.5, operator="cf", parameters={"k": 3}), 0.1)
    assert (found.verdict, found.agrees_until) == ("diverges", None)
    assert found.iterates[:4, 0, 0] == pytest.approx([1, -0.5, 1.75, -1.625])  # y = 1 - 1.5 y


def test_over_a_whole_outbreak_it_runs_away_and_stays_finite():
    found = picard(fracdash.load("boarding-school-1978"), 14)
    long = picard(fracdash.load("wuhan-2020"), 70)
    assert long.verdict == "diverges"
    assert np.isfinite(long.iterates).all() and np.isfinite(long.distances).all()
    assert 0 < found.agrees_until <= 14


@pytest.mark.parametrize("horizon", [0, -1, 101, math.nan])
def test_a_span_outside_the_horizon_is_refused(horizon):
    with pytest.raises(InputError, match="The span must be"):
        picard(typed(DECAY), horizon)
