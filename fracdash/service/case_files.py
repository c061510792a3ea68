"""From a visitor's file, or a bundled series, to a scenario with those reports."""

from collections.abc import Mapping
from typing import IO, Any

from fracdash.core.errors import InputError
from fracdash.core.inference.observations import Observations, observations, reports_of
from fracdash.core.inference.preparation import covering_reports
from fracdash.core.scenario import Scenario
from fracdash.core.validation import number
from fracdash.io import bundled, cases
from fracdash.service import jobs, solving, uploads
from fracdash.service.jobs import Json
from fracdash.service.tasks import cells, inference


def receive(stream: IO[bytes], size: int) -> str:
    """Keep a file, and return its token."""
    return uploads.put({cells.UPLOADED: uploads.Content(stream, size)})


def start_reading(upload: object, encoding: object) -> str:
    """The job whose result names the upload's cells."""
    if encoding not in (None, "utf-8", *cases.CODE_PAGES):
        raise InputError("Choose one of the encodings on offer.", "encoding")
    uploads.get(upload)
    return jobs.submit(cells.read, {"upload": upload, "encoding": encoding})


def preview(token: object, options: Mapping[str, Any]) -> Json:
    return cases.preview(cases.Cells.open(uploads.get(token)), options)


def bundled_series(dataset: str, column: str) -> Json:
    """As the `series` of a preview, with what the column counts."""
    found = bundled.dataset(dataset)
    if column not in found.columns:
        raise InputError("Choose one of the series on offer.", "data.column")
    counts = found.columns[column]
    return {
        "name": f"{found.title}: {counts.label}",
        "dates": [day.isoformat() for day in found.dates],
        "values": list(counts.values),
        "kind": counts.kind,
        "observable": counts.observable,
    }


def with_reports(current: object, data: object, move_start: bool) -> Scenario:
    """The scenario as it is, but for its reports and a horizon that reaches the last of them."""
    settings = solving.read(current).to_dict() | {"data": data}
    scenario = solving.read(settings | {"start": None} if move_start else settings)
    if not len(observations(scenario)):
        raise InputError(
            "None of these reports falls within the scenario's days. Move day 0 to the first "
            "report, change the window, or start a new scenario.",
            "start",
        )
    return covering_reports(scenario)


def start_preparing(
    current: object, data: object, model: object, population: object, name: str
) -> str:
    """The job that sets a scenario up. With no `model`, it has the current one and its rates."""
    try:
        size = number(population)
    except ValueError:
        raise InputError("Type the population, as a number.", "population") from None
    if model is None:
        settings = solving.read(current).to_dict()
        settings |= {"study": None, "start": None, "interventions": [], "fit": {}}
    else:
        settings = {"model": model}
    scenario = solving.read(settings | {"data": data, "name": name})
    return jobs.submit(inference.prepare, {"scenario": scenario.to_dict(), "population": size})


def reports_between(scenario: Scenario, after: int, until: int) -> Observations:
    """The reports of these days, even those past the window and the horizon."""
    unbounded = scenario.replace(data=reports_of(scenario).replace(last=None))
    found = observations(unbounded, horizon=until)
    return found.select(found.ends > after)
