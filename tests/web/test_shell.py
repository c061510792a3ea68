"""The frame and the kit that other tabs build on, in a browser."""

import re
from importlib import import_module
from pathlib import Path

import pytest
from dash import Input, html
from selenium.webdriver import Keys

from fracdash.io import bundled, scenarios
from fracdash.web import create_app, kit, slots
from fracdash.web.app import plug_ins
from fracdash.web.kit import wiring
from tests.web.driver import Page

SPY = """
window.asked = [];
const send = fetch;
window.fetch = (url, options) => (asked.push(options?.body ?? ""), send(url, options));
"""


@pytest.mark.parametrize("name", plug_ins())
def test_every_tab_and_feature_imports(name):
    assert import_module(name).__doc__


def test_a_hidden_tab_costs_a_move_nothing(page):
    page.open_tab("fit")
    page.type("parameters.beta", 2.55)
    assert page.readout("r0") == "2.69"
    page.open_tab("explore")
    page.js(SPY)
    page.type("order", 0.8)
    asked = page.js("return asked")
    assert any("explore.children" in body for body in asked)
    assert not any("fit-" in body or "status.children" in body for body in asked)


def test_a_users_model_gets_its_controls_and_its_text_stays_text(page):
    label = "<b>x</b> & %{y} $a$"
    text = bundled.model("sir").toml.replace("gamma", "nu").replace('"Recovered"', f'"{label}"')
    page.load(scenarios.from_dict({"model": {"toml": text}, "name": label}))
    page.type("parameters.nu", 0.125)
    page.type("parameters.beta", 0.5)
    assert page.readout("r0") == "4.00"
    assert label in page.text("#study")
    assert label in page.text("#compartments-chart .legend")
    assert "no reports" in page.text(".job-note")
    page.js(
        "Plotly.Fx.hover(arguments[0], [{curveNumber: 2, pointNumber: 50}])",
        page.find("#compartments-chart .plot"),
    )
    page.wait_for_text("#compartments-chart .hoverlayer text", label)


def test_the_theme_reaches_the_charts_and_outlasts_a_reload(page):
    paper = "return document.querySelector('.plot')._fullLayout.paper_bgcolor"
    light = page.js(paper)
    page.click("#theme")
    dark = page.js(paper)
    assert dark != light
    page.visit(page.url)
    assert page.js(paper) == dark


def test_tabs_by_keyboard_and_the_drawer_on_a_phone(page):
    page.find("#tab-explore").send_keys(Keys.RIGHT)
    assert page.browser.switch_to.active_element.get_attribute("id") == "tab-fit"
    page.browser.switch_to.active_element.send_keys(Keys.HOME)
    page.resize(375, 740)
    page.settle()
    assert not page.all(".controls")
    page.click(".drawer-handle")
    page.type("parameters.beta", 2.55)
    assert page.readout("r0") == "2.69"
    for selector in ("html", "#main"):
        assert page.js("return arguments[0].scrollWidth", page.find(selector)) <= 375


def test_a_feature_plugs_into_every_slot(dash_duo, monkeypatch):
    create_app()  # Imports the real ones first, so that they outlast this test.
    for slot in (slots.tabs, slots.overlays, slots.header_actions, slots.sidebar):
        monkeypatch.setattr(slot, "_entries", list(slot._entries))
    monkeypatch.setattr(wiring, "_SETUPS", list(wiring._SETUPS))

    @kit.live_view("sample-view", watches=["order"])
    def view(scenario, options):
        return kit.card("Sample", kit.formula(r"\delta \le 1"), lead=f"δ is {scenario.order}")

    @slots.overlay(99, options=["word"])
    def overlay(picture):
        picture.below.append(html.P(picture.options["word"], id="sample-word"))

    @kit.callback(Input("sample-button", "n_clicks"))
    def open_school(_clicks):
        kit.load(scenarios.load("boarding-school-1978"), also={"view.word": "hello"})

    slots.tab("sample", "Sample", order=99)(view.place)
    slots.header_actions.add(99)(lambda: html.Button("School", id="sample-button"))
    slots.sidebar.add(0)(lambda scenario: html.P(scenario.model.name, id="sample-section"))

    manual = (Path(__file__).parents[2] / "docs/architecture.md").read_text(encoding="utf-8")
    exec(re.search(r"```python\n(.*?)```", manual, re.DOTALL)[1], {})

    page = Page(dash_duo)
    page.start(create_app())
    page.click("#sample-button")
    page.wait_for_text("#sample-word", "hello")
    page.wait_for_text("#sample-section", "sir")
    page.open_tab("sample")
    page.type("order", 0.5)
    assert page.text("#sample-view .lead") == "δ is 0.5"
    page.click("#sample-view summary")
    page.find("#sample-view mjx-container")
    page.open_tab("peak")
    assert list(page.traces("peak-chart")) == ["I"]
    assert page.console() == []
