"""What a fit makes of gaps, corrections, days with no update and weekly totals."""

import pytest

import fracdash
from fracdash.core.inference.observations import compare, observations
from tests.inference.outbreaks import SEIR, reporting


def seen(scenario):
    observed = observations(scenario)
    return list(zip(observed.starts, observed.ends, observed.counts, strict=True))


def test_a_blank_is_missing_and_not_zero():
    assert seen(reporting([5, None, 7])) == [(0, 1, 5), (2, 3, 7)]
    assert seen(reporting([5, None, 7], "cumulative")) == [(1, 3, 2)]


def test_a_day_with_no_update_is_pooled_unless_that_is_turned_off():
    assert seen(reporting([50, 0, 110, 60])) == [(0, 1, 50), (1, 3, 110), (3, 4, 60)]
    assert seen(reporting([50, 0, 110], pool=False)) == [(0, 1, 50), (1, 2, 0), (2, 3, 110)]


def test_zeros_among_small_counts_and_before_an_outbreak_are_real():
    values = [0, 0, 40, 2, 0, 3, 0]
    assert [count for _, _, count in seen(reporting(values))] == values


def test_pakistans_three_days_with_no_update_are_named():
    observed = observations(fracdash.load("pakistan-2020"))
    assert "2020-07-03, 2020-07-16, 2020-07-26" in observed.notes[0].text
    assert observed.counts.sum() == 64_835


def test_a_fall_in_a_total_is_dated_and_pooled_so_that_the_total_stands():
    dates = [f"2020-03-0{day}" for day in range(1, 6)]
    data = {"dates": dates, "values": [100, 130, 170, 150, 190], "kind": "cumulative"}
    scenario = fracdash.load({**SEIR, "start": "2020-03-01", "data": data})
    assert seen(scenario) == [(0, 1, 30), (1, 2, 40), (2, 4, 20)]
    assert "falls on 2020-03-04" in observations(scenario).notes[0].text


def test_a_large_correction_reaches_back():
    assert seen(reporting([30, 40, -50, 5, 8])) == [(0, 4, 25), (4, 5, 8)]


def test_weekly_counts_meet_the_models_weekly_totals():
    scenario = reporting([1, 2, 3], days=[7, 14, 28], period=7).replace(reporting=0.5)
    run = fracdash.simulate(scenario)
    weeks = [0.5 * run["cases"][end - 6 : end + 1].sum() for end in (7, 14, 28)]
    assert compare(scenario, run).expected == pytest.approx(weeks)


def test_a_stock_is_read_on_its_day():
    scenario = reporting([1, 2], "stock", days=[0, 9], observable="I")
    run = fracdash.simulate(scenario)
    assert compare(scenario, run).expected.tolist() == run["I"][[0, 9]].tolist()


def test_nothing_after_the_window_shapes_what_is_inside():
    assert seen(reporting([30, 40, 50, -80, 1], to=3)) == [(0, 1, 30), (1, 2, 40), (2, 3, 50)]


def test_reports_past_the_horizon_are_counted_in_a_note():
    (note,) = observations(reporting([1] * 53)).notes
    assert "past the horizon are left out (3)" in note.text
