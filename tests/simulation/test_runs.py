"""Edge cases, interventions, and the notes that come with a run."""

import math

import numpy as np
import pytest

import fracdash
from fracdash.core.analysis.notes import notes
from fracdash.core.analysis.outcomes import outcomes


def wuhan(**changes):
    return fracdash.load({"preset": "wuhan-2020", **changes})


def noted(scenario):
    return {note.kind: note.text for note in notes(scenario, fracdash.simulate(scenario))}


def distancing(factor, day=20):
    return [{"day": day, "parameters": ["beta", "beta_p"], "factor": factor}]


@pytest.mark.parametrize("order", [0.3, 0.9, 1])
def test_with_nobody_infected_nothing_happens(order):
    scenario = wuhan(order=order, initial={"I": 0, "P": 0}, days=3650)
    run = fracdash.simulate(scenario)
    assert (run["S"] == 43994).all() and not run.states[:, 1:].any()
    assert list(noted(scenario)) == ["no-infection"]


def test_with_no_transmission_the_ill_just_recover():
    run = fracdash.simulate({"model": "sir", "parameters": {"beta": 0, "gamma": 0.2}, "days": 30})
    assert run["I"] == pytest.approx(run["I"][0] * np.exp(-0.2 * run.days), rel=1e-3)
    assert not run["cases"][1:].any()


def test_new_cases_are_integrals_of_a_flow_even_where_a_compartment_falls():
    scenario = wuhan(days=400)
    run = fracdash.simulate(scenario)
    assert (run["F"].max(), run["F"][400]) == pytest.approx((9190, 8004), rel=1e-3)
    assert math.isnan(run["deaths"][0]) and (run["deaths"][1:] > 0).all()
    note = noted(scenario)["absorbing-falls"]
    assert note.startswith("Dead (F) falls from 9,190 on day 84 to 8,004 on day 400, though")


def test_a_total_above_the_population_is_explained_and_not_clipped():
    scenario = wuhan(order=0.75, days=365)
    assert outcomes(fracdash.simulate(scenario), "cases").total == pytest.approx(89875, rel=1e-3)
    assert "44,000" in noted(scenario)["total-above-population"]


def test_the_jump_is_noted_only_where_there_is_one():
    assert "jump" in noted(wuhan())
    assert "jump" not in noted(wuhan(operator="caputo"))
    assert not noted(wuhan(order=1))
    sir = {"model": "sir", "order": 0.5, "parameters": {"beta": 2.5, "gamma": 0.45}}
    assert "outbreak-in-jump" in noted(fracdash.load(sir))


@pytest.mark.parametrize(
    ("preset", "order", "step"),
    [("pakistan-2020", 0.8, 0.01), ("wuhan-2020", 0.6, 0.01), ("wuhan-2020", 0.75, 0.1)],
)
def test_where_the_papers_scheme_overflows_it_says_so_and_adams_does_not(preset, order, step):
    scenario = fracdash.load({"preset": preset, "order": order, "step": step})
    with pytest.raises(fracdash.SolverError, match=r"diverges.*Use the adams method"):
        fracdash.simulate(scenario.replace(method="adams-bashforth"))
    assert fracdash.simulate(scenario).converged


def test_a_coarse_explicit_run_is_flagged():
    scenario = wuhan(method="adams-bashforth", step=0.25, order=1)
    assert not fracdash.simulate(scenario).converged
    assert "off by up to" in noted(scenario)["fixed-step"]


@pytest.mark.parametrize("day", [0, 20, 20.5, 70, 500])
def test_a_factor_of_one_changes_nothing_and_adds_no_row(day):
    plain, marked = (
        fracdash.simulate(s) for s in (wuhan(), wuhan(interventions=distancing(1, day)))
    )
    assert marked.table.shape == plain.table.shape
    assert np.nanmax(np.abs(marked.table - plain.table) / np.nanmax(plain.table, axis=0)) <= 1e-3


def test_a_factor_of_zero_stops_infection():
    run = fracdash.simulate(wuhan(order=1, interventions=distancing(0)))
    assert run["S"][20:] == pytest.approx(run["S"][20], rel=1e-12)
    assert run["E"][20:] == pytest.approx(run["E"][20] * np.exp(-0.25 * np.arange(51)), rel=1e-3)


def test_an_unknown_column_lists_the_known_ones():
    with pytest.raises(KeyError, match="S, I, R, cases"):
        fracdash.simulate({"model": "sir"})["X"]


@pytest.mark.parametrize("days", [5, 3650])
def test_a_model_with_nothing_to_count_runs(days):
    toml = '[compartments]\nX = 8\n[parameters]\nk = 0.5\n[flows]\nDecay = "X -> : k * X"'
    run = fracdash.simulate({"model": {"toml": toml}, "days": days})
    assert run["X"] == pytest.approx(8 * np.exp(-run.days / 2), abs=8e-3)
