"""Something the user should know about a result."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Note:
    kind: str
    level: Literal["info", "warning"]
    text: str
    """One line in plain words."""
    detail: str = ""
    """The reason, and what to do about it."""

    def __str__(self) -> str:
        return f"{self.text} {self.detail}".strip()


def warnings_first(notes: Iterable[Note]) -> list[Note]:
    return sorted(notes, key=lambda note: note.level != "warning")
