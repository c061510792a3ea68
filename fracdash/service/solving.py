"""The solver as the page uses it: each result is computed once for a scenario."""

from fracdash.core.analysis.notes import notes as notes_on
from fracdash.core.analysis.reproduction import Reproduction, basic_reproduction
from fracdash.core.inference.observations import Comparison, compare
from fracdash.core.notes import Note
from fracdash.core.scenario import Scenario
from fracdash.core.simulation import Run, simulate
from fracdash.io import scenarios
from fracdash.service.cache import cached


def read(sent: object) -> Scenario:
    """Validate what a browser sent. Unlike `scenarios.load`, this never takes text for a path."""
    return scenarios.from_dict(sent)


def run(scenario: Scenario) -> Run:
    return cached("run", scenario.run_digest, lambda: simulate(scenario))


def comparison(scenario: Scenario) -> Comparison | None:
    """The run against the reports, if there are any."""
    if scenario.data is None:
        return None
    return cached("comparison", scenario.digest, lambda: compare(scenario, run(scenario)))


def reproduction(scenario: Scenario) -> Reproduction:
    return cached("reproduction", scenario.run_digest, lambda: basic_reproduction(scenario))


def notes(scenario: Scenario) -> tuple[Note, ...]:
    return cached("notes", scenario.run_digest, lambda: notes_on(scenario, run(scenario)))
