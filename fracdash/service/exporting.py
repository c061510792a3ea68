"""What the Export dialog asks for."""

from collections.abc import Iterable

from fracdash.core.errors import SolverError
from fracdash.core.notes import Note
from fracdash.core.scenario import Scenario
from fracdash.core.simulation import Run
from fracdash.io import links
from fracdash.io.exports.contents import Contents, Pinned, read_fit
from fracdash.io.plain import Json
from fracdash.service import interventions, solving


def contents(sent: Json) -> Contents:
    """From the page's `scenario` and `pins`, and the `fit` and `forecast` that match it."""
    scenario = solving.read(sent.get("scenario"))
    pins, unsolved = _solved(links.read_pins(sent.get("pins", [])))
    return Contents(
        scenario,
        solving.run(scenario),
        solving.comparison(scenario),
        solving.reproduction(scenario).value,
        interventions.rt(scenario),
        _without(scenario),
        pins,
        read_fit(sent.get("fit")),
        read_fit(sent.get("forecast")),
        unsolved,
    )


def _without(scenario: Scenario) -> Run | None:
    try:
        return interventions.run_without(scenario) if scenario.interventions else None
    except SolverError:
        return None  # Explore's notes, which an export carries, say so.


def _solved(pins: Iterable[links.Pin]) -> tuple[list[Pinned], list[Note]]:
    solved, notes = [], []
    for pin in pins:
        try:
            solved.append(Pinned(pin.name, pin.scenario, solving.run(pin.scenario)))
        except SolverError as error:
            notes.append(Note("pin", "warning", f"The pin “{pin.name}” is left out.", str(error)))
    return solved, notes
