"""Colours. Figures use the light ones, and the browser swaps in the dark (assets/14-chart.js).

The hues follow Okabe and Ito, and Paul Tol, darkened to stand 3:1 against the page.
Two more hex digits make any of them translucent: `ACCENT + "33"`.
"""

from itertools import cycle

from fracdash.core.model import Model

DARK: dict[str, str] = {}


def _colour(light: str, dark: str) -> str:
    DARK[light] = dark
    return light


SURFACE = _colour("#ffffff", "#191d24")
INK = _colour("#1b2230", "#e7eaf0")
MUTED = _colour("#586274", "#a0a9b8")
GRID = _colour("#e9ecf1", "#2a303b")
AXIS = _colour("#b9c0cc", "#4b5464")
ACCENT = _colour("#2457c5", "#86adff")

BLUE = _colour("#0072b2", "#56b4e9")
AMBER = _colour("#c28400", "#f0b429")
RED = _colour("#cf3f0b", "#ff7a4d")
GREEN = _colour("#00906a", "#2fc79a")
PINK = _colour("#cc6aa5", "#f0a6d0")
INDIGO = _colour("#43309c", "#9d8cf5")
WINE = _colour("#882255", "#d9577f")
SLATE = _colour("#4a4f57", "#c9ced6")
TEAL = _colour("#2f9db5", "#8fe3ee")
OLIVE = _colour("#7d7d1c", "#c4c455")
SERIES = (BLUE, AMBER, RED, GREEN, PINK, INDIGO, WINE, SLATE, TEAL, OLIVE)

# The usual letters keep their colour from model to model.
_CUSTOMARY = {"S": BLUE, "E": AMBER, "I": RED, "R": GREEN, "A": PINK, "H": INDIGO, "D": SLATE}


def compartment_colours(model: Model) -> dict[str, str]:
    names = model.compartment_names
    taken = {_CUSTOMARY.get(name) for name in names}
    spare = cycle(sorted(SERIES, key=lambda colour: colour in taken))
    return {name: _CUSTOMARY.get(name) or next(spare) for name in names}
