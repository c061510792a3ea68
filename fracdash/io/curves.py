"""A run as a table, a row a day."""

import csv
import math
from collections.abc import Iterator
from typing import Any, TextIO

from fracdash.core.simulation import Run


def curve_rows(run: Run) -> Iterator[list[Any]]:
    """The heading, then the days. None stands for no date, and for a flow on day 0."""
    yield ["day", "date", *run.names]
    dates = run.dates
    for day, values in enumerate(run.table.tolist()):
        yield [day, dates and dates[day], *(None if math.isnan(v) else v for v in values)]


def write_curves(run: Run, stream: TextIO) -> None:
    csv.writer(stream, lineterminator="\n").writerows(curve_rows(run))
