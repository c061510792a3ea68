"""What a study's paper claims, beside what is computed from its own values."""

from collections.abc import Sequence

from dash import html

from fracdash.core.analysis.claims import AGREEMENT, SCHEME_AGREEMENT, Finding
from fracdash.core.scenario import Scenario
from fracdash.io import bundled
from fracdash.service import models
from fracdash.web import formats, kit
from fracdash.web.kit import Children, Options

_TITLE = "Do the source's claims hold?"
_VERDICTS = {True: ("Agrees", "agrees"), False: ("Differs", "differs"), None: ("Added", "")}


@kit.live_view("model-paper", watches=["study"])
def view(scenario: Scenario, options: Options) -> Children:
    if scenario.study is None:
        return kit.card(_TITLE, lead="This scenario is from no study. Choose one at the top.")
    study, findings = bundled.study(scenario.study), models.findings(scenario.study)
    judged = [each.agrees for each in findings if each.agrees is not None]
    claims = kit.card(
        _TITLE,
        html.Ul([*map(_claim, findings)], id="claims"),
        html.P(
            "These use the published values, whatever the sliders say. A figure agrees within "
            f"{AGREEMENT:.0%} or the margin shown, and a scheme if its error is below "
            f"{SCHEME_AGREEMENT:.0%} of each peak. Source: {study.citation}",
            className="hint",
        ),
        lead=f"Of {len(judged)} claims in “{study.title}” that can be computed, {sum(judged)} "
        f"agree{'s' * (sum(judged) == 1)} with what its own values give here.",
    )
    lists = [
        _listed("Corrections made", study.errata, "None were needed."),
        _listed("Assumptions made", study.assumptions, "None were needed."),
    ]
    return [claims, html.Div(lists, className="columns")]


def _listed(title: str, items: Sequence[str], otherwise: str) -> Children:
    entries = html.Ul([html.Li(item) for item in items], className="points")
    return kit.card(title, entries if items else html.P(otherwise))


def _claim(found: Finding) -> html.Li:
    claim, (verdict, style) = found.claim, _VERDICTS[found.agrees]
    figures = [
        (f"δ = {order:g}" if claim.as_order_falls else "Computed", _shown(found, value))
        for order, value in found.values.items()
    ]
    if found.stated is not None:
        source = "Reported" if claim.stated == "reports" else "Paper"
        margin = f" ± {claim.within:g}" if claim.within else ""
        figures.insert(0, (source, _shown(found, found.stated) + margin))
    pairs = [html.Div([html.Dt(name), html.Dd(value)]) for name, value in figures]
    said = [html.P(claim.says), html.P(claim.where, className="hint")]
    computed = [html.P(claim.figure, className="hint"), html.Dl(pairs)]
    if claim.remark:
        computed.append(html.P(claim.remark, className="hint"))
    return html.Li(
        [html.Div(said), html.Div(computed), html.Span(verdict, className=f"verdict {style}")]
    )


def _shown(found: Finding, value: float | None) -> str:
    if value is None:
        return "diverges"
    return {
        "peak-day": f"day {value:g}",
        "scheme-error": formats.percent(value, 2),
        "r0": formats.number(value, 4),
    }.get(found.claim.measure, formats.count(value))
