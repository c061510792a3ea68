"""Forecast: the reports to come, and how well such forecasts would have done."""

from dash import html

from fracdash.core.analysis.targets import target_of
from fracdash.core.inference.backtest import DEFAULT_ORIGINS
from fracdash.core.inference.forecast import DEFAULT_AHEAD
from fracdash.core.inference.observations import Observations, observations
from fracdash.core.scenario import Scenario
from fracdash.service import case_files, solving
from fracdash.service.jobs import Json
from fracdash.service.tasks import inference
from fracdash.web import formats, kit, slots, wording
from fracdash.web.figures.bands import read_band
from fracdash.web.figures.base import View
from fracdash.web.figures.counts import counts_figure, counts_title
from fracdash.web.figures.inference import FORECASTERS, backtest_figure, forecast_figure
from fracdash.web.kit import Children, Choice, Options, Widget
from fracdash.web.quantities import quantities
from fracdash.web.tabs.fit.panels import NEEDS

_SCALES = (Choice("linear", "Linear"), Choice("log", "Log"))


@slots.tab("forecast", "Forecast", order=30)
def layout() -> Children:
    ahead = _controls(
        _box("forecast_days", "Days ahead", str(DEFAULT_AHEAD)),
        forecasting.buttons(),
        html.Div(kit.choice_field("view.scale", "Scale", _SCALES, "toolbar"), className="push"),
    )
    past = _controls(
        _box("backtest_days", "Days ahead", "auto"),
        _box("backtest_origins", "Origins", str(DEFAULT_ORIGINS)),
        backtesting.buttons(),
    )
    forecast = forecasting.result(
        "Fits the free values, then runs on past the last report, with any interventions in force."
    )
    backtest = backtesting.result(
        "Forecasts from several earlier days, with only the reports known by then, and scores the "
        "fractional model, the classical model and the last value against what happened."
    )
    waiting = kit.when("page.jobs.forecast.result", so_far.place(), among=[None])
    return [
        kit.card("What comes next?", ahead, forecast, waiting),
        kit.card("Would it have been right?", past, backtest),
    ]


@kit.live_view("forecast-so-far", options=["scale"])
def so_far(scenario: Scenario, options: Options) -> Children:
    comparison = solving.comparison(scenario)
    if comparison is None:
        return []
    view = View(scenario.start, log=options["scale"] == "log")
    drawn = counts_figure(scenario, solving.run(scenario), comparison, view, to_reports=True)
    return kit.chart("so-far-chart", drawn, f"{counts_title(target_of(scenario), view)}, so far")


def _controls(*children: Children) -> Children:
    return html.Div(list(children), className="toolbar job-options")


def _box(option: str, label: str, placeholder: str) -> Widget:
    return Widget("OptionalNumber", path=f"view.{option}", label=label, placeholder=placeholder)


def _forecast(scenario: Scenario, result: Json) -> Children:
    band, reports = read_band(result["band"]), observations(scenario)
    assert band is not None
    target, last = target_of(scenario), result["forecast"][-1]
    later = case_files.reports_between(scenario, result["origin"], last["day"])
    expected, low, high = _figures(last)
    sentence = (
        f"{target.label} {_when(scenario, reports, last['day'])}: {expected} expected, with a 95% "
        f"range of {low} to {high}, if the model holds."
    )
    described = quantities(scenario)
    fitted = ", ".join(
        f"{wording.short_name(described[name])} = {formats.number(value)}"
        for name, value in result["estimates"].items()
    )

    def chart(id: str, view: View) -> Children:
        drawn = forecast_figure(scenario, band, reports, view, sentence, later)
        return kit.chart(id, drawn, counts_title(target, view))

    rows = [[formats.day(row["day"], scenario.start), *_figures(row)] for row in result["forecast"]]
    several = target.is_flow and band.period > 1
    head = [f"{band.period} days to" if several else "Day", "Expected", "95% from", "95% to"]
    return [
        html.P(sentence, className="verdict-text"),
        kit.when(
            "view.scale", chart("forecast-chart", View(scenario.start)), among=[None, "linear"]
        ),
        kit.when(
            "view.scale", chart("forecast-log", View(scenario.start, log=True)), among=["log"]
        ),
        html.P(
            f"Fitted with {fitted}. The inner band is the fit's own uncertainty, and the outer "
            "adds the reports' noise. Neither allows for a wrong model or a change in behaviour: "
            "the back-test shows how much that has mattered.",
            className="hint",
        ),
        kit.notes(wording.worded_notes(result["notes"], scenario)),
        kit.disclosure("The forecast as a table", kit.table("Forecast", head, rows, [1, 2, 3])),
    ]


def _figures(row: Json) -> list[str]:
    counts = (row[key] for key in ("expected", "low", "high"))
    return [formats.count(count if count >= 0.05 else 0).removesuffix(".0") for count in counts]


def _when(scenario: Scenario, reports: Observations, day: int) -> str:
    span = "on" if reports.is_stock or reports.period == 1 else f"in the {reports.period} days to"
    return f"{span} {formats.day(day, scenario.start)}"


def _backtest(scenario: Scenario, result: Json) -> Children:
    scores, view = result["scores"], View(scenario.start)
    rows = [
        [name]
        + [formats.number(scores[key][error], 4) for error in ("wis", "absolute_error")]
        + [f"{scores[key][share]:.0%}" for share in ("coverage_50", "coverage_95")]
        for key, (name, _) in FORECASTERS.items()
    ]
    head = ["Forecaster", "Interval score", "Absolute error", "Inside 50% band", "Inside 95% band"]
    drawn = backtest_figure(result["origins"], observations(scenario), view, result["text"])
    return [
        html.P(result["text"], className="verdict-text"),
        kit.table("Scores", head, rows, numeric=[1, 2, 3, 4]),
        html.P(
            "The score and the error are in counts, and lower is better. Honest bands hold about "
            "50% and 95% of the reports. A forecast far above every report runs off its chart.",
            className="hint",
        ),
        kit.chart("backtest-chart", drawn, counts_title(target_of(scenario), view)),
        kit.notes(wording.worded_notes(result["notes"], scenario)),
    ]


forecasting = kit.JobPanel(
    "forecast",
    "Forecast",
    inference.forecast,
    render=_forecast,
    options={"forecast_days": "the days ahead"},
    needs=NEEDS,
    keeps=True,
)
backtesting = kit.JobPanel(
    "backtest",
    "Back-test",
    inference.backtest,
    render=_backtest,
    options={"backtest_days": "the days ahead", "backtest_origins": "the origins"},
    needs=NEEDS,
    keeps=True,
)
