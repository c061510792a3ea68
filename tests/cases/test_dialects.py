"""One table, written in many dialects, always reads back the same."""

import csv
import io
from datetime import date, timedelta

from hypothesis import given, settings
from hypothesis import strategies as st

from fracdash.io.cases import Question, read_cases

DATES = ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%Y%m%d", "%d %b %Y", "%B %d, %Y"]
DATES += ["%a %d-%b-%y", "%m/%d/%y", "%Y-%m-%dT18:00:00+02:00", "%m/%d/%Y 12:00:00 AM"]
MARKS = [(".", ""), (".", ","), (",", ""), (",", "."), (",", " "), (",", "\xa0"), (".", "'")]
ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"]
COUNTS = st.none() | st.integers(0, 2000) | st.integers(0, 10**7).map(lambda n: n / 4)


def spelled(value, decimal, thousands):
    text = "" if value is None else f"{value:,}"
    return text.translate({ord(","): thousands, ord("."): decimal})


@settings(max_examples=400, derandomize=True, deadline=None, database=None)
@given(
    start=st.dates(date(1990, 1, 1), date(2040, 1, 1)),
    step=st.sampled_from([1, 7]),
    values=st.lists(COUNTS, min_size=3, max_size=30).filter(any),
    spelling=st.sampled_from(DATES),
    marks=st.sampled_from(MARKS),
    separator=st.sampled_from(",;\t|"),
    encoding=st.sampled_from(ENCODINGS),
    newline=st.sampled_from(["\n", "\r\n", "\r"]),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    case=st.sampled_from([str, str.upper, str.lower]),
    extras=st.sets(st.sampled_from(["wide", "newest first", "title", "gap", "footer"])),
)
def test_every_dialect_reads_back(
    start, step, values, spelling, marks, separator, encoding, newline, quoting, case, extras
):
    dates = [start + timedelta(step * index) for index in range(len(values))]
    cells = [(d.strftime(spelling), spelled(v, *marks)) for d, v in zip(dates, values, strict=True)]
    if "newest first" in extras:
        cells.reverse()
    if "wide" in extras:
        times, counts = zip(*cells, strict=True)
        rows = [["Région", *times], ["Côte, Nord", *counts], ["Sud", *["7"] * len(cells)]]
    else:
        rows = [["Date", "Région", "Cases"]]
        for time, count in cells:
            rows += [[time, "Côte, Nord", count], [time, "Sud", "7"]]
    if "gap" in extras:
        rows.insert(2, [""] * len(rows[0]))
    if "title" in extras:
        rows = [["Situation report no. 12"], [], *rows]
    if "footer" in extras:
        rows += [[], ["Source: ministry of health, 2020"]]
    stream = io.StringIO()
    writer = csv.writer(stream, delimiter=separator, lineterminator=newline, quoting=quoting)
    writer.writerows([map(case, row) for row in rows])
    content = stream.getvalue().encode(encoding)

    # The reader may ask about a real doubt, but it may never get one wrong.
    truth = {"day_first": spelling.find("%d") < spelling.find("%m"), "decimal": marks[0]}
    truth["year"] = start.year
    options = {"where": {"région": "Côte, Nord"}}
    while True:
        try:
            series = read_cases(content, **options)
            break
        except Question as question:
            assert question.option not in options
            options[question.option] = truth[question.option]
    assert (series.dates, series.values) == (tuple(dates), tuple(values))
    assert series.period == step
