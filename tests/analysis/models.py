"""Models whose equilibria and R0 are known in closed form."""

import json

import fracdash


def scenario(compartments, parameters, infections, flows, observables=None, **settings):
    """Each argument is a table of the model file. Lists of flows are labelled by their place."""
    tables = {
        "compartments": compartments,
        "parameters": parameters,
        "infections": {f"Route {i + 1}": text for i, text in enumerate(infections)},
        "flows": {f"Flow {i + 1}": text for i, text in enumerate(flows)},
    }
    lines = [
        f"[{name}]\n" + "".join(f'"{key}" = {json.dumps(value)}\n' for key, value in table.items())
        for name, table in tables.items()
    ]
    lines += [f"[observables]\n{observables}"] if observables else []
    return fracdash.load({"model": {"toml": "".join(lines)}, **settings})


def births(beta=0.5, inflow="mu * N", infection="beta * S * I / N", more=(), **settings):
    """SIR with births and deaths: R0 = beta / (gamma + mu) = 4 beta."""
    return scenario(
        {"S": 990, "I": 10, "R": 0},
        {"beta": beta, "gamma": 0.2, "mu": 0.05},
        [f"S -> I: {infection}"],
        [f"-> S: {inflow}", "I -> R: gamma * I", *(f"{c} ->: mu * {c}" for c in "SIR"), *more],
        **settings,
    )


def leaky_vaccine(beta):
    """SIS with a leaky vaccine, whose branch bends back (Kribs-Zaleta and Velasco-Hernández)."""
    return scenario(
        {"S": 900, "V": 0, "I": 100},
        {"beta": beta, "leak": 0.1, "phi": 0.1, "theta": 0.01, "gamma": 1},
        ["S -> I: beta * S * I / N", "V -> I: leak * beta * V * I / N"],
        ["S -> V: phi * S", "V -> S: theta * V", "I -> S: gamma * I"],
    )


def mosquitoes():
    return scenario(
        {"S": 990, "I": 10, "U": 5000, "W": 0},
        {"b": 0.1, "c": 0.2, "gamma": 0.1, "m": 0.1},
        ["S -> I: b * S * W / 1000", "U -> W: c * U * I / 1000"],
        ["I -> S: gamma * I", "W -> U: m * W"],
    )


def relapse():
    return scenario(
        {"S": 990, "I": 10, "L": 0, "D": 0},
        {"beta": 0.5, "gamma": 0.2, "r": 0.1, "mu": 0.05, "Pi": 50},
        ["S -> I: beta * S * I / N"],
        ["-> S: Pi", "I -> L: gamma * I", "L -> I: r * L", *(f"{c} -> D: mu * {c}" for c in "SIL")],
    )


def split_entry():
    return scenario(
        {"S": 990, "I": 10, "A": 0, "R": 0},
        {"beta": 0.5, "p": 0.7, "q": 0.4, "gamma": 0.2, "eta": 0.25},
        ["S -> I: p * beta * S * (I + q * A) / N", "S -> A: (1 - p) * beta * S * (I + q * A) / N"],
        ["I -> R: gamma * I", "A -> R: eta * A"],
    )


def stages(count, tangled=False):
    """SIRS whose infection has `count` stages. Tangled, cases also go back and skip ahead."""
    names = [f"I{k}" for k in range(count)]
    flows = [f"{a} -> {b}: k * {a}" for a, b in zip(names, [*names[1:], "R"], strict=True)]
    if tangled:
        flows += [f"{a} -> {names[(7 * i + 3) % count]}: w * {a}" for i, a in enumerate(names)]
    return scenario(
        {"S": 990, **dict.fromkeys(names, 0), "I0": 10, "R": 0},
        {"beta": 0.5, "k": count / 5, "w": 0.02},
        [f"S -> I0: beta * S * ({' + '.join(names)}) / N"],
        [*flows, "R -> S: w * R"],
    )
