"""Reports as a fit sees them: counts over intervals of days, or stocks on days."""

import datetime as dt
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fracdash.core.arrays import Array
from fracdash.core.errors import InputError
from fracdash.core.notes import Note
from fracdash.core.reports import Reports
from fracdash.core.scenario import Scenario
from fracdash.core.simulation import Run

# A Poisson count with this mean is zero once in 22,000 draws.
IMPLAUSIBLE_ZERO = 10.0
_LONGEST_PENDING = 3  # More zeros than this at the end of a series are taken as real.


@dataclass(frozen=True, eq=False)
class Observations:
    """Count i covers the days after `starts[i]` up to `ends[i]`. For a stock the two are equal."""

    observable: str
    is_stock: bool
    starts: NDArray[np.intp]
    ends: NDArray[np.intp]
    counts: Array
    pooled: NDArray[np.bool_]
    """Which counts cover several reports."""
    notes: tuple[Note, ...] = ()

    def __len__(self) -> int:
        return len(self.counts)

    @property
    def period(self) -> int:
        """The usual number of days between reports."""
        lengths = np.diff(self.ends) if self.is_stock else self.ends - self.starts
        return int(np.median(lengths)) if len(lengths) else 1

    def regular(self, horizon: int) -> "Observations":
        """Empty reports at the usual period, in step with the last, from day 0 to the horizon."""
        length = 0 if self.is_stock else self.period
        ends = np.arange(self.ends[-1] % self.period, horizon + 1, self.period)
        ends = ends[ends >= length]
        blank = np.zeros(len(ends))
        return Observations(self.observable, self.is_stock, ends - length, ends, blank, blank > 0)

    def select(self, keep: NDArray[np.bool_]) -> "Observations":
        return replace(
            self,
            starts=self.starts[keep],
            ends=self.ends[keep],
            counts=self.counts[keep],
            pooled=self.pooled[keep],
        )

    def expected(self, run: Run, reporting: float) -> Array:
        """The model's count for each observation."""
        curve = run[self.observable]
        if self.is_stock or not len(self):
            return reporting * curve[self.ends]
        # Summed interval by interval: differences of a running total would lose a far tail.
        edges = np.column_stack([self.starts, self.ends]).ravel()
        return reporting * np.add.reduceat(np.append(curve[1:], 0.0), edges)[::2]


@dataclass(frozen=True, eq=False)
class Comparison:
    observations: Observations
    expected: Array

    @property
    def residuals(self) -> Array:
        """Reported less model."""
        return self.observations.counts - self.expected

    @property
    def rmse(self) -> float | None:
        """None when no report falls within the run."""
        return float(np.sqrt(np.mean(self.residuals**2))) if len(self.observations) else None


def compare(scenario: Scenario, run: Run) -> Comparison:
    observed = observations(scenario)
    return Comparison(observed, observed.expected(run, scenario.reporting))


class _Count(NamedTuple):
    start: int
    end: int
    value: float
    pooled: bool = False

    @property
    def rate(self) -> float:
        return self.value / (self.end - self.start)

    def joined(self, later: "_Count") -> "_Count":
        return _Count(self.start, later.end, self.value + later.value, pooled=True)


def reports_of(scenario: Scenario) -> Reports:
    if scenario.data is None:
        raise InputError("This scenario has no reports: add `data`, or a case file.", "data")
    return scenario.data


def observations(scenario: Scenario, horizon: float | None = None) -> Observations:
    """The reports inside the window and the horizon, with notes on all that was done to them."""
    data = reports_of(scenario)
    horizon = horizon or scenario.days
    first, last = (_day_number(scenario, edge) for edge in (data.first, data.last))
    days = np.asarray(data.day_numbers(scenario.start)).astype(int).tolist()
    # Cut the end first: nothing after the window may shape what is inside it.
    rows = [row for row in zip(days, data.values, strict=True) if last is None or row[0] <= last]
    flagged: dict[str, list[int]] = {"negative": [], "no-update": [], "pending": []}
    if data.kind == "stock":
        counts = [_Count(day, day, value) for day, value in rows if value is not None]
        flagged["negative"] = [count.end for count in counts if count.value < 0]
        counts = [count for count in counts if count.value >= 0]
    else:
        cumulative = data.kind == "cumulative"
        counts = _differences(rows) if cumulative else _periods(rows, data.period)
        counts = _absorb_negatives(counts, flagged["negative"])
        if data.pool:
            under_way = cumulative and next((v for _, v in rows if v is not None), 0) > 0
            counts = _pool_no_updates(counts, under_way, flagged)
    counts = [count for count in counts if first is None or count.end >= first]
    inside = [count for count in counts if count.start >= 0 and count.end <= horizon]
    earliest = max(first or 0, 0)
    shown = {k: [d for d in v if earliest <= d <= horizon] for k, v in flagged.items()}
    notes = _treatment_notes(scenario, shown)
    early = sum(count.start < 0 for count in counts)
    notes += _outside_notes(early, len(counts) - len(inside) - early)
    starts, ends, values, pooled = np.array(inside, dtype=float).reshape(-1, 4).T
    return Observations(
        data.observable,
        data.kind == "stock",
        starts.astype(np.intp),
        ends.astype(np.intp),
        values,
        pooled.astype(bool),
        tuple(notes),
    )


def _day_number(scenario: Scenario, edge: dt.date | float | None) -> int | None:
    if isinstance(edge, dt.date):
        assert scenario.start is not None
        return (edge - scenario.start).days
    return None if edge is None else int(edge)


def _differences(rows: list[tuple[int, float | None]]) -> list[_Count]:
    """New counts from totals. A blank total only lengthens the next interval."""
    known = [(day, value) for day, value in rows if value is not None]
    return [_Count(a, b, after - before) for (a, before), (b, after) in pairwise(known)]


def _periods(rows: list[tuple[int, float | None]], period: float | None) -> list[_Count]:
    """New counts, each over `period` days or since the row before. A blank's days stay unknown."""
    gaps = np.diff([day for day, _ in rows]).tolist()
    lengths = [period or (int(np.median(gaps)) if gaps else 1)]
    lengths += [min(gap, period) if period else gap for gap in gaps]
    return [
        _Count(day - int(length), day, value)
        for (day, value), length in zip(rows, lengths, strict=False)
        if value is not None
    ]


def _absorb_negatives(counts: list[_Count], flagged: list[int]) -> list[_Count]:
    """A negative count is a correction: pool it with the next report, then with earlier ones."""
    flagged += [count.end for count in counts if count.value < 0]
    kept: list[_Count] = []
    index = 0
    while index < len(counts):
        count = counts[index]
        index += 1
        if count.value < 0 and index < len(counts) and counts[index].start == count.end:
            count = count.joined(counts[index])
            index += 1
        reach = len(kept)
        while count.value < 0 and reach and kept[reach - 1].end == count.start:
            reach -= 1
            count = kept[reach].joined(count)
        if count.value >= 0:
            kept[reach:] = [count]
    return kept


def _pool_no_updates(
    counts: list[_Count], under_way: bool, flagged: dict[str, list[int]]
) -> list[_Count]:
    """Join a run of zeros to the report after it, where both sides make a true zero implausible."""
    kept: list[_Count] = []
    zeros: list[_Count] = []

    def implausible(rate: float) -> bool:
        return rate * (zeros[0].end - zeros[0].start) >= IMPLAUSIBLE_ZERO

    for count in counts:
        if zeros and zeros[-1].end != count.start:
            kept += zeros
            zeros = []
        if count.value == 0:
            zeros.append(count)
            continue
        if zeros:
            pooled = zeros[0].joined(count)
            if implausible(pooled.rate) and (implausible(kept[-1].rate) if kept else under_way):
                flagged["no-update"] += [zero.end for zero in zeros]
                zeros, count = [], pooled
        kept += [*zeros, count]
        zeros = []
    if kept and 0 < len(zeros) <= _LONGEST_PENDING and implausible(kept[-1].rate):
        flagged["pending"] += [zero.end for zero in zeros]
        return kept
    return kept + zeros


def _treatment_notes(scenario: Scenario, flagged: dict[str, list[int]]) -> list[Note]:
    def listed(days: list[int]) -> str:
        start = scenario.start
        names = [str(start + dt.timedelta(days=d)) if start else f"day {d}" for d in days[:8]]
        return ", ".join(names) + (f" and {len(days) - 8} more" if len(days) > 8 else "")

    assert scenario.data is not None
    notes = []
    if days := flagged["negative"]:
        kind = scenario.data.kind
        fault = "The total falls" if kind == "cumulative" else "The count is negative"
        treatment = (
            "A stock cannot be negative, so those reports are left out."
            if kind == "stock"
            else "Each is taken as a correction, and pooled with the next report (and earlier "
            "ones if need be), which keeps the total. One that cannot be pooled is left out."
        )
        notes.append(Note("correction", "warning", f"{fault} on {listed(days)}.", treatment))
    if days := flagged["no-update"]:
        text = f"No update on {listed(days)}: pooled with the next report."
        detail = "A true zero is implausible among such counts. Turn pooling off to keep the zeros."
        notes.append(Note("no-update", "info", text, detail))
    if days := flagged["pending"]:
        text = f"No update yet for {listed(days)}: left out."
        notes.append(Note("no-update", "info", text, "Turn pooling off to keep the zeros."))
    return notes


def _outside_notes(early: int, late: int) -> list[Note]:
    return [
        Note("outside", "info", f"Reports {where} are left out ({count:,}).", advice)
        for count, where, advice in (
            (early, "that begin before day 0", "Move the start earlier to use them."),
            (late, "past the horizon", "Lengthen the horizon to use them."),
        )
        if count
    ]
