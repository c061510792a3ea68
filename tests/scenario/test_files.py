"""Scenario files, presets and the other bundled files."""

import copy
import json
import re

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from fracdash.core.errors import InputError
from fracdash.core.inference.observations import compare
from fracdash.core.simulation import simulate
from fracdash.io import bundled
from fracdash.io.scenarios import dumps, from_dict, load, loads
from tests.model.examples import SEIRS

FULL = {
    "format": 1,
    "name": "Côte & 50% <b>x</b>",
    "model": {"toml": SEIRS},
    "order": 0.873,
    "start": "2020-01-03",
    "parameters": {"beta": 3e-9},
    "initial": {"S": 0.1 + 0.2},
    "interventions": [{"day": 2.5, "parameters": ["beta"], "factor": 0.3, "label": "Fermé"}],
    "data": {
        "name": "mine",
        "dates": ["2020-01-10", "2020-01-17"],
        "values": [None, -2],
        "kind": "new",
        "period": 7,
        "pool": False,
        "from": 0,
        "to": "2020-02-01",
    },
    "fit": {"free": ["S", "interventions.0.factor"], "bounds": {"S": [1, 9]}, "loss": "poisson"},
}


def holds(whole, part):
    if isinstance(part, dict):
        return all(holds(whole[key], value) for key, value in part.items())
    return whole == part


def test_a_saved_file_holds_all_that_was_given():
    assert holds(json.loads(dumps(load(FULL))), FULL)


@pytest.mark.parametrize("source", [FULL, {"model": "sir"}, *bundled.preset_names()])
def test_a_saved_file_opens_as_it_was(source):
    scenario = load(source)
    again = loads(dumps(scenario))
    assert (again, again.digest) == (scenario, scenario.digest)
    assert "preset" not in scenario.to_dict()


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_any_unicode_file_reads_alike(tmp_path, encoding, newline):
    path = tmp_path / "scénario.json"
    path.write_bytes(dumps(load(FULL)).replace("\n", newline).encode(encoding))
    assert load(path) == load(str(path)) == load(FULL)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("", "empty"),
        ('{"model": "sir", "da', "cut off"),
        ('{"model": "sir",\n "days": 5,}', "line 2"),
        ('{"model": "sir", "days": 5, "days": 6}', "given twice"),
        ('{"model": "sir", "order": NaN}', "finite"),
        ('{"model": "sir", "days": ' + "9" * 5000 + "}", "finite"),
        ('{"model": "sir", "name": "\\ud800"}', "Unicode"),
        ('{"modle": "sir"}', "Did you mean model?"),
        ("{}", "needs a `preset`, or a `model`"),
        ('"wuhan-2020"', "looks like"),
        ("[" * 100_000, "nested too deeply"),
        (" " * 4_000_001, "at most 4 MB"),
        ('{"name": "Côte"}'.encode("cp1252"), "UTF-8"),
    ],
    ids=lambda value: repr(value[:24]),
)
def test_a_bad_file_is_refused(content, words):
    with pytest.raises(InputError, match=re.escape(words)):
        loads(content)


def test_only_load_opens_paths(tmp_path):
    path = tmp_path / "mine.json"
    path.write_text('{"model": "sir"}')
    for sent in (str(path), {"preset": str(path)}, {"preset": str(path.with_suffix(""))}):
        with pytest.raises(InputError):
            from_dict(sent)
    with pytest.raises(InputError, match="Did you mean wuhan-2020"):
        load("wuhan2020")
    with pytest.raises(InputError, match="cannot be read"):
        load(tmp_path)


def test_a_preset_is_overridden_key_by_key():
    scenario = load({"preset": "pakistan-2020", "data": {"column": "cumulative_deaths"}})
    assert (scenario.data.observable, str(scenario.data.last)) == ("deaths", "2020-07-31")
    scenario = load({"preset": "pakistan-2020", "data": {"dataset": "hubei-2020"}})
    assert (scenario.data.column, scenario.data.last) == ("cumulative_cases", None)
    scenario = load({"preset": "wuhan-2020", "fit": {"loss": "poisson"}, "initial": {"I": 2}})
    assert (scenario.fit.free, scenario.initial["P"]) == (("beta", "S", "order"), 5)


@pytest.mark.parametrize("study", bundled.studies(), ids=lambda study: study.name)
def test_a_study_is_complete_and_its_sliders_reach(study):
    published = load(study.name)
    assert published.study == load(f"{study.name}-refit").study == study.name
    assert published.order in study.orders
    assert set(study.sources) == set(published.parameters)
    for parameter in published.model.parameters:
        value, (low, high) = published.parameters[parameter.name], parameter.range
        if value:
            assert low <= value / 10
            assert high >= min(10 * value, parameter.valid[1])


@pytest.mark.parametrize(
    ("study", "modelled", "reported"),
    [("indonesia-2021", 950_000, 289_376), ("pakistan-2020", 125_000, 64_835)],
)
def test_the_published_miss_is_as_its_note_says(study, modelled, reported):
    comparison = compare(load(study), simulate(load(study)))
    assert round(comparison.expected.sum(), -3) == modelled
    assert comparison.observations.counts.sum() == reported
    assert all(f"{n:,}" in bundled.study(study).published_note for n in (modelled, reported))


@pytest.mark.parametrize("dataset", bundled.datasets(), ids=lambda dataset: dataset.name)
def test_every_bundled_column_loads_with_its_credit(dataset):
    assert dataset.credit
    for column in dataset.columns:
        data = {"dataset": dataset.name, "column": column}
        assert load({"model": "quarantine", "data": data}).data.dates == dataset.dates


def places(value, path=()):
    yield path
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield from places(value[key], (*path, key))


KEYS = ["preset", "toml", "dataset", "column", "date", "day", "days", "from", "beta", "self"]
words = st.sampled_from([*KEYS, "sir", "china-2020", "wuhan-2020", "2020-01-01", "new", "I"])
anything = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | words | st.text(max_size=5),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(words, inner, max_size=3),
    max_leaves=5,
)
BASES = [load(FULL).to_dict(), {"preset": "pakistan-2020", **load("pakistan-2020").to_dict()}]


@settings(
    derandomize=True,
    database=None,
    max_examples=800,
    deadline=None,
    suppress_health_check=[HealthCheck.too_slow],
)
@given(st.sampled_from([(base, path) for base in BASES for path in places(base) if path]), anything)
def test_anything_anywhere_gives_a_scenario_or_a_refusal(place, value):
    content, path = copy.deepcopy(place[0]), place[1]
    parent = content
    for key in path[:-1]:
        parent = parent[key]
    parent[path[-1]] = value
    try:
        scenario = from_dict(content)
    except InputError as error:
        assert error.field
        assert str(error).endswith((".", "?"))
    else:
        assert loads(dumps(scenario)) == scenario
