"""The lessons in data/lessons/. docs/guide.md says how to write one.

A lesson states a figure or a claim as `{what it says = how to compute it}`. Students see the left
side and the tests compute the right, so a number outside braces is refused.
"""

import re
import tomllib
from collections.abc import Iterator, Mapping
from copy import deepcopy
from dataclasses import dataclass
from functools import cache
from typing import Annotated, Any

from pydantic import AfterValidator, Field

from fracdash.core.errors import InputError
from fracdash.core.scenario import Scenario
from fracdash.core.validation import Label, Prose, Record, plain_errors
from fracdash.io import scenarios
from fracdash.io.resources import DATA

_COUNTING = ("zero", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten")
NUMBER_WORDS: Mapping[str, float] = {
    **{word: value for value, word in enumerate(_COUNTING)},
    **{"half": 1 / 2, "third": 1 / 3, "quarter": 1 / 4, "fifth": 1 / 5, "tenth": 1 / 10},
    **{"twice": 2, "double": 2, "triple": 3, "dozen": 12},
    **{"hundred": 1e2, "thousand": 1e3, "million": 1e6},
}
# "One" is more often a pronoun than a count.
_NUMBER = re.compile(rf"[0-9]|\b({'|'.join(NUMBER_WORDS.keys() - {'one'})})s?\b", re.IGNORECASE)
_NUMERAL = re.compile(r"[0-9][0-9,]*(\.[0-9]+)?%?")
_MARK = re.compile(r"\{([^{}]+?) ([=~]) ([^{}]+)\}")


@dataclass(frozen=True)
class Statement:
    """A figure, or else a claim whose `check` must be true."""

    says: str
    check: str
    rounded: bool
    """Written with `~`: a figure's trailing zeros are not significant."""

    @property
    def is_figure(self) -> bool:
        return self.says.lower() in NUMBER_WORDS or bool(_NUMERAL.fullmatch(self.says))


def statements(text: str) -> list[Statement]:
    return [Statement(says, check, sign == "~") for says, sign, check in _MARK.findall(text)]


def spoken(text: str) -> str:
    """The text as students see it."""
    return _MARK.sub(r"\1", text)


def _checked(text: str) -> str:
    text = " ".join(text.split())
    claims = [found.says for found in statements(text) if not found.is_figure]
    for words in (_MARK.sub(" ", text), *claims):
        if stray := _NUMBER.search(words) or re.search("[{}]", words):
            near = words[max(0, stray.start() - 20) : stray.end() + 20].strip()
            raise ValueError(
                f"has an unchecked number or a stray brace in {near!r}. "
                "Write a figure as {82 = after.total}."
            )
    return text


Text = Annotated[Prose, AfterValidator(_checked)]


class Task(Record):
    """With neither `set` nor `job`, something to look at, which the student ticks off."""

    text: Text
    set: dict[str, Any] = Field(default_factory=dict)
    """The values, by path, at which it is done."""
    job: Label = ""
    """The job whose result ends it."""


class Step(Record):
    title: Text
    scenario: dict[str, Any] = Field(default_factory=dict)
    """Changes, by path, to the lesson's scenario."""
    view: dict[str, Any] = Field(default_factory=dict)
    show: Label = ""
    """The id of an element to scroll to."""
    controls: tuple[Label, ...] = ()
    story: Text
    question: Text
    choices: tuple[Text, ...]
    right: int
    """Counted from 1."""
    tasks: tuple[Task, ...]
    answer: Text

    def texts(self) -> Iterator[str]:
        """All that it presents as true."""
        yield from (self.title, self.story, self.question, self.answer)
        yield from (task.text for task in self.tasks)


class Lesson(Record):
    title: Text
    summary: Text
    moral: Text
    scenario: dict[str, Any]
    steps: Annotated[tuple[Step, ...], Field(min_length=1)]

    def start(self, step: Step) -> Scenario:
        """The scenario that `step` loads."""
        return _changed(scenarios.from_dict({"name": self.title, **self.scenario}), step.scenario)

    def prepared(self, step: Step) -> Scenario:
        """The scenario once the step's values are set, and before any job."""
        changes = {path: value for task in step.tasks for path, value in task.set.items()}
        return _changed(self.start(step), changes)


def _changed(scenario: Scenario, changes: Mapping[str, Any]) -> Scenario:
    settings = scenario.to_dict()
    for path, value in changes.items():
        if path == "preset":
            settings = scenarios.from_dict({"preset": value, "name": scenario.name}).to_dict()
        elif not path.startswith("view."):
            *parents, last = (int(key) if key.isdecimal() else key for key in path.split("."))
            try:
                place: Any = settings
                for key in parents:
                    place = place[key]
                place[last] = deepcopy(value)
            except (LookupError, TypeError):
                raise InputError(f"The scenario has no {path}.", path) from None
    return scenarios.from_dict(settings)


def _check_step(lesson: Lesson, step: Step) -> None:
    if not 1 <= step.right <= len(step.choices):
        raise InputError(f"`right` must be from 1 to {len(step.choices)}.", "right")
    if not all(map(statements, step.choices)):
        raise InputError("Each choice needs a check in braces.", "choices")
    if not step.tasks or any(task.job for task in step.tasks[:-1]):
        raise InputError("A step needs a task, and only its last may be a job.", "tasks")
    lesson.prepared(step)


def parse(text: str, name: str) -> Lesson:
    where = f"{name}.toml"
    try:
        with plain_errors(Lesson):
            lesson = Lesson(**tomllib.loads(text))
        for number, step in enumerate(lesson.steps, 1):
            where = f"{name}.toml, step {number}"
            _check_step(lesson, step)
    except (InputError, tomllib.TOMLDecodeError) as error:
        raise InputError(f"{where}: {error}", getattr(error, "field", "")) from None
    return lesson


@cache
def lessons() -> Mapping[str, Lesson]:
    """In the order of their files. A name leaves out the file's number, as links hold it."""
    return {
        path.stem.lstrip("0123456789-"): parse(path.read_text(encoding="utf-8"), path.stem)
        for path in sorted((DATA / "lessons").glob("*.toml"))
    }
