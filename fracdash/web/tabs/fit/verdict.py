"""Does memory help? The sentence, and the fits that it compares."""

from dash import html

from fracdash.core.analysis.targets import target_of
from fracdash.core.inference.observations import observations
from fracdash.core.scenario import Scenario
from fracdash.service.jobs import Json
from fracdash.web import formats, kit, wording
from fracdash.web.figures.base import View
from fracdash.web.figures.counts import counts_title
from fracdash.web.figures.inference import MODELS, rivals_figure
from fracdash.web.kit import Children


def sentence(scenario: Scenario, result: Json) -> Children:
    memory = result["memory"]
    answer, colon, evidence = wording.with_symbols(memory["text"], scenario).partition(":")
    parts: list[Children] = [html.Strong(answer + colon), evidence]
    return [
        html.P(parts, id="verdict", className=f"verdict-text {memory['verdict']}"),
        html.P(" ".join(memory["caveats"]), className="caveats") if memory["caveats"] else None,
    ]


def rivals(scenario: Scenario, result: Json) -> Children:
    memory, view = result["memory"], View(scenario.start)
    rows = [
        [
            name,
            formats.number(memory[key]["estimates"].get("order", 1.0)),
            formats.number(memory[key]["rmse"], 4),
            formats.number(memory[key]["loss"], 5),
        ]
        for key, (name, *_) in MODELS.items()
        if memory[key]
    ]
    loss = "Sum of squares" if scenario.fit.loss == "least-squares" else "-log L"
    drawn = rivals_figure(memory, observations(scenario), view)
    return [
        kit.chart("rivals-chart", drawn, counts_title(target_of(scenario), view)),
        kit.table(
            "The best fit of each model", ["Model", "δ", "RMSE", loss], rows, numeric=[1, 2, 3]
        ),
    ]
