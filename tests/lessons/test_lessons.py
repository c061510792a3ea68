"""Every figure and claim in every lesson is computed, and so is which prediction is right."""

import re
from pathlib import Path

import numpy as np
import pytest
from scipy.special import lambertw

from fracdash import InputError
from fracdash.io.lessons import lessons, parse, spoken, statements
from tests.lessons.outcomes import Outcome, fault, names_for

GUIDE = (Path(__file__).parents[2] / "docs/guide.md").read_text(encoding="utf-8")
EXAMPLE = re.search(r"### Adding a lesson.*?```toml(.*?)```", GUIDE, re.DOTALL)[1]
STEPS = [
    pytest.param(lesson, step, id=f"{name}-{number}")
    for name, lesson in {**lessons(), "guide": parse(EXAMPLE, "guide")}.items()
    for number, step in enumerate(lesson.steps, 1)
]
SMALL = """
title = "Small"
summary = "A lesson."
moral = "Look."
scenario = { model = "sir" }
[[steps]]
title = "Faster"
story = "R₀ is {2.5 = start.r0}."
question = "And then?"
choices = ["{Up = after.r0 > start.r0}", "{Down = after.r0 < start.r0}"]
right = 1
tasks = [{ text = "Slide.", set = { "parameters.beta" = 1 } }]
answer = "It rises."
"""


def faults(texts, names):
    return [found for text in texts for each in statements(text) if (found := fault(each, names))]


@pytest.mark.parametrize(("lesson", "step"), STEPS)
def test_a_step_says_what_is_computed(lesson, step):
    names = names_for(lesson, step)
    assert faults([lesson.title, lesson.summary, lesson.moral, *step.texts()], names) == []
    right = [number for number, text in enumerate(step.choices, 1) if not faults([text], names)]
    assert right == [step.right]


def test_the_threshold_lesson_has_the_final_sizes_of_kermack_and_mckendrick():
    lesson = lessons()["threshold"]
    for step in lesson.steps:
        town = Outcome(lesson.prepared(step))
        k = town.beta / town.gamma / town.population
        spared = -lambertw(-k * town.S * np.exp(-k * (town.S + town.I))).real / k
        endless = town.but(days=600)
        assert endless.total == pytest.approx(town.S - spared, rel=1e-3)


@pytest.mark.parametrize(
    ("text", "holds"),
    [
        ("{2,335 = 2335.4}", True),
        ("{2,335 = 2335.6}", False),
        ("{2,300 = 2335}", False),
        ("{2,300 ~ 2335}", True),
        ("{2,300 ~ 2351}", False),
        ("{0.90 = 0.906}", False),
        ("{55% = 0.554}", True),
        ("{55% = 55}", False),
        ("{half = 0.49}", True),
        ("{half = 0.45}", False),
        ("{it grows = 1 > 2}", False),
    ],
)
def test_a_statement_holds_only_to_its_last_digit(text, holds):
    assert (faults([text], {}) == []) == holds


def test_students_see_no_checks():
    assert spoken(parse(SMALL, "small").steps[0].story) == "R₀ is 2.5."


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("It rises.", "It rises to 5.", "unchecked number.*rises to 5"),
        ("It rises.", "It is twice that.", "unchecked number.*twice"),
        ("It rises.", "{It is 5 = True}", "unchecked number.*It is 5"),
        ("Slide.", "Slide to 1.", "tasks.0.text has an unchecked number"),
        ("A lesson.", "Ten facts.", "summary has an unchecked number"),
        ("{2.5 = start.r0}", "{R=start.r}", "stray brace"),
        ("{Up = after.r0 > start.r0}", "Up", "step 1: Each choice needs a check"),
        ("right = 1", "right = 3", "from 1 to 2"),
        ("parameters.beta", "parameters.bta", "step 1: .*bta"),
        ("parameters.beta", "interventions.0.day", "has no interventions.0.day"),
        ("tasks = [", 'tasks = [{ text = "Fit.", job = "fit" }, ', "only its last"),
        ("question", "qestion", "Did you mean question"),
        ("right = 1", "right =", "line 11"),
    ],
)
def test_a_faulty_lesson_is_refused_with_its_place(old, new, message):
    with pytest.raises(InputError, match=f"small.toml.*{message}"):
        parse(SMALL.replace(old, new), "small")
