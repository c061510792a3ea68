"""A series as its file gives it, before any model."""

import datetime as dt
from collections.abc import Mapping
from typing import Any

import numpy as np

from fracdash.web.figures.base import Figure, View, dots, figure, packed
from fracdash.web.figures.palette import INK


def series_figure(series: Mapping[str, Any]) -> Figure:
    """`series` is a scenario's inline `data`."""
    dated = "dates" in series
    times, values = series["dates" if dated else "days"], np.array(series["values"], dtype=float)
    blanks = int(np.isnan(values).sum())
    first, last = (str(time) if dated else f"day {time}" for time in (times[0], times[-1]))
    summary = f"{len(values):,} reports, {first} to {last}" + f", {blanks:,} blank" * bool(blanks)
    if blanks < len(values):
        summary += f". The largest is {np.nanmax(values):,.12g}"
    view = View(dt.date.fromisoformat(times[0]) if dated else None)
    return figure(
        [dots("In the file", INK, size=4, x=times, y=packed(values))],
        f"{summary}.",
        xaxis=view.time_axis(),
        yaxis=view.value_axis(),
        margin={"l": 52, "r": 20, "t": 8, "b": 28},
        uirevision=summary,
    )
