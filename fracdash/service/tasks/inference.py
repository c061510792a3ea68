"""Fits, intervals, forecasts and back-tests, as jobs."""

from fracdash.core.inference import assessment, preparation
from fracdash.core.inference import backtest as backtesting
from fracdash.core.inference import fit as fitting
from fracdash.core.inference import forecast as forecasting
from fracdash.io import results
from fracdash.service import solving
from fracdash.service.jobs import Json, Progress, task


@task
def prepare(args: Json, progress: Progress) -> Json:
    progress(0.0, "Finding starting values")
    scenario = preparation.starting_scenario(solving.read(args["scenario"]), args["population"])
    return {"scenario": scenario.to_dict()}


@task
def fit(args: Json, progress: Progress) -> Json:
    return results.fit_result(fitting.fit(solving.read(args["scenario"]), progress))


@task
def assess(args: Json, progress: Progress) -> Json:
    return results.assessment_result(assessment.assess(solving.read(args["scenario"]), progress))


@task
def forecast(args: Json, progress: Progress) -> Json:
    scenario, ahead = solving.read(args["scenario"]), args["options"]["forecast_days"]
    ahead = forecasting.DEFAULT_AHEAD if ahead is None else ahead
    return results.forecast_result(forecasting.forecast(scenario, ahead, progress))


@task
def backtest(args: Json, progress: Progress) -> Json:
    scenario, options = solving.read(args["scenario"]), args["options"]
    ahead, origins = options["backtest_days"], options["backtest_origins"]
    origins = backtesting.DEFAULT_ORIGINS if origins is None else origins
    return results.backtest_result(backtesting.backtest(scenario, ahead, origins, progress))
