"""The functions that `fracdash` exports. Each takes whatever `load` takes."""

import os
from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias

from fracdash.core import simulation
from fracdash.core.inference import assessment
from fracdash.core.inference import backtest as backtesting
from fracdash.core.inference import fit as fitting
from fracdash.core.inference import forecast as forecasting
from fracdash.core.inference.preparation import covering_reports, starting_scenario
from fracdash.core.progress import Progress, quiet
from fracdash.core.scenario import Scenario
from fracdash.io import results
from fracdash.io.analysis import Varied, analysis_result
from fracdash.io.cases import CaseSeries
from fracdash.io.scenarios import load

Source: TypeAlias = str | os.PathLike[str] | Mapping[str, Any] | Scenario


class Result(dict[str, Any]):
    """What the command of the same name prints. Its keys are also attributes, as in scipy."""

    def __getattr__(self, key: str) -> Any:
        if key not in self:
            raise AttributeError(f"No {key!r} in this result; there are {', '.join(self)}.")
        return self[key]


def simulate(scenario: Source) -> simulation.Run:
    """A row a day: `run["I"]`, `run.days`, `run.error`. Raises SolverError if it diverges."""
    return simulation.simulate(load(scenario))


def simulate_many(scenarios: Iterable[Source]) -> list[simulation.Run]:
    """As `simulate`, and much quicker where the scenarios share a model and a horizon."""
    return simulation.simulate_many(map(load, scenarios))


def analyze(
    scenario: Source,
    *,
    sweep: Varied | None = None,
    map: Varied | None = None,
    indices: bool = False,
    papers: bool = False,
    progress: Progress = quiet,
) -> Result:
    """R0, the equilibria, and the rest of what follows from a scenario without its reports.

    `sweep` varies one value, as "beta" or ("beta", low, high); `map` varies one together with δ;
    `indices` adds Sobol indices, which take thousands of runs; `papers` adds each scheme's error
    against its step and the study's claims, which take seconds.
    """
    return Result(analysis_result(load(scenario), sweep, map, indices, progress, papers))


def with_cases(
    scenario: Source,
    cases: CaseSeries,
    *,
    observable: str | None = None,
    population: float | None = None,
) -> Scenario:
    """The scenario with these reports, from `read_cases`, in place of its own.

    Given a `population`, the start, horizon, initial state and free values are chosen to suit
    the reports. Otherwise they stay, but for a horizon that is lengthened to the last report.
    """
    reported = load(scenario).replace(data=cases.to_data() | {"observable": observable})
    if population is not None:
        return starting_scenario(reported, population)
    return covering_reports(reported)


def fit(scenario: Source, *, intervals: bool = False, progress: Progress = quiet) -> Result:
    """Fit the values in `fit.free`. With `intervals`, also profile them and test δ = 1."""
    if intervals:
        return _with_scenario(
            results.assessment_result(assessment.assess(load(scenario), progress))
        )
    return _with_scenario(results.fit_result(fitting.fit(load(scenario), progress)))


def forecast(
    scenario: Source, *, ahead: int = forecasting.DEFAULT_AHEAD, progress: Progress = quiet
) -> Result:
    """Fit, then predict the reports of the next `ahead` days, with 95% bands."""
    return _with_scenario(
        results.forecast_result(forecasting.forecast(load(scenario), ahead, progress))
    )


def backtest(
    scenario: Source,
    *,
    ahead: int | None = None,
    origins: int = backtesting.DEFAULT_ORIGINS,
    progress: Progress = quiet,
) -> Result:
    """Score the fractional, classical and last-value forecasts from rolling origins."""
    return Result(
        results.backtest_result(backtesting.backtest(load(scenario), ahead, origins, progress))
    )


def _with_scenario(result: dict[str, Any]) -> Result:
    return Result(result, scenario=load(result["scenario"]))
