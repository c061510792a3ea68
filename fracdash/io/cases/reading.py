"""From cells and choices to a series: the cheap step, which is repeated as choices change."""

from dataclasses import replace
from datetime import date

import numpy as np

from fracdash.core.errors import InputError
from fracdash.io.cases import clocks, roles, rows, strays
from fracdash.io.cases import vocabulary as says
from fracdash.io.cases.cells import Cells, Column
from fracdash.io.cases.layout import NUMBER, Table
from fracdash.io.cases.numerals import decimal_mark, is_missing, is_number, to_number
from fracdash.io.cases.questions import Choices, listing, name_rows, quote
from fracdash.io.cases.series import KIND_NAMES, CaseSeries, guess_kind, name_day, oddities
from fracdash.io.cases.spacing import report_days
from fracdash.io.cases.timeline import Timeline, read_timeline


class Reading:
    """One attempt to read cells. What it has settled stays on it if a question stops it."""

    def __init__(self, cells: Cells, choices: Choices) -> None:
        self.cells, self.choices = cells, choices
        self.notes = list(cells.notes)
        self.table: Table | None = None
        self.clock: clocks.Clock = ()
        self.clock_name: str | None = None
        self.counts: int | None = None
        self.selected: np.ndarray | None = None

    def series(self) -> CaseSeries:
        self.table = table = roles.choose_table(self.cells, self.choices.sheet, self.notes)
        self.notes += table.notes
        if not len(table.body):
            raise InputError("The table has a heading but no rows.", "file")
        timeline, values = self._wide(table) if table.across else self._long(table)
        if np.isnan(values).all():
            raise InputError("Every count is blank. Choose another column or region.", "column")
        return self._describe(table, timeline, values)

    def _long(self, table: Table) -> tuple[Timeline, np.ndarray]:
        choices, notes = self.choices, self.notes
        self.clock_name, self.clock = clocks.choose_clock(table, choices.date_column, notes)
        if not choices.count:
            self.counts = roles.choose_counts(table, self.clock, choices, notes)
        self.selected = positions = rows.select(table, choices, notes)
        times = clocks.clock_cells(table, self.clock)
        if not self.clock:
            times.codes[positions] = np.arange(len(positions))
        timeline = read_timeline(self.clock_name, times, positions, choices, notes)
        dated = ~np.isnan(timeline.days)
        positions = strays.skip_undated(
            table, self.clock_name, times, positions, dated, self.counts, notes
        )
        rows.check_widths(table, positions, notes)
        days, groups = np.unique(timeline.days[dated], return_inverse=True)
        positions, groups = self._drop_duplicates(table, positions, groups)
        if self.counts is None:
            every = np.union1d(days, np.arange(days[0], days[-1], 7 if timeline.weekly else 1))
            values = np.zeros(len(every))
            values[np.searchsorted(every, days)] = np.bincount(groups)
            return timeline._replace(days=every), values
        if len(days) == len(positions):
            rows.note_blocks(table, positions, self.clock, notes)
        busiest = name_day(days[np.bincount(groups).argmax()], timeline.dated)
        values = self._values(table, positions, groups, [self.counts], busiest)
        return timeline._replace(days=days), values[:, 0]

    def _wide(self, table: Table) -> tuple[Timeline, np.ndarray]:
        column, where = self.choices.column, self.choices.where
        if column and 0 in table.samples and says.matching(column, table.column(0).words):
            # A table turned on its side names its columns down the left.
            self.choices = replace(
                self.choices, column=None, where={**where, table.names[0]: [column]}
            )
        for option in ("count", "column", "date_column"):
            if getattr(self.choices, option):
                raise InputError(
                    f"This table has a column for each date, so {option.replace('_', ' ')} does "
                    "not apply. Leave it out, and choose rows with a filter (where).",
                    option,
                )
        self.selected = positions = rows.select(table, self.choices, self.notes)
        strays.check_undated_columns(table, self.notes)
        headings = Column.of(table.headings[index] for index in table.across)
        everything = np.arange(len(table.across))
        timeline = read_timeline(table.headings[0], headings, everything, self.choices, self.notes)
        order = np.argsort(timeline.days)
        days = timeline.days[order]
        if (faulty := np.isnan(days) | (np.diff(days, prepend=-np.inf) == 0)).any():
            heading = quote(headings.text(order[faulty.argmax()]))
            raise InputError(f"The heading {heading} is no date, or a repeated one.", "file")
        if len(positions) > 1:
            positions = strays.skip_countless(table, positions, self.notes)
        rows.check_widths(table, positions, self.notes)
        positions, groups = self._drop_duplicates(table, positions, np.zeros(len(positions), int))
        values = self._values(table, positions, groups, table.across, "each date")
        return timeline._replace(days=days), values[0, order]

    def _drop_duplicates(
        self, table: Table, positions: np.ndarray, groups: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        if self.choices.keep_duplicates:
            return positions, groups
        repeated = rows.duplicates(table, positions, groups)
        if not repeated.any():
            return positions, groups
        named = name_rows(table.row_numbers(positions[repeated]))
        if self.choices.count and roles.identifier(table) is None:
            self.notes.append(f"Counted {named} despite equal earlier rows: no column holds an ID.")
            return positions, groups
        self.notes.append(f"Dropped {named}: an exact duplicate of an earlier row.")
        return positions[~repeated], groups[~repeated]

    def _values(
        self,
        table: Table,
        positions: np.ndarray,
        groups: np.ndarray,
        columns: list[int],
        example: str,
    ) -> np.ndarray:
        """The counts, a row for each group of rows and a column for each of `columns`."""
        size = int(groups.max()) + 1
        several = size < len(groups)
        labels = rows.labels(table, positions, groups, {*self.clock, *columns}) if several else []
        if several and not self.choices.sum:
            raise rows.several_rows(labels, example, self.choices)
        values = self._numbers(table, positions, columns)
        rows.check_no_total(labels, groups, values, self.choices)
        sums, known = np.zeros((2, size, len(columns)))
        np.add.at(sums, groups, np.nan_to_num(values))
        np.add.at(known, groups, ~np.isnan(values))
        if partial := np.count_nonzero((known > 0) & (known < np.bincount(groups).max())):
            self.notes.append(
                f"On {partial:,} of the dates some rows are blank or absent, and the sum holds "
                "only the others."
            )
        # Rounding keeps 0.1 + 0.2 from showing as 0.30000000000000004.
        return np.where(known > 0, sums.round(9) if several else sums, np.nan)

    def _numbers(self, table: Table, positions: np.ndarray, columns: list[int]) -> np.ndarray:
        cells = table.sheet.column(table.body[positions, None], np.array(columns))
        # In a workbook the other columns are stored numbers, which say nothing about typed text.
        neighbours = table.of_type(NUMBER) if table.sheet.delimited else []
        decimal = self.choices.decimal or decimal_mark(
            cells.words,
            table.samples.get(columns[0], []),
            (
                cell
                for index in neighbours
                if index not in self.clock
                for cell in table.samples[index]
            ),
            self.notes,
        )
        numbers = [to_number(word, decimal) for word in cells.words]
        unread = {word for word, n in zip(cells.words, numbers, strict=True) if n is None and word}
        if faulty := {word for word in unread if not is_missing(word)}:
            at = int(cells.spread([word in faulty for word in cells.words]).argmax())
            row, column = divmod(at, len(columns))
            text = cells.text(at)
            reason = f" with {decimal!r} as the decimal mark" if is_number(text) else ""
            raise InputError(
                f"Row {table.row_numbers(positions[[row]])[0]}, column "
                f"{quote(table.names[columns[column]])}: {quote(text)} is not a number{reason}. "
                "Correct it or leave it blank, or choose another column.",
                "column",
            )
        if unread:
            marked = cells.spread([word in unread for word in cells.words]).any(axis=1)
            where = name_rows(table.row_numbers(positions[marked]))
            self.notes.append(f"Read {listing(sorted(unread))} as missing, in {where}.")
        return cells.spread(numbers, float)

    def _describe(self, table: Table, timeline: Timeline, values: np.ndarray) -> CaseSeries:
        dated = timeline.dated
        filters = [value for kept in self.choices.where.values() for value in kept if value]
        heading = "" if self.counts is None else table.names[self.counts]
        if self.choices.kind or self.choices.count:
            kind, sure = self.choices.kind or "new", True
        else:
            kind, sure = guess_kind(heading or " ".join(filters), values)
        new_counts = values if kind == "new" else None
        days, period = report_days(self.clock_name or "", timeline, new_counts, self.notes)
        if not sure:
            self.notes.append(f"The counts look like {KIND_NAMES[kind]}. If not, set their kind.")
        return CaseSeries(
            name=", ".join(filter(None, [heading, *filters]))[:100] or "cases",
            dates=tuple(map(date.fromordinal, days.tolist())) if dated else None,
            days=None if dated else tuple(days.tolist()),
            values=tuple(map(_plain_number, values.tolist())),
            kind=kind,
            kind_is_sure=sure,
            period=period,
            notes=(*self.notes, *oddities(days, dated, values, kind)),
        )


def _plain_number(value: float) -> float | None:
    if np.isnan(value):
        return None
    return int(value) if value.is_integer() and abs(value) < 2**53 else value
