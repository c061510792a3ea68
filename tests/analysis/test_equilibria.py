"""Equilibria against closed forms, and stability against long runs."""

import numpy as np
import pytest

import fracdash
from fracdash.core.analysis.equilibria import equilibria
from fracdash.core.analysis.reproduction import basic_reproduction
from fracdash.core.analysis.stability import judge, unstable_outline
from fracdash.core.solver import Operator
from tests.analysis import models
from tests.model.examples import SEIRS, sir

OPERATORS = [("abc", 0.9), ("caputo", 0.9), ("cf", 0.8), ("abc", 1.0)]


def analysed(scenario):
    return equilibria(scenario, basic_reproduction(scenario))


def verdicts(scenario):
    return [(each.kind, each.verdict) for each in analysed(scenario).found]


@pytest.mark.parametrize(
    "changes", [{}, {"zeta": 6e-11}, {"omega_w": 1e-9, "phi_I": 0.1, "phi_A": 0.2, "zeta": 1e-10}]
)
def test_the_reservoir_models_endemic_state_is_the_closed_form_and_a_root(changes):
    scenario = fracdash.load("indonesia-2021").with_values(changes)
    p = scenario.parameters
    births, omega = p["Pi"], p["omega"]
    to_i, to_a = (1 - p["Phi"]) * p["eta"], p["Phi"] * p["rho"]
    x = to_i + to_a + omega
    i, a = to_i / (p["tau"] + omega), to_a / (p["tau_a"] + omega)
    m = (p["phi_I"] * i + p["phi_A"] * a) / p["epsilon"]
    r0 = births / omega * (p["zeta"] * (i + p["psi"] * a) + p["omega_w"] * m) / x
    s = births / (omega * r0)
    e = (births - omega * s) / x
    r = (p["tau"] * i + p["tau_a"] * a) / omega

    free, endemic = analysed(scenario).found
    assert free.state == pytest.approx([births / omega, 0, 0, 0, 0, 0])
    assert endemic.state == pytest.approx([s, e, i * e, a * e, r * e, m * e], rel=1e-8)
    assert (free.stable, endemic.stable) == (False, True)

    S, E, ill, A, R, M = endemic.state
    force = p["zeta"] * S * (ill + p["psi"] * A) + p["omega_w"] * S * M
    gains = [births, force, to_i * E, to_a * E, p["tau"] * ill + p["tau_a"] * A]
    losses = [omega * S + force, x * E, (p["tau"] + omega) * ill, (p["tau_a"] + omega) * A]
    assert gains == pytest.approx([*losses, omega * R], rel=1e-9)


@pytest.mark.parametrize(("operator", "order"), OPERATORS)
@pytest.mark.parametrize("r0", [0.8, 1.5])
def test_long_runs_approach_the_stable_equilibrium_and_leave_the_other(operator, order, r0):
    scenario = models.births(r0 / 4, operator=operator, order=order, days=3000)
    found = analysed(scenario).found
    assert [each.stable for each in found] == ([True] if r0 < 1 else [False, True])
    end = fracdash.simulate(scenario).states[-1]
    for each in found:
        distance = np.abs(end - each.state).sum()
        assert distance < 5 if each.stable else distance > 300


@pytest.mark.parametrize(("preset", "name"), [("pakistan-2020", "zeta_I"), ("wuhan-2020", "beta")])
@pytest.mark.parametrize("above", [False, True])
def test_a_closed_model_is_judged_by_whether_a_few_cases_grow(preset, name, above):
    base = fracdash.load(preset)
    factor = {"zeta_I": (1, 2), "beta": (0.3, 0.45)}[name][above]
    seed = dict.fromkeys(base.initial, 0) | {"S": 1e9, "I": 1}
    scenario = base.replace(order=0.95, days=600, initial=seed, data=None, fit={})
    scenario = scenario.with_values({name: factor * base.value(name)})
    result = analysed(scenario)
    (free,) = result.found
    assert free.stable == (fracdash.simulate(scenario)["I"][-1] < 1) == (not above)
    assert "neutral" in {mode.verdict for mode in free.modes}
    assert "burns out" in result.no_endemic


@pytest.mark.parametrize(("operator", "order"), [("abc", 0.7), ("caputo", 0.7), ("cf", 0.7)])
@pytest.mark.parametrize(("eigenvalue", "stable"), [(0.1 + 1j, True), (0.5 + 0.5j, False)])
def test_memory_damps_a_slowly_growing_oscillation(operator, order, eigenvalue, stable):
    x, y = eigenvalue.real, eigenvalue.imag
    matrix = np.array([[x, -y], [y, x]])
    solved = fracdash.solve(
        lambda t, u: matrix @ u, [1, 0], [0, 40], order=order, operator=operator
    )
    assert (np.hypot(*solved.y[:, -1]) < 1) == stable
    assert judge(Operator(operator, order), eigenvalue).verdict == ("unstable", "stable")[stable]


def test_the_drawn_region_of_caputo_fabrizio_is_the_disc_from_0_to_1_over_a():
    outline = unstable_outline(Operator("cf", 0.75), reach=1)
    assert np.abs(outline - 2) == pytest.approx(2)


def test_the_drawn_region_of_abc_is_where_the_verdict_changes():
    operator = Operator("abc", 0.7)
    edge = [z for z in unstable_outline(operator, reach=2).tolist() if z.imag > 0.01]
    assert len(edge) > 50
    assert {judge(operator, complex(z.real, 0.99 * z.imag)).verdict for z in edge} == {"unstable"}
    assert {judge(operator, complex(z.real, 1.01 * z.imag)).verdict for z in edge} == {"stable"}


def test_a_real_eigenvalue_past_1_over_a_does_not_pass():
    given = {"model": "sir", "order": 0.5, "parameters": {"beta": 2.5, "gamma": 0.45}}
    result = analysed(fracdash.load(given))
    leading = result.found[0].modes[0]
    assert leading.eigenvalue == pytest.approx(2.05)
    assert leading.acts_as.real < 0  # Which the test on the angle would accept.
    assert (leading.verdict, result.found[0].stable) == ("jump", False)
    assert "false-pass" in {note.kind for note in result.notes}


@pytest.mark.parametrize(
    "form", [{}, {"inflow": "mu * (S + I + R)", "infection": "beta * S * I / (S + I + R)"}]
)
def test_the_endemic_level_against_r0(form):
    levels = analysed(models.births(**form)).levels
    assert (levels.r0[0], levels.r0[-1] >= 5) == (pytest.approx(1), True)
    assert levels.infected == pytest.approx(200 * (1 - 1 / levels.r0), rel=1e-6, abs=1e-7)
    assert levels.stable.all()


def test_at_the_threshold():
    assert verdicts(models.births(0.25)) == [("disease-free", "marginal")]
    endemic = analysed(models.births(0.25 * (1 + 1e-6))).found[1]
    assert endemic.infected == pytest.approx(200e-6, rel=1e-3)


def test_a_closed_model_with_waning_and_vaccination_keeps_its_population():
    free, endemic = analysed(fracdash.load({"model": {"toml": SEIRS}})).found
    assert free.state == pytest.approx([1e4 / 1.4, 0, 0, 0, 1e4 * 0.4 / 1.4])
    s = 1e4 / 3
    i = (1e4 - 1.4 * s) / (0.8 + 1 + 20)
    assert endemic.state == pytest.approx([s, 0.8 * i, i, 20 * i, 0.4 * s])


def test_a_backward_bifurcation_has_two_endemic_states_below_the_threshold():
    result = analysed(models.leaky_vaccine(4.5))
    # With x = I/N and u = V/N: s + u/10 = 1/β and s + u = 1 - x, and V's line balances.
    x = np.polynomial.Polynomial([0, 1])
    u = (1 - x - 1 / 4.5) / 0.9
    roots = (0.1 * (1 - x - u) - (0.01 + 0.45 * x) * u).roots()
    assert [each.infected for each in result.found] == pytest.approx([0, *(1000 * roots)])
    assert [each.stable for each in result.found] == [True, False, True]
    assert result.levels.r0.min() < 0.8
    assert "bistable" in {note.kind for note in result.notes}


def test_imported_cases_leave_only_an_endemic_state():
    result = analysed(models.births(0.2, more=["-> I: 1"]))
    (endemic,) = result.found
    s, i, _ = endemic.state
    assert [50, 0.2 * s * i / 1000 + 1] == pytest.approx([0.05 * s + 0.2 * s * i / 1000, 0.25 * i])
    assert "from outside" in result.no_disease_free


def test_strains_that_coexist_are_found():
    scenario = models.scenario(
        {"S": 980, "I": 10, "J": 10},
        {"b": 0.4, "c": 0.05, "g": 0.1, "k": 0.2},
        ["S -> I: b * S * I / N", "S -> J: c * S * J / N", "I -> J: k * I * J / N"],
        ["I -> S: g * I", "J -> S: g * J"],
    )
    # b s - k j = g, c s + k i = g and s + i + j = 1.
    shares = np.linalg.solve([[0.4, 0, -0.2], [0.05, 0.2, 0], [1, 1, 1]], [0.1, 0.1, 1])
    (stable,) = (each for each in analysed(scenario).found if each.stable)
    assert stable.state == pytest.approx(1000 * shares)


def test_a_count_of_the_dead_has_no_level():
    assert [np.isnan(each.state).tolist() for each in analysed(models.relapse()).found] == [
        [False, False, False, True]
    ] * 2


def test_one_way_vaccination_ends_with_everyone_protected():
    result = analysed(fracdash.load({"model": {"toml": sir(more='V = "S -> R: 0.01 * S"')}}))
    assert result.found[0].state == pytest.approx([0, 0, 1000])
    assert "susceptible-emptied" in {note.kind for note in result.notes}


def test_an_infinite_slope_is_not_called_stable():
    assert verdicts(models.births(infection="beta * S * I^0.9 / N")) == [
        ("disease-free", "undefined"),
        ("endemic", "stable"),
    ]


@pytest.mark.parametrize(
    ("infection", "more"),
    [
        ("beta * S * (I + 0.1) / N", []),
        ("beta * S * I / N", ["S -> I: 0.001 * S"]),
        ("beta * S * I / N", ["-> I: 0.1"]),
    ],
)
def test_imported_cases_leave_no_disease_free_state_and_no_r0(infection, more):
    result = fracdash.analyze(models.births(infection=infection, more=more))
    assert result.r0 is None and "from outside" in result.warnings[0]
    assert [each["kind"] for each in result.equilibria] == ["endemic"]
