"""A run as CSV, a row a day."""

from typing import TextIO

from fracdash.core.simulation import Run


def write_curves(run: Run, stream: TextIO) -> None:
    """Cells are empty for a scenario with no dates, and for a flow on day 0."""
    import pandas as pd  # Slow to import, and only this command needs it.

    table = pd.DataFrame(run.table, columns=run.names)
    table.insert(0, "date", run.dates, allow_duplicates=True)
    table.to_csv(stream, index_label="day", lineterminator="\n")
