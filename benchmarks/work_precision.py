"""Draw docs/work-precision.svg: time against true error, on the Wuhan model at δ = 0.9."""

from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path

from matplotlib import rc_context
from matplotlib.figure import Figure
from measure import side_by_side
from rivals import Pycaputo, printed_scheme
from solver import Case

from fracdash.core.arrays import Array

CHART = Path(__file__).parents[1] / "docs" / "work-precision.svg"
_TOLERANCES = (1e-2, 1e-3, 1e-4, 1e-5)  # Beyond these the reference is not accurate enough.


def _ours(case: Case) -> tuple[list[float], list[float]]:
    times = side_by_side(*map(case.ours, _TOLERANCES), rounds=21)
    return [case.our_error(tolerance) for tolerance in _TOLERANCES], times


def _rival(case: Case, solvers: Iterable[Callable[[], Array]]) -> tuple[list[float], list[float]]:
    works = list(solvers)
    return [case.error(work()) for work in works], side_by_side(*works, rounds=3)


def draw() -> None:
    caputo, abc = Case("wuhan-caputo-0.9"), Case("wuhan-abc-0.9")
    counts = (80, 160, 320, 640, 1280)
    trapezoid = (partial(Pycaputo("Trapezoidal", 2, n), caputo.scenario) for n in counts)
    pece = (partial(Pycaputo("PECE", 1.75, 2 * n), caputo.scenario) for n in counts)
    printed = (partial(printed_scheme, abc.scenario, n) for n in (10, 30, 100, 300))
    curves = {
        "fracdash, Caputo": (_ours(caputo), "o-", "#0072b2"),
        "fracdash, ABC": (_ours(abc), "o--", "#0072b2"),
        "pycaputo trapezoidal, Caputo": (_rival(caputo, trapezoid), "s-", "#d55e00"),
        "pycaputo PECE, Caputo": (_rival(caputo, pece), "^-", "#e69f00"),
        "the papers' scheme, ABC": (_rival(abc, printed), "D--", "#555555"),
    }
    figure = Figure(figsize=(7, 4), layout="constrained")
    axes = figure.subplots()
    for label, ((errors, times), style, colour) in curves.items():
        axes.loglog(errors, [1000 * time for time in times], style, color=colour, label=label)
    axes.set(xlabel="true error, relative to each compartment's peak", ylabel="milliseconds")
    axes.invert_xaxis()
    axes.grid(alpha=0.3)
    axes.legend(fontsize="small", loc="upper left")
    with rc_context({"svg.fonttype": "none", "svg.hashsalt": "fracdash"}):
        figure.savefig(CHART, metadata=dict.fromkeys(("Date", "Creator", "Format", "Type")))
