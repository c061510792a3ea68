"""Analysis: R0, equilibria, the papers' theorems and sensitivity. One part shows at a time."""

from dash import html

from fracdash.web import kit, slots
from fracdash.web.kit.views import views
from fracdash.web.tabs.analysis import equilibria, reproduction, sensitivity, sweeps, theorems


@slots.tab("analysis", "Analysis", order=50)
def layout() -> kit.Children:
    parts = views(
        "view.analysis",
        "Part of the analysis",
        reproduction=("R₀", reproduction.layout()),
        equilibria=("Equilibria", equilibria.layout()),
        theorems=("Theorems", theorems.layout()),
        sensitivity=("Sensitivity", sensitivity.layout()),
        sweep=("Sweep", sweeps.layout()),
    )
    return html.Div(parts, className="stack analysis")
