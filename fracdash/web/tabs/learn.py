"""Learn: the list of lessons, and the lesson under way, which stands above the controls."""

from functools import cache

from dash import html

from fracdash.core.scenario import Scenario
from fracdash.io.lessons import Lesson, Step, lessons, spoken
from fracdash.io.plain import Json
from fracdash.service import solving
from fracdash.web import kit, slots
from fracdash.web.figures.counts import model_curve, totals_start
from fracdash.web.figures.palette import MUTED
from fracdash.web.kit import Children, Widget
from fracdash.web.kit.routes import post_route


@slots.tab("learn", "Learn", order=70)
def layout() -> Children:
    lead = (
        "Each step asks you to predict, lets you try it, and then says why. A lesson takes about "
        "ten minutes. Your own scenario is set aside meanwhile, and comes back when you leave."
    )
    return kit.card("Lessons", html.P(lead, className="lead"), Widget("LessonList"))


@slots.above_sidebar.add(10)
def lesson_panel() -> Children:
    return Widget("LessonPanel")


@post_route("_learn/lessons")
def all_lessons() -> Json:
    """Fetched when first needed, which keeps them out of the first layout."""
    return {"lessons": [_lesson(name, lesson) for name, lesson in lessons().items()]}


def _lesson(name: str, lesson: Lesson) -> Json:
    texts = {key: spoken(getattr(lesson, key)) for key in ("title", "summary", "moral")}
    steps = [
        _step(step) | {"scenario": scenario.to_dict()}
        for step, scenario in zip(lesson.steps, _starts(name), strict=True)
    ]
    return {"name": name, **texts, "steps": steps}


def _step(step: Step) -> Json:
    texts = {key: spoken(getattr(step, key)) for key in ("title", "story", "question", "answer")}
    return step.model_dump() | {
        **texts,
        "choices": [*map(spoken, step.choices)],
        "tasks": [task.model_dump() | {"text": spoken(task.text)} for task in step.tasks],
    }


@cache
def _starts(name: str) -> list[Scenario]:
    lesson = lessons()[name]
    return [lesson.start(step) for step in lesson.steps]


def start_of(place: object) -> Scenario | None:
    """The scenario of the step that `view.lesson` names, if there is such a step."""
    match place:
        case {"name": str(name), "step": int(number)} if name in lessons():
            return dict(enumerate(_starts(name), 1)).get(number)
    return None


@slots.overlay(20, options=["lesson"])
def as_the_step_began(picture: slots.Picture) -> None:
    """Keeps the first curve in sight, since the axis would otherwise rescale a change away."""
    start, now = start_of(picture.options.get("lesson")), picture.scenario
    if start is None or (start.model, start.start, start.data) != (now.model, now.start, now.data):
        return
    since = totals_start(picture.comparison)
    curve = model_curve(
        start, solving.run(start), picture.view, "Before", MUTED, since, dash="dot", width=1.5
    )
    picture.counts["data"].insert(0, curve)
