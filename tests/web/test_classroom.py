"""Present mode and the lessons, as a teacher and a student meet them."""

import pytest
from selenium.webdriver import Keys

import fracdash
from fracdash.io import links
from fracdash.io.lessons import lessons
from fracdash.web.features.present import offered
from fracdash.web.tabs.learn import start_of

IN_SIGHT = """
const box = arguments[0].getBoundingClientRect();
const middle = document.elementFromPoint(box.x + box.width / 2, box.y + box.height / 2);
return arguments[0].contains(middle);
"""
LOOK = """
const plot = document.querySelector("#counts-chart .plot");
const model = plot._fullData.find(({ name }) => name === "Model");
return [plot._fullLayout.font.size, model.line.width];
"""


def controls(page):
    return [field.get_attribute("data-path") for field in page.all(".controls .field")]


def in_sight(page, *selectors):
    return all(page.js(IN_SIGHT, page.find(selector)) for selector in selectors)


def escape(page):
    page.browser.switch_to.active_element.send_keys(Keys.ESCAPE)
    page.settle()


def test_each_step_shows_the_controls_that_its_tasks_need():
    for lesson in lessons().values():
        for step in lesson.steps:
            start = lesson.start(step)
            known = {field["path"] for field in offered(start)} | {
                f"interventions.{index}.{key}"
                for index in range(len(start.interventions))
                for key in ("day", "factor")
            }
            paths = {path for task in step.tasks for path in task.set}
            needed = {path for path in paths if not path.startswith(("view.", "fit."))}
            assert needed <= set(step.controls) <= known, step.title


@pytest.mark.parametrize(
    "place",
    [
        None,
        "threshold",
        {"name": "none", "step": 1},
        {"name": "threshold", "step": 0},
        {"name": []},
    ],
)
def test_a_place_that_is_no_step_has_no_scenario(place):
    assert start_of(place) is None


def test_a_teacher_presents_chosen_sliders_and_shares_them(page):
    usual = page.js(LOOK)
    page.click("#present")
    assert controls(page) == ["order", "parameters.beta", "parameters.l"]
    font, width = page.js(LOOK)
    assert font >= 18 and width >= 2 * usual[1]
    assert in_sight(page, "#readout-r0", "#counts-chart .plot", "#compartments-chart .plot")

    page.click("#present-choose")
    for value in ("parameters.l", "initial.S", "counts"):
        page.click(f'#present-dialog input[value="{value}"]')
    escape(page)  # Closes the dialog, and no more.
    assert controls(page) == ["order", "parameters.beta", "initial.S"]
    assert not page.all("#compartments-chart")
    view = page.get("view")

    page.type("order", 1)
    escape(page)  # Leaves the box.
    assert page.get("view.present") and page.get("order") == 1
    escape(page)
    assert page.js(LOOK) == usual and "operator" in controls(page)

    # The choice is of paths, so it serves another model as far as it can.
    page.resize(1920, 1080)
    link = links.encode(links.Link(fracdash.load("pakistan-2020"), view))
    page.js("location.hash = arguments[0]", link)
    page.until(lambda: controls(page) == ["order", "initial.S"], "the link's sliders")
    page.until(lambda: page.js(LOOK)[0] >= 25, "larger type on a larger screen")


def test_a_student_predicts_tries_and_gets_their_own_scenario_back(page):
    page.set({"order": 0.77, "view.scale": "log"})
    own = page.get("")
    page.open_tab("learn")
    page.click('[data-lesson="threshold"] button')
    assert controls(page) == ["parameters.beta"] and page.readout("total") == "7,962"
    assert not page.all(".tasks, #lesson-reveal, #lesson-answer")

    page.click(".predictions button")
    page.resize(390, 844)
    page.settle()
    assert in_sight(page, ".tasks", '#chosen input[type="range"]', "#counts-chart .plot")
    page.type("parameters.beta", 0.3)
    assert not page.all(".tasks .done")
    page.type("parameters.beta", 0.182)
    assert page.all(".tasks .done")
    page.resize(1366, 768)
    page.click("#lesson-reveal")  # Sets the exact value, so that the screen agrees with the answer.
    assert page.text("#lesson-verdict").endswith("in proportion”. The answer: About 80")
    assert page.text("#lesson-answer").startswith("Only 82.") and page.readout("total") == "82"
    before = page.traces("counts-chart")["Before"]["y"]
    assert sum(filter(None, before)) == pytest.approx(7962, abs=1)

    page.open_tab("learn")
    page.click('[data-lesson="boarding-school"] button')
    page.click("#lesson .steps button:nth-child(2)")
    page.visit(page.url)  # A reload keeps both the step and what was set aside.
    assert page.text("#step-title") == "By machine"
    page.click(".predictions button:last-of-type")
    page.type("parameters.gamma", 3)
    page.click("#lesson-reveal")  # Starts the fit that was skipped, from the step's own values.
    job = page.get("page.jobs.fit")
    inputs = (job.get("running") or job["result"])["inputs"]
    assert inputs["fit"]["free"] == ["beta", "gamma"] and inputs["parameters"]["gamma"] < 1
    assert page.text("#lesson-verdict").startswith("You were right")

    page.open_study("indonesia-2021")
    page.click("#lesson-return")
    assert page.get("model") == "sir"
    page.click("#lesson-leave")
    assert page.get("") == own and page.get("baseline.order") != own["order"]
    assert not page.all("#lesson") and "operator" in controls(page)

    # A teacher's link to a step does not cost the student their scenario either.
    place = {"name": "memory", "step": 2}
    page.visit(page.url + links.encode(links.Link(start_of(place), {"lesson": place})))
    assert page.text("#step-title") == "The long tail"
    page.click("#lesson-leave")
    assert page.get("") == own
