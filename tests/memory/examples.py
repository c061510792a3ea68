"""Models whose answers are known."""

import fracdash

DECAY = """
compartments = { Y = 1 }
parameters = { k = 1 }
flows = { Decay = "Y ->: k * Y" }
observables = { lost = { flow = "k * Y" } }
"""

# Its eigenvalues are 0 and k (-3 ± i√3)/2.
CYCLE = """
compartments = { A = 3, B = 1, C = 1 }
parameters = { k = 1 }
flows = { First = "A -> B: k * A", Second = "B -> C: k * B", Third = "C -> A: k * C" }
observables = { turns = { flow = "k * C" } }
"""

# It is infinite at t = 1 when δ = 1, and sooner below.
EXPLOSION = """
compartments = { Y = 1 }
flows = { Growth = "-> Y: Y^2" }
observables = { added = { flow = "Y^2" } }
"""


def typed(text, **settings):
    return fracdash.load({"model": {"toml": text}, **settings})


def age_groups(count):
    """SEIRV with ageing, births and deaths: five compartments a group."""
    groups = range(count)
    lines = ["[compartments]"]
    for g in groups:
        lines += [f"S_{g} = 1000", f"E_{g} = 0", f"I_{g} = 1", f"R_{g} = 0", f"V_{g} = 0"]
    lines += ["[parameters]", "beta = 0.5", "sigma = 0.3", "gamma = 0.2", "nu = 0.01", "mu = 0.001"]
    infectious = " + ".join(f"I_{g}" for g in groups)
    lines += ["[infections]"]
    lines += [f'i{g} = "S_{g} -> E_{g}: beta * S_{g} * ({infectious}) / N"' for g in groups]
    lines += ["[flows]", 'births = "-> S_0: mu * N"']
    for g in groups:
        lines += [
            f'o{g} = "E_{g} -> I_{g}: sigma * E_{g}"',
            f'r{g} = "I_{g} -> R_{g}: gamma * I_{g}"',
            f'v{g} = "S_{g} -> V_{g}: nu * S_{g}"',
            f'w{g} = "R_{g} -> S_{g}: nu * R_{g}"',
            f'd{g} = "R_{g} ->: mu * R_{g}"',
            f'a{g} = "S_{g} -> {f"S_{g + 1}" if g + 1 < count else ""}: mu * S_{g}"',
        ]
    return "\n".join(lines)
