import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fracdash.core.errors import InputError
from fracdash.io.cases import Cells, preview, read_cells

REGIONS = """date,place,% positive,total_cases,new_cases
2020-03-01,Spain,1.5,1,1
2020-03-01,World,2.5,4,4
2020-03-02,Spain,1.5,3,2
2020-03-02,World,2.5,9,5
"""


def test_guesses_come_with_their_alternatives():
    view = preview(read_cells(REGIONS))
    assert view["guessed"] == ["column", "where"]
    assert view["table"]["count_columns"] == ["new_cases", "total_cases", "% positive"]
    assert view["table"]["filters"] == {"place": ["Spain", "World"]}
    assert view["series"]["values"] == [4, 5]
    assert view["question"]["guess"]["sets"] == {"where": {"place": ["World"]}}


def test_an_answer_settles_the_question():
    cells = read_cells(REGIONS)
    spain = preview(cells)["question"]["answers"][0]
    view = preview(cells, spain["sets"] | {"column": "total_cases"})
    assert (view["question"], view["error"], view["guessed"]) == (None, None, [])
    assert view["series"] == {
        "name": "total_cases, Spain",
        "dates": ["2020-03-01", "2020-03-02"],
        "values": [1, 3],
        "kind": "cumulative",
        "period": 1,
    }


def test_the_order_of_day_and_month_is_never_guessed():
    view = preview(read_cells("date\tcases\n03/04/2020\t1\n04/04/2020\t2"))
    assert (view["series"], view["question"]["option"]) == (None, "day_first")
    assert view["table"]["rows"] == [["03/04/2020", "1"], ["04/04/2020", "2"]]


def test_stored_cells_give_the_same_preview(tmp_path):
    cells = read_cells(REGIONS)
    cells.save(tmp_path / "upload")
    assert preview(Cells.open(tmp_path / "upload")) == preview(cells)


HEADINGS = ["date", "day", "week", "year", "month", "cases", "id", "Total", "", "Day 1", "W2"]
CELLS = ["2020-03-01", "2020-03-02", "13/03/20", "3 Mar", "2020-W53", "Jan 2020", "20-03-14", "A"]
CELLS += ["0", "1", "2", "53", "2020", "-4", "1.234", "1,5", "43903", "<5", "1e308", "²", "٣", ""]
OPTIONS = {
    "column": st.sampled_from(HEADINGS),
    "date_column": st.sampled_from([*HEADINGS, "row", "year+week", "month+day"]),
    "where": st.just({"id": "A"}),
    "sum": st.booleans(),
    "count": st.booleans(),
    "day_first": st.booleans(),
    "year": st.just(2020),
}


@settings(max_examples=300, derandomize=True, deadline=None, database=None)
@given(
    st.lists(st.sampled_from(HEADINGS), max_size=4),
    st.lists(st.lists(st.sampled_from(CELLS + HEADINGS[:2]), min_size=1, max_size=4), max_size=6),
    st.fixed_dictionaries({}, optional=OPTIONS),
)
def test_a_muddled_table_gives_json_or_an_input_error(heading, rows, options):
    try:
        view = preview(read_cells("\n".join(map("\t".join, [heading, *rows]))), options)
    except InputError:
        return
    assert json.loads(json.dumps(view, allow_nan=False)) == view
    assert view["series"] or view["question"] or view["error"]


def test_a_series_too_long_for_a_scenario_is_an_error():
    view = preview(read_cells("onset\n1920-03-01\n2020-03-01"), {"count": True})
    assert view["series"] is None
    assert "36,526 dates" in view["error"]["text"]


def test_a_guess_that_narrows_nothing_is_not_followed_for_ever():
    view = preview(read_cells("date,place,cases\n2020-03-14,North,1\n2020-03-14,north,2\n"))
    assert (view["series"], view["question"]["option"]) == (None, "where")


@pytest.mark.parametrize("kept", [[], ["Spain"] * 1001])
def test_a_filter_with_no_values_or_too_many_is_refused(kept):
    with pytest.raises(InputError) as refusal:
        preview(read_cells(REGIONS), {"where": {"place": kept}})
    assert refusal.value.field == "where"


def test_a_sheet_number_of_any_length_is_no_fault():
    assert preview(read_cells(REGIONS), {"sheet": "9" * 5000})["error"]["option"] == "sheet"


def test_zero_means_false():
    view = preview(read_cells("date,cases\n03/04/2020,1\n03/05/2020,2\n"), {"day_first": 0})
    assert view["series"]["dates"] == ["2020-03-04", "2020-03-05"]
