"""Seeded draws over the sliders' whole ranges."""

import numpy as np
import pytest

import fracdash
from tests.simulation import independent
from tests.simulation.draws import draw

DRAWS = 300


def gap(table, reference):
    peak = np.abs(reference).max(axis=0)
    return (np.abs(table - reference) / np.where(peak > 0, peak, 1)).max()


def columns(run):
    return np.column_stack([run.states, np.nan_to_num(run["cases"])])


@pytest.fixture(scope="module")
def solved():
    # The last seeds decay past the floating-point range, or within the first hundredth of a day.
    scenarios = [draw(seed) for seed in (*range(DRAWS), 360, 2326)]
    return [(scenario, fracdash.simulate(scenario)) for scenario in scenarios]


def test_curves_are_finite_and_never_negative(solved):
    for scenario, run in solved:
        assert np.isfinite(run.table[1:]).all() and np.isfinite(run.states).all(), scenario
        assert np.nanmin(run.table) >= 0, scenario


def test_a_closed_population_is_conserved(solved):
    for scenario, run in solved:
        if scenario.model.name != "reservoir":
            assert run.states.sum(axis=1) == pytest.approx(scenario.population, rel=1e-10), scenario


def test_at_most_one_draw_in_a_hundred_is_flagged(solved):
    assert sum(not run.converged for _, run in solved) <= DRAWS / 100


def test_none_is_silently_further_than_the_tolerance_from_a_much_finer_run(solved):
    for scenario, run in solved:
        fine = fracdash.simulate(scenario.replace(tolerance=1e-6))
        assert gap(np.nan_to_num(run.table), np.nan_to_num(fine.table)) <= 1e-3 or not run.converged


def test_order_one_agrees_with_solve_ivp(solved):
    classical = [(scenario, run) for scenario, run in solved if scenario.order == 1]
    assert len(classical) >= 30
    for scenario, run in classical:
        assert gap(columns(run), independent.classical(scenario)) <= 1e-3, scenario


def test_fractional_orders_agree_with_an_independent_solver(solved):
    """Over the first days, where the difficulties are and the slow solver can be made accurate."""
    compared = 0
    for scenario in [s.replace(days=min(s.days, 20)) for s, _ in solved if s.order < 1][:50]:
        coarse, fine = (independent.fractional(scenario, steps) for steps in (300, 600))
        if gap(coarse, fine) <= 1e-3:  # Then the extrapolation is good to well under that.
            compared += 1
            assert gap(columns(fracdash.simulate(scenario)), (4 * fine - coarse) / 3) <= 1e-3, (
                scenario
            )
    assert compared >= 40
