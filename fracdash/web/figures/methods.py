"""How the page names and draws each of the solver's methods."""

from dataclasses import dataclass

from fracdash.web.figures import palette


@dataclass(frozen=True)
class Look:
    name: str
    about: str
    colour: str
    dash: str


LOOKS = {
    "adams": Look(
        "Adams", "Implicit, and refined until it meets the tolerance.", palette.BLUE, "solid"
    ),
    "adams-bashforth": Look(
        "Adams–Bashforth", "The papers' explicit scheme. It can diverge.", palette.RED, "dash"
    ),
    "two-step": Look(
        "Two-step", "For comparison only: below δ = 1 it misses the solution.", palette.GREEN, "dot"
    ),
}
