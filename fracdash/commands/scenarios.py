"""`fracdash presets`, `show`, `simulate` and `analyze`."""

import argparse
import sys

from fracdash import api
from fracdash.commands.common import (
    ProgressPrinter,
    Subparsers,
    add_command,
    print_json,
    print_notes,
    scenario_from,
)
from fracdash.core.analysis.notes import notes
from fracdash.io import bundled, scenarios
from fracdash.io.analysis import Varied
from fracdash.io.curves import write_curves


def register(subparsers: Subparsers) -> None:
    add_command(subparsers, "presets", "list the bundled scenarios", _presets)
    for name, summary, run in (
        ("show", "print the complete scenario", _show),
        ("simulate", "print the curves as CSV, a row a day", _simulate),
    ):
        add_command(subparsers, name, summary, run, takes_scenario=True)
    summary = "print R0, equilibria, the theorems' conditions and sensitivity as JSON"
    add = add_command(subparsers, "analyze", summary, _analyze, takes_scenario=True).add_argument
    for flag, text in (
        ("--sweep", "add the peak, its day and the total along a value (default: half to double)"),
        ("--map", "add the same over the order and a value"),
    ):
        add(flag, type=_varied, metavar="NAME[=LOW:HIGH]", help=text)
    add("--indices", action="store_true", help="add Sobol indices, from thousands of runs")
    add("--papers", action="store_true", help="add the schemes' errors and the study's claims")


def _varied(text: str) -> Varied:
    name, has_range, ends = text.partition("=")
    low, _, high = ends.partition(":")
    try:
        return (name, float(low), float(high)) if has_range else name
    except ValueError:
        raise argparse.ArgumentTypeError(f"write a range as in {name}=1:3") from None


def _presets(_args: argparse.Namespace) -> None:
    print(*bundled.preset_names(), sep="\n")


def _show(args: argparse.Namespace) -> None:
    print(scenarios.dumps(scenario_from(args)), end="")


def _simulate(args: argparse.Namespace) -> None:
    scenario = scenario_from(args)
    run = api.simulate(scenario)
    print_notes(notes(scenario, run))
    write_curves(run, sys.stdout)


def _analyze(args: argparse.Namespace) -> None:
    extras = {name: getattr(args, name) for name in ("sweep", "map", "indices", "papers")}
    result = api.analyze(scenario_from(args), **extras, progress=ProgressPrinter())
    print_notes(result.warnings)
    print_json(result)
