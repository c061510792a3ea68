"""Which columns tell the time of a row."""

from contextlib import suppress
from datetime import datetime

import numpy as np

from fracdash.io.cases import vocabulary as says
from fracdash.io.cases.cells import Column
from fracdash.io.cases.layout import DATE, NUMBER, TEXT, Table
from fracdash.io.cases.numerals import to_whole
from fracdash.io.cases.questions import YEARS, Question, listing, quote
from fracdash.io.cases.stamps import parse_stamp, parse_week
from fracdash.io.cases.timeline import SERIALS

ROW_ORDER = "row"
_MONTH_NAMES = {str(number): says.month_name(number) for number in range(1, 13)}
Clock = tuple[int, ...]  # one column, year and week, year, month and day, or none: the row order


def wholes(table: Table, index: int) -> list[int]:
    return [n for cell in table.samples[index] if (n := to_whole(cell)) is not None]


def _named(table: Table, words: says.Words, valid: range) -> list[int]:
    """Columns with such a heading whose numbers all lie in a range."""
    return [
        index
        for index in table.samples
        if words.within(table.names[index])
        and (numbers := wholes(table, index))
        and sum(number not in valid for number in numbers) <= (len(numbers) > 2)
        and not says.CASES.within(table.names[index])
        and not says.OTHER_WEEK.equal(table.names[index])
    ]


def clocks(table: Table) -> dict[str, Clock]:
    """The ways to date the rows, by name. Dates win over weeks, and weeks over day numbers."""
    names = table.names
    serials = [
        index
        for index in table.of_type(NUMBER)
        if says.DATED.within(names[index]) or says.DAY.equal(names[index])
        if sum(
            to_whole(cell[:5]) in SERIALS for cell in table.samples[index] if cell[:5].isdecimal()
        )
        * 2
        > len(table.samples[index])
    ]
    dates = sorted(table.of_type(DATE) + serials)
    yearless = {
        index
        for index in dates
        if index not in serials
        and not any((stamp := parse_stamp(cell)) and stamp.year for cell in table.samples[index])
    }
    years = _named(table, says.YEAR, YEARS)[:1]
    weeks = _named(table, says.WEEK, range(54))
    days = _named(table, says.DAY, range(1, 32))[:1]
    months = [index for index in table.samples if says.MONTH.equal(names[index])][:1]
    in_parts: list[Clock] = [(year, part) for year in years for part in (*weeks, *sorted(yearless))]
    if years and months:
        in_parts = [(*years, *months, *days)] if days or not in_parts else in_parts
    elif months and days:
        in_parts = [(*months, *days)]
    elif years and not in_parts:
        in_parts = [(*years, day) for day in _named(table, says.DAY, range(1, 367))[:1]]
    year_weeks = [
        index
        for index, cells in table.samples.items()
        if says.WEEK.within(names[index])
        and sum(map(bool, map(parse_week, cells))) * 2 > len(cells)
    ]
    counted = [
        index
        for index in table.of_type(NUMBER, TEXT)
        if any(words.within(names[index]) for words in (says.DAY, says.WEEK, says.DATE))
        and not says.CASES.within(names[index])
        and any(cell[-1:].isdecimal() for cell in table.samples[index])
    ]
    single = [index for index in dates if index not in yearless]
    if in_parts or year_weeks or counted:  # then a date that never changes is the export's
        dates = [i for i in dates if len(set(table.samples[i])) > 1 or len(table.body) == 1]
        single = [index for index in single if index in dates]
    found = [(index,) for index in single] or in_parts
    found = found or [(index,) for index in dates or year_weeks or counted]
    found = found or [(index,) for index in years if says.YEAR.equal(names[index])]
    return {" + ".join(names[index] for index in clock): clock for clock in found}


def clock_names(table: Table) -> list[str]:
    """Everything that can be chosen as the date column, the likely ones first."""
    others = [table.names[index] for index in table.of_type(DATE, NUMBER, TEXT)]
    return list(dict.fromkeys([*clocks(table), *others, ROW_ORDER]))


def choose_clock(table: Table, wanted: str | None, notes: list[str]) -> tuple[str, Clock]:
    found = clocks(table)
    names = list(found)
    if wanted is not None:
        if not says.matching(wanted, table.names):
            if wanted == ROW_ORDER:
                return wanted, ()
            if "+" in wanted:
                parts = [table.find(part, "date_column", names) for part in wanted.split("+")[:3]]
                return " + ".join(table.names[index] for index in parts), tuple(parts)
        index = table.find(wanted, "date_column", clock_names(table))
        # Naming the week column alone still takes the year from beside it.
        whole = (name for name, clock in found.items() if clock[-1] == index)
        name = next(whole, table.names[index])
        return name, found.get(name, (index,))
    if not found:
        numeric = table.of_type(NUMBER)
        raise Question.pick(
            "date_column",
            f"No dates were found. Which column holds the day numbers? With {ROW_ORDER!r}, "
            "each row is the next day.",
            clock_names(table),
            ROW_ORDER if len(numeric) == 1 else next((table.names[i] for i in numeric), None),
        )
    if len(found) == 1:
        return names[0], found[names[0]]
    plain = [name for name in names if says.DATE.equal(name) or says.DAY.equal(name)]
    if not plain and any(map(says.START.within, names)):
        plain = [name for name in names if says.END.within(name)]
    if len(plain) != 1:
        onset = next((name for name in names if "onset" in name.lower()), names[0])
        raise Question.pick("date_column", "Which column dates the cases?", names, onset)
    others = listing(name for name in names if name != plain[0])
    notes.append(f"The dates come from {quote(plain[0])}, not from {others}.")
    return plain[0], found[plain[0]]


def clock_cells(table: Table, clock: Clock) -> Column:
    """The time of each row as one text, also where it is spread over several columns."""
    if not clock:
        return Column.of(map(str, range(1, len(table.body) + 1)))
    columns = [table.column(index) for index in clock]
    if len(columns) == 1:
        return columns[0]
    sizes = [len(column.words) for column in columns]
    joint = np.ravel_multi_index([column.codes for column in columns], sizes)
    _, firsts, codes = np.unique(joint, return_index=True, return_inverse=True)
    weekly = says.WEEK.within(table.names[clock[-1]])

    def joined(position: int) -> str:
        parts = [column.text(position) for column in columns]
        year, *rest = [str(to_whole(part) or part) for part in parts]
        if says.MONTH.equal(table.names[clock[0]]):  # a month and a day, with no year
            return f"{rest[0]} {_MONTH_NAMES.get(year, year)}"
        if len(rest) == 1 and says.DAY.within(table.names[clock[1]]) and rest[0].isdecimal():
            return _day_of_year(year, rest[0])
        if weekly:
            return f"{year} week {rest[0].lstrip('Ww')}" if rest[0] else year
        if "/" in rest[0] or rest[0].endswith("."):  # day and month, in either order
            return f"{rest[0]}{'/' * ('/' in rest[0])}{year}"
        return "-".join([year, *rest] if rest[0].isdecimal() else [*rest, year]).strip("-")

    return Column([joined(position) for position in firsts], codes)


def _day_of_year(year: str, day: str) -> str:
    with suppress(ValueError):
        found = datetime.strptime(f"{year} {day}", "%Y %j")
        if found.year == int(year):
            return found.date().isoformat()
    return f"{year} day {day}"
