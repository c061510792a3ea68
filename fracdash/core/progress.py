"""How long work tells its caller how far it has come."""

from collections.abc import Callable

Progress = Callable[[float, str], None]
"""Called with the share done and what is being done. It may raise to stop the work."""


def quiet(_share: float, _text: str) -> None:
    """The Progress that tells nobody."""


def part_of(progress: Progress, begin: float, end: float) -> Progress:
    """Progress for a stage that takes this part of the whole."""
    return lambda share, text: progress(begin + share * (end - begin), text)
