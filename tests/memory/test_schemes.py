import json
import math

import numpy as np
import pytest

import fracdash
from fracdash.cli import main
from fracdash.core.analysis.schemes import converged_states, convergence, trial
from fracdash.core.analysis.step_limit import step_limit
from fracdash.core.errors import InputError
from tests.memory.examples import CYCLE, DECAY, EXPLOSION, typed

EXPLICIT = "adams-bashforth"


def limit_of(scenario):
    return step_limit(scenario, fracdash.simulate(scenario))


def test_at_order_one_the_limit_is_the_textbook_s():
    assert limit_of(typed(DECAY, parameters={"k": 4})).step == pytest.approx(1 / 4)


@pytest.mark.parametrize(
    "scenario",
    [
        typed(DECAY, order=0.8, parameters={"k": 2}, days=100),
        typed(DECAY, order=0.5, operator="caputo", parameters={"k": 2}, days=100),
        typed(DECAY, order=0.8, operator="cf", parameters={"k": 2}, days=150),
        typed(CYCLE, order=1, parameters={"k": 2}, days=150),
        typed(CYCLE, order=0.8, days=100),
        fracdash.load({"preset": "wuhan-2020", "order": 0.75}),
        fracdash.load({"preset": "pakistan-2020", "order": 0.88, "days": 30}),
    ],
)
def test_runs_are_stable_below_the_limit_and_diverge_above(scenario):
    limit, reference = limit_of(scenario).step, converged_states(scenario)
    assert trial(scenario, reference, EXPLICIT, 0.95 * limit).diverged_on is None
    assert trial(scenario, reference, EXPLICIT, 1.05 * limit).diverged_on is not None


@pytest.mark.parametrize(("preset", "order"), [("pakistan-2020", 0.8), ("wuhan-2020", 0.6)])
def test_with_no_stable_step_a_short_one_diverges(preset, order):
    scenario = fracdash.load({"preset": preset, "order": order, "days": 10})
    limit = limit_of(scenario)
    assert limit.step == 0 and limit.lag > 1
    found = trial(scenario, converged_states(scenario), EXPLICIT, 0.005)
    assert found.error is None
    assert np.isfinite(found.states[: found.diverged_on]).all()


def test_the_limit_follows_an_intervention():
    faster = [{"day": 3.5, "parameters": ["k"], "factor": 5}]
    limit = limit_of(typed(DECAY, days=10, interventions=faster))
    assert (limit.step, limit.day) == (pytest.approx(0.2), 4)


def test_with_nothing_decaying_there_is_no_limit():
    assert limit_of(typed(DECAY, parameters={"k": 0})).step == math.inf


def test_a_trial_has_the_scheme_s_known_values():
    scenario = typed(DECAY, order=0.8, days=5)
    reference = converged_states(scenario)
    assert reference[5, 0] == pytest.approx(0.10761222, abs=1e-7)
    assert trial(scenario, reference, EXPLICIT, 0.1).errors[5] * 0.81603268 == pytest.approx(
        3.49e-4, rel=5e-3
    )
    wrong = trial(scenario, reference, "two-step", 0.001)
    assert wrong.states[5, 0] == pytest.approx(0.10424, abs=1e-5)


@pytest.mark.parametrize(("order", "explicit", "two_step"), [(1, 2, 2), (0.8, 1, 0)])
def test_error_against_step_shows_each_order(order, explicit, two_step):
    found = convergence(typed(DECAY, order=order, days=5))
    assert found[EXPLICIT].order == pytest.approx(explicit, abs=0.1)
    assert found["two-step"].order == pytest.approx(two_step, abs=0.3)
    assert found["two-step"].verdict == ("converges" if two_step else "stalls")
    assert found["adams"].errors[-1] < 1e-5


@pytest.mark.parametrize("step", [0, 1e-9, 2, math.nan])
def test_a_step_out_of_range_is_refused(step):
    with pytest.raises(InputError, match="the step must be from"):
        trial(typed(DECAY), np.ones((101, 1)), EXPLICIT, step)


def test_the_command_adds_the_costly_results_on_request(tmp_path, capsys):
    file = tmp_path / "scenario.json"
    file.write_text('{"preset": "pakistan-2020", "order": 0.8, "days": 10}')
    main(["analyze", str(file)])
    quick = json.loads(capsys.readouterr().out)
    assert quick["memory"]["convergence"] is None and "claims" not in quick
    assert quick["memory"]["step_limit"]["step"] == 0
    assert quick["memory"]["picard"]["verdict"] == "diverges"
    main(["analyze", str(file), "--papers"])
    full = json.loads(capsys.readouterr().out)
    assert full["memory"]["convergence"][EXPLICIT]["verdict"] == "diverges"
    assert full["claims"][0]["stated"] == 64_835


def test_analyze_reports_a_scenario_with_no_solution():
    memory = fracdash.analyze(typed(EXPLOSION, days=5), papers=True).memory
    assert memory["picard"] is None and memory["failure"]
    assert all(each["outcomes"] is None for each in memory["orders"])
