"""Data & fit: the reports, what is free, the fit, and the residuals."""

from dataclasses import asdict
from typing import Any

from dash import html

from fracdash.core.inference.space import LOWEST_ORDER
from fracdash.core.notes import Note
from fracdash.core.scenario import Scenario
from fracdash.core.validation import LARGEST
from fracdash.io import bundled
from fracdash.service import solving
from fracdash.service.jobs import Json
from fracdash.service.tasks.fit import fit
from fracdash.web import formats, kit, slots
from fracdash.web.figures.base import View
from fracdash.web.figures.counts import counts_figure, counts_title, residuals_figure
from fracdash.web.kit import Children, Options, Widget
from fracdash.web.quantities import Quantity, quantities, target_of


@slots.tab("fit", "Data & fit", order=20)
def layout() -> Children:
    choices = kit.card("What to fit", free_values.place(), panel.buttons())
    result = kit.card("Estimates", panel.result("Choose what is free, then press Fit."))
    left = html.Div([choices, result], className="stack")
    return html.Div([left, reports.place()], className="columns")


@slots.explore_actions.add(10)
def fit_button() -> Children:
    return panel.buttons(compact=True)


@kit.live_view("fit-free", watches=["model", "interventions"])
def free_values(scenario: Scenario, options: Options) -> Children:
    choices = [
        asdict(quantity) | {"limits": _default_bounds(scenario, name)}
        for name, quantity in quantities(scenario).items()
    ]
    return Widget("FreeValues", choices=choices, largest=LARGEST)


def _default_bounds(scenario: Scenario, name: str) -> list[float]:
    low, high = scenario.valid_range(name)
    return [LOWEST_ORDER if name == "order" else max(low, -LARGEST), min(high, LARGEST)]


@kit.live_view("fit-reports", options=["time"])
def reports(scenario: Scenario, options: Options) -> Children:
    comparison = solving.comparison(scenario)
    if scenario.data is None or comparison is None:
        return kit.card("Reports", lead="This scenario has no reports. Choose a study above.")
    view = View.chosen(scenario.start, options)
    counts = counts_figure(scenario, solving.run(scenario), comparison, view, to_reports=True)
    parts: list[Children] = [
        kit.chart("fit-chart", counts, counts_title(target_of(scenario), view))
    ]
    if len(comparison.observations):
        residuals = residuals_figure(comparison, view)
        parts.append(kit.chart("residuals-chart", residuals, "Residuals: reported less model"))
    if scenario.data.kind != "stock":
        parts.append(kit.switch_field("data.pool", "Pool days with no update with the next report"))
    parts += [kit.notes(comparison.observations.notes), _credit(scenario.data.dataset)]
    return kit.card("Reports", *parts, lead=scenario.data.name)


def _credit(name: str | None) -> Children:
    if name is None:
        return None
    dataset = bundled.dataset(name)
    about = (html.P(text, className="hint") for text in (dataset.credit, dataset.caution) if text)
    return kit.disclosure("Where these reports come from", *about)


def _estimates(scenario: Scenario, result: Json) -> Children:
    estimates = result["estimates"]
    rows = [
        _row(quantity, scenario.value(name), estimates[name], result["at_bounds"].get(name))
        for name, quantity in quantities(scenario).items()
        if name in estimates
    ]
    r0 = "undefined" if result["r0"] is None else formats.number(result["r0"])
    return [
        html.P(f"The fit's error (RMSE) is {formats.number(result['rmse'])}, and R₀ is {r0}."),
        kit.table("Estimates", ["Value", "Before", "Estimate", "Unit"], rows, numeric=[1, 2]),
        kit.notes(Note(**note) for note in result["warnings"]),
    ]


def _row(quantity: Quantity, before: float, value: float, bound: str | None) -> list[Children]:
    name = [quantity.label, " ", kit.symbol(quantity.symbol)]
    if bound:
        name += [" ", html.Span(f"on its {bound} bound", className="on-bound")]
    return [name, formats.number(before, 4), html.Strong(formats.number(value, 4)), quantity.unit]


def _changes(scenario: Scenario, result: Json) -> dict[str, Any]:
    described = quantities(scenario)
    return {described[name].path: value for name, value in result["estimates"].items()}


def _headline(scenario: Scenario, result: Json) -> str:
    described = quantities(scenario)
    names = ", ".join(described[n].symbol or described[n].label for n in result["estimates"])
    warned = any(note["level"] == "warning" for note in result["warnings"])
    return f"Fitted {names}." + " See the warnings in Data & fit." * warned


panel = kit.JobPanel(
    "fit",
    "Fit",
    fit,
    render=_estimates,
    changes=_changes,
    headline=_headline,
    needs={
        "data": "There are no reports to fit.",
        "fit.free": "Nothing is free: choose values in Data & fit.",
    },
)
