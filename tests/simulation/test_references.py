"""Scenarios against solutions by Radau collocation, good to about 1e-7 of each column's peak."""

from pathlib import Path

import numpy as np
import pytest

import fracdash

REFERENCES = sorted((Path(__file__).parents[1] / "reference").glob("*.json"))


def error_against(path, run):
    table = np.genfromtxt(path.with_suffix(".csv"), delimiter=",", names=True)
    assert run.days.tolist() == table["day"].tolist()
    errors = []
    for name in table.dtype.names[1:]:
        assert np.array_equal(np.isnan(run[name]), np.isnan(table[name]))
        errors.append(np.nanmax(np.abs(run[name] - table[name])) / (np.nanmax(table[name]) or 1))
    return max(errors)


def test_the_references_are_here():
    assert len(REFERENCES) == 11


@pytest.mark.parametrize("path", REFERENCES, ids=lambda path: path.stem)
@pytest.mark.parametrize(("changes", "tolerance"), [({}, 1e-3), ({"tolerance": 1e-5}, 1e-5)])
def test_each_is_met_and_the_estimate_is_not_too_hopeful(path, changes, tolerance):
    run = fracdash.simulate(fracdash.load(path).replace(**changes))
    assert run.converged
    assert error_against(path, run) <= min(tolerance, run.error + 2e-7)


def test_a_batch_of_mixed_models_orders_and_operators_keeps_its_order_and_accuracy():
    runs = fracdash.simulate_many(REFERENCES)
    assert all(error_against(path, run) <= 1e-3 for path, run in zip(REFERENCES, runs, strict=True))


@pytest.mark.parametrize("name", ["wuhan-abc-0.9", "wuhan-interventions-abc-0.9"])
def test_the_explicit_scheme_closes_on_the_reference_at_first_order(name):
    (path,) = (path for path in REFERENCES if path.stem == name)
    final = np.genfromtxt(path.with_suffix(".csv"), delimiter=",", names=True)["E"][30]
    scenario = fracdash.load(path).replace(method="adams-bashforth", days=30)
    coarse, fine = (
        fracdash.simulate(scenario.replace(step=h))["E"][30] - final for h in (0.02, 0.01)
    )
    assert coarse / fine == pytest.approx(2, abs=0.15)
