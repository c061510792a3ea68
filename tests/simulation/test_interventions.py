"""What interventions avert, what they act on at first, and the preset that fits them."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import fracdash
from fracdash.core.analysis.averted import effect, intervenes, without_interventions
from fracdash.core.analysis.reproduction import effective_reproduction
from fracdash.core.model import parse_model
from fracdash.core.model.transmission import transmission_parameters
from fracdash.io import bundled


def sir(factor, day=15):
    return fracdash.load(
        {
            "model": "sir",
            "days": 60,
            "tolerance": 1e-5,
            "parameters": {"beta": 0.5, "gamma": 0.2},
            "initial": {"S": 9990, "I": 10, "R": 0},
            "interventions": [{"day": day, "parameters": ["beta"], "factor": factor}],
            "fit": {"free": ["interventions.0.factor"]},
        }
    )


def effect_of(scenario):
    runs = map(fracdash.simulate, [scenario, without_interventions(scenario)])
    return effect(*runs, "cases")


def infected_by_day_60(factor):
    def slopes(t, y, beta):
        return [-beta * y[0] * y[1] / 1e4, beta * y[0] * y[1] / 1e4 - 0.2 * y[1]]

    state = [9990, 10]
    for span, beta in ((0, 15), 0.5), ((15, 60), 0.5 * factor):
        state = solve_ivp(slopes, span, state, args=[beta], rtol=1e-10, atol=1e-10).y[:, -1]
    return 9990 - state[0]


@pytest.mark.parametrize("factor", [0, 0.4, 1.5])
def test_cases_averted_match_an_independent_solver(factor):
    found, without = effect_of(sir(factor)), infected_by_day_60(1)
    expected = without - infected_by_day_60(factor)
    assert found.resolved
    assert (found.averted, found.share) == pytest.approx((expected, expected / without), rel=1e-3)


@pytest.mark.parametrize("order", [1, 0.8])
def test_a_factor_of_one_is_not_credited_with_the_solvers_error(order):
    assert not effect_of(sir(1).replace(order=order, tolerance=1e-3)).resolved


def test_no_outbreak_and_no_intervention_in_the_horizon():
    assert effect_of(sir(0.5).with_values({"I": 0})).share is None
    assert not intervenes(sir(0.5, day=61))


@pytest.mark.parametrize(
    ("model", "expected"),
    [
        ("sir", {"beta"}),
        ("seir", {"beta"}),
        ("superspreader", {"beta", "beta_p"}),
        ("quarantine", {"zeta_I", "zeta_Q"}),
        ("reservoir", {"zeta", "omega_w"}),
    ],
)
def test_transmission_parameters_of_the_bundled_models(model, expected):
    assert set(transmission_parameters(bundled.model(model))) == expected


@pytest.mark.parametrize(
    ("rate", "expected"),
    [
        ("p * b * S * I / N", ("b",)),
        ("b * (1 + p * cos(t)) * S * I / N", ("b",)),
        ("p * b * g * S * I / N", ("b",)),
        ("S * I / (N * b * p)", ()),
    ],
)
def test_transmission_parameters_scale_the_rate_and_have_no_other_job(rate, expected):
    model = parse_model(f"""name = "own"
        [compartments]
        S = {{ value = 99 }}
        I = {{ value = 1 }}
        [parameters]
        g = {{ value = 0.2 }}
        p = {{ value = 0.5, valid = [0, 1] }}
        b = {{ value = 2 }}
        [infections]
        Infection = "S -> I: {rate}"
        [flows]
        Recovery = "I -> S: g * I"
    """)
    assert transmission_parameters(model) == expected


def test_the_wave_follows_the_reports_with_plausible_values():
    wave = fracdash.load("indonesia-2021-wave")
    run = fracdash.simulate(wave)
    reported = np.diff(bundled.dataset("indonesia-2021").columns["cumulative_cases"].values)[16:]
    weeks = [series[:161].reshape(-1, 7).sum(axis=1) for series in (run["cases"][1:], reported)]
    assert str(run.dates[-1]) == str(wave.data.last) == "2021-10-31"
    assert run["cases"][1:].sum() == pytest.approx(reported.sum(), rel=0.02)
    assert weeks[0] == pytest.approx(weeks[1], rel=0.25)
    rt = effective_reproduction(wave, run.days, run.states)
    assert 0.4 < rt.min() < 1 < rt.max() < 2.5
