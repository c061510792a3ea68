"""`fracdash presets`, `show`, `simulate` and `analyze`."""

import argparse
import sys

from fracdash import api
from fracdash.commands.common import Subparsers, add_command, print_json, print_notes, scenario_from
from fracdash.core.analysis.notes import notes
from fracdash.io import bundled, scenarios
from fracdash.io.curves import write_curves


def register(subparsers: Subparsers) -> None:
    add_command(subparsers, "presets", "list the bundled scenarios", _presets)
    for name, summary, run in (
        ("show", "print the complete scenario", _show),
        ("simulate", "print the curves as CSV, a row a day", _simulate),
        ("analyze", "print R0 and the scenario's analysis as JSON", _analyze),
    ):
        add_command(subparsers, name, summary, run, takes_scenario=True)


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
    result = api.analyze(scenario_from(args))
    print_notes(result.warnings)
    print_json(result)
