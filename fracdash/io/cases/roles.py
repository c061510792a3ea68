"""Which sheet holds the table, and which column holds the counts."""

import re
from contextlib import suppress

from fracdash.core.errors import InputError
from fracdash.io.cases import vocabulary as says
from fracdash.io.cases.cells import Cells
from fracdash.io.cases.clocks import Clock, clocks, wholes
from fracdash.io.cases.layout import EMPTY, NUMBER, TEXT, Table, find_table
from fracdash.io.cases.numerals import to_whole
from fracdash.io.cases.questions import Answer, Choices, Question, quote


def choose_table(cells: Cells, sheet: str | None, notes: list[str]) -> Table:
    names = [one.name for one in cells.sheets]
    if sheet is not None:
        found = says.matching(sheet, names)
        if not found and 1 <= (number := to_whole(sheet) or 0) <= len(names):
            found = [number - 1]
        if found:
            return find_table(cells.sheets[found[0]])
        if names == [""]:
            raise InputError("The file is plain text and has no sheets to choose from.", "sheet")
        raise Question.pick("sheet", f"No sheet with cells is named {quote(sheet)}.", names)
    if len(names) == 1:
        return find_table(cells.sheets[0])
    tables = []
    for one in cells.sheets:
        with suppress(InputError):  # a cover page, or notes
            table = find_table(one)
            if table.across or (len(table.body) > 1 and clocks(table)):
                tables.append(table)
    if len(tables) == 1:
        notes.append(f"Read sheet {quote(tables[0].sheet.name)}, the only one with dated rows.")
        return tables[0]
    guess = tables[0].sheet.name if tables else None
    raise Question.pick("sheet", "Which sheet holds the counts?", names, guess)


def count_columns(table: Table, clock: Clock) -> list[str]:
    """The columns of numbers, the likeliest counts of cases first."""

    def merit(name: str) -> tuple[bool, ...]:
        unlikely = _is_no_count(name) or says.DERIVED.within(name)
        return not unlikely, says.CASES.within(name), says.NEW.within(name)

    names = [table.names[index] for index in table.of_type(NUMBER) if index not in clock]
    return sorted(names, key=merit, reverse=True)


def _is_no_count(name: str) -> bool:
    times = (says.DAY, says.WEEK, says.MONTH, says.YEAR, says.DATE)
    if says.IDENTIFIER.within(name) or any(words.equal(name) for words in times):
        return True
    return (
        says.NOT_A_COUNT.within(name) and not re.search(r"\d", name) and not says.CASES.within(name)
    )


def _numbers_rows(table: Table, name: str) -> bool:
    """Whether a column such as `case` only runs 1, 2, 3 down the table."""
    numbers = wholes(table, table.names.index(name)) if says.ROW_NUMBER.equal(name) else []
    rising = len(numbers) > 1 and numbers == sorted(set(numbers))
    return rising and numbers[0] in (0, 1) and numbers[-1] - numbers[0] == len(table.body) - 1


def identifier(table: Table) -> int | None:
    """The column that tells one case from another, if there is one."""
    for index, cells in table.samples.items():
        if says.IDENTIFIER.within(table.names[index]) and len(set(cells)) * 2 > len(cells):
            return index
    return None


def choose_counts(table: Table, clock: Clock, choices: Choices, notes: list[str]) -> int:
    wanted, filtered = choices.column, list(choices.where)
    names = [name for name in count_columns(table, clock) if not says.matching(name, filtered)]
    if wanted is not None:
        index = table.find(wanted, "column", names or table.names)
        if index in clock:
            raise InputError(f"{quote(wanted)} holds the dates. Choose another column.", "column")
        return index
    likely = [name for name in names if not (_is_no_count(name) or _numbers_rows(table, name))]
    times = table.samples[clock[0]] if len(clock) == 1 else []
    repeats = len(set(times)) < len(times) and identifier(table) is not None
    unread = [
        table.names[i] for i in table.of_type(TEXT, EMPTY) if says.CASES.equal(table.names[i])
    ]
    if not likely and unread:
        return table.names.index(unread[0])  # its cells will say what is wrong with them
    if not likely or (repeats and not any(map(says.CASES.within, likely))):
        each = Answer("Each row is one case", {"count": True, "column": None, "sum": False})
        raise Question(
            "count",
            "No column looks like counts. Is each row one case?",
            "Use --count if so, or name the counts with --column.",
            [each, *(Answer(f"The counts are in {name}", {"column": name}) for name in names)],
            each,
        )
    if len(likely) > 1:
        raise Question.pick("column", "Which column holds the counts?", names, likely[0])
    if len(names) > 1:
        notes.append(f"The counts come from {quote(likely[0])}.")
    return table.names.index(likely[0])
