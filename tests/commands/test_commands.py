"""The command line, run in this process except where the process itself is the point."""

import csv
import io
import json
import subprocess
import sys

import numpy as np
import pytest

import fracdash
from fracdash.cli import main


@pytest.fixture
def command(capsys, monkeypatch):
    def run(*argv, stdin="", status=0):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(stdin.encode())))
        assert main([str(word) for word in argv]) == status
        return capsys.readouterr()

    return run


def test_every_study_is_listed_as_published_and_refitted(command):
    studies = ["indonesia-2021", "pakistan-2020", "wuhan-2020", "boarding-school-1978"]
    assert set(command("presets").out.split()) >= {*studies, *(f"{s}-refit" for s in studies)}


def test_what_show_prints_is_complete_and_reads_back_from_standard_input(command):
    shown = command("show", "wuhan-2020-refit").out
    assert len(json.loads(shown)["parameters"]) == 12 and "preset" not in json.loads(shown)
    assert command("show", "-", stdin=shown).out == shown


def test_simulate_prints_a_row_a_day_and_its_notes_elsewhere(command):
    printed = command("simulate", "wuhan-2020")
    rows = list(csv.DictReader(io.StringIO(printed.out)))
    assert list(rows[0]) == ["day", "date", *"SEIPAHRF", "cases", "deaths", "active"]
    assert (len(rows), rows[70]["date"], rows[0]["cases"]) == (71, "2020-03-13", "")
    assert float(rows[1]["cases"]) == pytest.approx(1.9686852, rel=1e-3)
    assert "jump" in printed.err


@pytest.mark.parametrize(
    ("preset", "r0"),
    [("indonesia-2021", 43_738.17), ("pakistan-2020", 0.794619), ("wuhan-2020", 2.691478)],
)
def test_analyze_gives_r0(command, preset, r0):
    assert json.loads(command("analyze", preset).out)["r0"] == pytest.approx(r0, rel=5e-7)


def test_an_undefined_r0_is_null_and_explained(command):
    printed = command("analyze", "-", stdin='{"model": "sir", "parameters": {"gamma": 0}}')
    assert json.loads(printed.out)["r0"] is None and "R0 is undefined" in printed.err


def test_a_fit_prints_a_scenario_that_can_be_run(command):
    printed = command("fit", "boarding-school-1978", "--intervals")
    fit = json.loads(printed.out)
    assert fit["rmse"] == pytest.approx(17.16, abs=0.005)
    assert list(fit["intervals"]) == ["beta", "gamma", "order", "r0"]
    assert fit["memory"]["verdict"] == "not-supported" and "Profiling" in printed.err
    assert fracdash.analyze(fit["scenario"]).r0 == fit["r0"]


@pytest.fixture
def totals(tmp_path):
    """Running totals of an SIR outbreak with β = 0.5, under a heading that does not say so."""
    truth = {"model": "sir", "days": 120, "parameters": {"beta": 0.5}, "initial": {"S": 1e6}}
    run = fracdash.simulate({**truth, "start": "2024-01-01"})
    rows = [f"{day};{n:.0f}" for day, n in zip(run.dates, run.cumulative("cases"), strict=True)]
    (tmp_path / "cases.csv").write_text("\n".join(["date;cases", *rows]))
    return tmp_path / "cases.csv"


def test_a_case_file_replaces_the_reports_and_lengthens_the_horizon(command, totals):
    settings = {"model": "sir", "start": "2024-01-01", "initial": {"S": 1e6}}
    scenario = json.dumps({**settings, "fit": {"free": ["beta"]}})
    fit = json.loads(
        command("fit", "-", "--data", totals, "--kind", "cumulative", stdin=scenario).out
    )
    assert fit["estimates"]["beta"] == pytest.approx(0.5, rel=1e-3)
    assert fit["scenario"]["days"] == 120


def test_with_a_population_a_forecast_needs_only_the_model(command, totals):
    options = ["--data", totals, "--kind", "cumulative", "--population", 1e6, "--ahead", 3]
    result = json.loads(command("forecast", "-", *options, stdin='{"model": "sir"}').out)
    assert [row["date"] for row in result["forecast"]] == ["2024-05-01", "2024-05-02", "2024-05-03"]
    assert result["r0"] == pytest.approx(2.5, rel=0.02)


def test_with_a_population_interventions_keep_their_dates(command, totals):
    closure = {"date": "2024-05-01", "parameters": ["beta"], "factor": 0}
    scenario = json.dumps({"model": "sir", "start": "2023-06-01", "interventions": [closure]})
    options = ["--data", totals, "--kind", "cumulative", "--population", 1e6, "--ahead", 3]
    result = json.loads(command("forecast", "-", *options, stdin=scenario).out)
    assert [row["expected"] > 1e-6 for row in result["forecast"]] == [True, False, False]


def test_the_kind_of_counts_is_never_guessed(command, totals):
    assert "--kind" in command("fit", "wuhan-2020", "--data", totals, status=2).err


def test_backtest_scores_three_forecasters(command):
    result = json.loads(command("backtest", "boarding-school-1978", "--origins", 1).out)
    assert list(result["scores"]) == ["fractional", "classical", "naive"]
    (origin,) = result["origins"]
    assert (origin["day"], origin["reported"]) == (11, [29, 14, 4])
    errors = np.abs(np.array(origin["reported"]) - 68)  # 68 boys were in bed on day 11.
    assert result["scores"]["naive"]["absolute_error"] == pytest.approx(errors.mean())


@pytest.mark.parametrize(
    ("argv", "stdin", "named"),
    [
        (["simulate", "wuhan"], "", "wuhan-2020"),
        (["simulate", "-"], '{"model": "sir", "order": 2}', "order"),
        (["simulate", "-"], '{"preset": "wuhan-2020", "parameters": {"rho_2": 0.9}}', "rho_1"),
        (["show", "-"], '{"model": "sir"', "cut off"),
        (["fit", "-"], '{"model": "sir", "fit": {"free": ["beta"]}}', "no reports"),
        (["fit", "wuhan-2020", "--column", "deaths"], "", "--column needs --data"),
    ],
)
def test_bad_input_is_status_2_with_its_cause(command, argv, stdin, named):
    printed = command(*argv, stdin=stdin, status=2)
    assert named in printed.err and not printed.out


def test_a_diverging_run_prints_no_numbers(command):
    scenario = '{"preset": "pakistan-2020", "order": 0.8, "method": "adams-bashforth"}'
    printed = command("simulate", "-", stdin=scenario, status=1)
    assert "diverges" in printed.err and not printed.out


def test_only_serving_loads_dash():
    program = (
        "import sys, fracdash.cli; fracdash.cli.main(['analyze', 'wuhan-2020']);"
        "sys.exit(' '.join({'dash', 'flask', 'plotly'} & set(sys.modules)) or 0)"
    )
    result = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert result.returncode == 0, result.stderr
