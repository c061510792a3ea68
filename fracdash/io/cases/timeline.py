"""A column of dates, weeks or day numbers, as a day for each cell."""

import calendar
import re
from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

import numpy as np
from epiweeks import Week

from fracdash.core.errors import InputError
from fracdash.io.cases import vocabulary as says
from fracdash.io.cases.cells import Column
from fracdash.io.cases.numerals import to_number
from fracdash.io.cases.questions import Answer, Choices, Question, quote
from fracdash.io.cases.stamps import Stamp, parse_stamp, parse_week

SERIALS = range(20_000, 80_000)  # a spreadsheet's day numbers for 1954 to 2119
_SERIAL_ZERO = date(1899, 12, 30).toordinal()
_LEAP_YEAR = 2000


class Timeline(NamedTuple):
    days: np.ndarray  # date ordinals or day numbers; NaN where a cell gives none
    dated: bool
    weekly: bool = False


def read_timeline(
    name: str, column: Column, picked: np.ndarray, choices: Choices, notes: list[str]
) -> Timeline:
    """The days of the picked cells. The rest of the column helps to tell how they are written."""
    of_weeks = says.WEEK.within(name)
    stamps = [(parse_week if of_weeks else parse_stamp)(word) for word in column.words]
    if not any(stamps) and choices.year is not None:  # then 03.04 is no decimal, and 5 a week
        stamps = [parse_stamp(f"W{word}" if of_weeks else f"{word}.") for word in column.words]
    known = list(dict.fromkeys(filter(None, stamps)))
    numbers = [
        None if stamp else _plain_day(word)
        for word, stamp in zip(column.words, stamps, strict=True)
    ]
    unanchored = choices.year is None and all(s.form == "week" and not s.year for s in known)
    if unanchored or len(known) < sum(number is not None for number in numbers):
        return _numbered(name, column, picked, notes, of_weeks or (unanchored and bool(known)))

    written = {stamp: word for stamp, word in zip(stamps, column.words, strict=True) if stamp}
    ordered = _settle_order(known, written, choices)
    index = {stamp: position for position, stamp in enumerate(known)}
    codes = column.spread([index[stamp] if stamp else -1 for stamp in stamps], int)[picked]
    found = codes >= 0
    codes = codes[found]
    years = np.array([_full_year(stamp.year) for stamp in ordered])[codes]
    if not years.all():
        example = written[known[codes[years == 0][0]]]
        years = _fill_years(ordered, codes, years, example, choices.year, notes)
    pairs, inverse = np.unique(years * len(known) + codes, return_inverse=True)
    full = [ordered[p % len(known)]._replace(year=p // len(known)) for p in pairs.tolist()]
    weekly = any(stamp.form == "week" for stamp in full)
    system = ""
    if weekly:
        system = _week_system(name, [*ordered, *full], list(written.values()), choices, notes)
    elif any(stamp.form == "month" for stamp in full):
        notes.append("Each month is dated by its last day.")
    days = np.full(len(picked), np.nan)
    days[found] = np.array([_ordinal(stamp, system) for stamp in full])[inverse]
    return Timeline(days, True, weekly)


def _plain_day(word: str) -> float | None:
    """The number in `12`, `Day 12` or `Week 3`."""
    labelled = re.fullmatch(r"([^\W\d]+)\.? ?(\d+)", word)
    if labelled and (says.DAY.equal(labelled[1]) or parse_stamp(word) or labelled[1] in "Dd"):
        word = labelled[2]
    number = to_number(word, "," if "," in word else ".")
    return number if number is not None and abs(number) < SERIALS.stop else None


def _numbered(
    name: str, column: Column, picked: np.ndarray, notes: list[str], weekly: bool
) -> Timeline:
    days = column.spread([_plain_day(word) for word in column.words], float)[picked]
    known = days[~np.isnan(days)]
    if len(known) and known.min() >= SERIALS.start:
        notes.append(f"The numbers in {quote(name)} were read as a spreadsheet's dates.")
        return Timeline(np.floor(days) + _SERIAL_ZERO, True)
    if (known % 1).any():
        raise Question(
            "year",
            f"{quote(name)} holds neither dates nor whole day numbers. If it gives day and "
            "month, in which year does it start?",
            "Use --year, or another --date-column.",
        )
    if weekly:
        if (np.diff(known) < -40).any() and known[0] > 1:
            raise _year_question(f"the weeks in {quote(name)} start again at New Year")
        notes.append("The weeks have no year, so week 1 ends on day 7, week 2 on day 14 and so on.")
    return Timeline(days * 7 if weekly else days, False, weekly)


def _year_question(reason: str) -> Question:
    question = f"In which year is the earliest date? The file does not say: {reason}."
    return Question("year", question, "Use --year, as in --year 2020.")


def _full_year(year: int | None) -> int:
    if year is None:
        return 0
    return year if year >= 100 else year + (1900 if year >= 69 else 2000)


def _arranged(stamp: Stamp, order: str) -> Stamp:
    if stamp.form != "numeric":
        return stamp
    if order == "ymd":
        return Stamp("date", stamp.first, stamp.second, stamp.year or 0)
    month, day = (stamp.second, stamp.first) if order == "dmy" else (stamp.first, stamp.second)
    return Stamp("date", stamp.year, month, day)


def _span(stamps: Sequence[Stamp], order: str) -> float:
    """The days from first to last under one order of fields; NaN if that gives no dates."""
    dates = (_arranged(stamp, order) for stamp in stamps)
    days = [_ordinal(one._replace(year=_full_year(one.year) or _LEAP_YEAR)) for one in dates]
    return float(np.ptp(days))


def _settle_order(stamps: list[Stamp], written: dict[Stamp, str], choices: Choices) -> list[Stamp]:
    numeric = [stamp for stamp in stamps if stamp.form == "numeric"]
    order = "mdy" if choices.day_first is False else "dmy"
    if numeric and choices.day_first is None:
        order = _field_order(numeric, written, choices.year)
    return [_arranged(stamp, order) for stamp in stamps]


def _field_order(stamps: list[Stamp], written: dict[Stamp, str], year: int | None) -> str:
    if all(stamp.year is not None and stamp.year <= 31 for stamp in stamps):
        if year is not None and min(stamp.first for stamp in stamps) == year % 100:
            return "ymd"
        # 20-03-14, 20-03-15, ... would pass for 20 March of one year after another.
        years = {stamp.year for stamp in stamps}
        if year is None and len(years) > 2 and _span(stamps, "ymd") < 150 * len(years):
            raise _year_question(f"{quote(written[stamps[0]])} may start or end with the year")
    day_first = [written[stamp] for stamp in stamps if stamp.first > 12]
    month_first = [written[stamp] for stamp in stamps if stamp.second > 12]
    if day_first and month_first:
        raise InputError(
            f"{quote(day_first[0])} has the day first and {quote(month_first[0])} the month. "
            "Write all dates one way.",
            "date_column",
        )
    unclear = next((stamp for stamp in stamps if stamp.first != stamp.second), None)
    if day_first or month_first or unclear is None:
        return "mdy" if month_first else "dmy"
    first, second, months = unclear.first, unclear.second, calendar.month_name
    answers = [
        Answer(f"{first} {months[second]} (day first)", {"day_first": True}),
        Answer(f"{second} {months[first]} (month first)", {"day_first": False}),
    ]
    raise Question(
        "day_first",
        f"Is {quote(written[unclear])} {first} {months[second]} or {second} {months[first]}?",
        "Use --day-first or --month-first.",
        answers,
        answers[_span(stamps, "mdy") < _span(stamps, "dmy")],
    )


def _fill_years(
    stamps: list[Stamp],
    codes: np.ndarray,
    years: np.ndarray,
    example: str,
    year: int | None,
    notes: list[str],
) -> np.ndarray:
    """Years for dates that have none. The rows' order shows where New Year falls."""
    if years.any():
        raise InputError(
            f"{quote(example)} has no year, though other dates do. Write it in full.", "date_column"
        )
    if year is None:
        raise _year_question(f"{quote(example)} has no year")
    in_year = [7 * s.first if s.form == "week" else 31 * (s.first - 1) + s.second for s in stamps]
    steps = np.diff(np.array(in_year)[codes])
    turns = np.where(np.abs(steps) > 186, -np.sign(steps), 0)
    steps = steps + 372 * turns
    if turns.any() and np.abs(steps).max() > 31 and steps.min() < 0 < steps.max():
        raise InputError(
            "The dates have no year and are not in order, so New Year cannot be placed. Keep "
            "one region's rows, or add the years to the file.",
            "year",
        )
    passed = np.concatenate([[0], np.cumsum(turns)])
    years = year + passed - passed.min()
    if years.max() > year:
        notes.append(f"The dates have no year and pass New Year: {year} to {years.max()}.")
    return years


def _week_system(
    name: str, stamps: list[Stamp], words: list[str], choices: Choices, notes: list[str]
) -> str:
    weeks = [stamp for stamp in stamps if stamp.form == "week" and stamp.year]
    ends = {system: np.array([_ordinal(w, system) for w in weeks]) for system in ("iso", "mmwr")}
    possible = [system for system, days in ends.items() if not np.isnan(days).any()]
    doubt = ""
    if choices.weeks:
        system = choices.weeks
    elif len(possible) == 1:  # only one of them has a week 53 in that year
        system = possible[0]
    elif says.MMWR.within(name) != says.ISO.within(name):
        system = "mmwr" if says.MMWR.within(name) else "iso"
    elif re.fullmatch(r"\d{4}-?W\d\d", words[0]):  # ISO 8601's own notation
        system = "iso"
    elif not (np.abs(ends["iso"] - ends["mmwr"]) > 1).any():
        system, doubt = "iso", " The file does not say; MMWR weeks would end a day earlier."
    else:
        raise Question(
            "weeks",
            "Are these ISO weeks or MMWR (CDC) weeks? In these years they lie a week apart.",
            "Use --weeks iso or --weeks mmwr.",
            [
                Answer("ISO weeks, Monday to Sunday", {"weeks": "iso"}),
                Answer("MMWR weeks, Sunday to Saturday", {"weeks": "mmwr"}),
            ],
        )
    last = "Sunday" if system == "iso" else "Saturday"
    notes.append(f"Read as {system.upper()} weeks, each dated by its last day, a {last}.{doubt}")
    return system


def _ordinal(stamp: Stamp, system: str = "iso") -> float:
    """The last day that a stamp covers; NaN for 30 February or a week 53 that never was."""
    year = stamp.year or 0
    try:
        if stamp.form == "week":
            week = Week(year, stamp.first, "iso" if system == "iso" else "cdc")
            return week.enddate().toordinal()
        day = calendar.monthrange(year, stamp.first)[1] if stamp.form == "month" else stamp.second
        return date(year, stamp.first, day).toordinal()
    except ValueError:
        return np.nan
