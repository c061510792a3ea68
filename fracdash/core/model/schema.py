"""The shape of a model file."""

from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from fracdash.core.validation import Flag, Interval, Label, Number, Prose, Record, at_most, one_of

MAX_ENTRIES = {
    "compartments": 30,
    "parameters": 100,
    "infections": 100,
    "flows": 200,
    "observables": 20,
}
MAX_CONSTRAINTS = 20


class _Named(Record):
    label: Label = ""
    symbol: Annotated[str, Field(strict=True, max_length=24)] = ""
    description: Prose = ""


class CompartmentEntry(_Named):
    value: Number = 0.0
    people: Flag = True
    infected: Flag | None = None


class ParameterEntry(_Named):
    value: Number
    unit: Label | None = None
    group: Label = ""
    range: Interval | None = None
    valid: Interval | None = None
    scale: Annotated[str, one_of(("linear", "log"))] | None = None


class ObservableEntry(Record):
    flow: Prose | None = None
    stock: Prose | None = None
    label: Label = ""


def _bare_value(entry: Any) -> Any:
    return entry if isinstance(entry, dict) else {"value": entry}


def _one_kind(entry: Any) -> Any:
    if not isinstance(entry, dict) or ("flow" in entry) == ("stock" in entry):
        raise ValueError(
            'must be { flow = "..." } for events a day, or { stock = "..." } for a number on a day.'
        )
    return entry


class ModelFile(Record):
    name: Label = "custom"
    title: Label = ""
    description: Prose = ""
    constraints: Annotated[tuple[Prose, ...], at_most(MAX_CONSTRAINTS)] = ()
    compartments: dict[str, Annotated[CompartmentEntry, BeforeValidator(_bare_value)]]
    parameters: dict[str, Annotated[ParameterEntry, BeforeValidator(_bare_value)]] = Field({})
    infections: dict[Label, Prose] = Field({})
    flows: dict[Label, Prose] = Field({})
    observables: dict[str, Annotated[ObservableEntry, BeforeValidator(_one_kind)]] = Field({})
