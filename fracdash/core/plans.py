"""The parts of a scenario that say what changes when, and what to fit."""

import math
from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import AfterValidator, Field

from fracdash.core.validation import (
    LARGEST,
    FrozenDict,
    Interval,
    Label,
    Record,
    at_most,
    between,
    one_of,
)

LOSSES = ("least-squares", "poisson", "negative-binomial")
LATEST_DAY = 100_000
_MOST_NAMES = 200


def _distinct(names: tuple[str, ...]) -> tuple[str, ...]:
    for name in names:
        if names.count(name) > 1:
            raise ValueError(f"names {name} twice. Remove one.")
    return names


def _finite(bounds: tuple[float, float]) -> tuple[float, float]:
    """JSON has no infinity."""
    low, high = (min(max(end, -LARGEST), LARGEST) for end in bounds)
    return low, high


_Names = Annotated[tuple[Label, ...], at_most(_MOST_NAMES), AfterValidator(_distinct)]


class Intervention(Record):
    """From `day` on, `parameters` are `factor` times their base values."""

    day: Annotated[float, between(0, LATEST_DAY)]
    parameters: _Names
    factor: Annotated[float, between(0, math.inf)]
    label: Label = ""

    def to_dict(self) -> dict[str, Any]:
        day = int(self.day) if self.day.is_integer() else self.day
        return {**self.model_dump(mode="json"), "day": day}


class FitPlan(Record):
    free: _Names = ()
    bounds: Annotated[
        Mapping[Label, Annotated[Interval, AfterValidator(_finite)]], AfterValidator(FrozenDict)
    ] = Field(default_factory=FrozenDict)
    loss: Annotated[str, one_of(LOSSES)] = LOSSES[0]

    def to_dict(self) -> dict[str, Any]:
        bounds = {name: list(ends) for name, ends in self.bounds.items()}
        return {"free": list(self.free), "bounds": bounds, "loss": self.loss}
