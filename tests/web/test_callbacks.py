"""Whatever a browser sends to any callback or route, the answer is no fault."""

import logging

import pytest

from fracdash.io import scenarios
from fracdash.web import create_app
from fracdash.web.kit.live import LiveView
from fracdash.web.tabs.analysis import sweeps

JUNK = [None, "x", -1e300, True, [[], {"a": None}], {"scenario": 1, "options": [1], "action": {}}]


@pytest.fixture(scope="module")
def app():
    return create_app()


def faults(caplog):
    records = [record for record in caplog.records if record.levelno >= logging.ERROR]
    return [logging.Formatter().format(record)[-400:] for record in records]


def callbacks(app):
    return {name: spec for name, spec in app.callback_map.items() if "callback" in spec}


def test_junk_for_every_callback_and_route(app, caplog):
    client = app.server.test_client()
    routes = [rule.rule for rule in app.server.url_map.iter_rules() if "POST" in rule.methods]
    assert len(routes) > 1
    for junk in JUNK:
        for route in routes:
            assert client.post(route, json=junk).status_code < 500, route
        for name, spec in callbacks(app).items():
            many = isinstance(spec["output"], list)
            outputs = [each.to_dict() for each in (spec["output"] if many else [spec["output"]])]
            body = {
                "output": name,
                "outputs": outputs if many else outputs[0],
                "changedPropIds": ["{id}.{property}".format(**spec["inputs"][0])],
            }
            for part in ("inputs", "state"):
                body[part] = [each | {"value": junk} for each in spec[part]]
            status = client.post("/_dash-update-component", json=body).status_code
            assert status < (400 if isinstance(junk, dict) else 500), name
    assert faults(caplog) == []


def test_junk_for_every_option_of_every_view(app, caplog):
    owners = (getattr(s["callback"].__wrapped__, "__self__", None) for s in callbacks(app).values())
    views = [view for view in owners if isinstance(view, LiveView) and view.options]
    assert len(views) > 1
    scenario = scenarios.load("boarding-school-1978").to_dict()
    for view in views:
        view.answer({"scenario": scenario, "options": {}})
        for junk in JUNK:
            view.answer({"scenario": scenario, "options": dict.fromkeys(view.options, junk)})
    assert faults(caplog) == []


def test_a_sweeps_end_that_is_no_usable_number_is_no_fault(caplog):
    ends = {"sir-beta-from": True, "sir-beta-to": 10**400}
    options = {"swept": "beta", "swept_ends": ends}
    _, answer = sweeps.along.answer({"scenario": {"model": "sir", "days": 5}, "options": options})
    assert "problem" not in answer
    assert faults(caplog) == []
