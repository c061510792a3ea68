"""Random scenarios from the whole of the sliders' ranges."""

import numpy as np

import fracdash

BASES = ("wuhan-2020", "pakistan-2020", "indonesia-2021", "boarding-school-1978", {"model": "seir"})


def draw(seed):
    """Each slider is left alone, pushed to an end, or dropped anywhere along its length."""
    rng = np.random.default_rng(seed)
    base = fracdash.load(BASES[seed % len(BASES)])
    restless = rng.uniform(0.2, 1)

    def slide(value, low, high, log):
        if rng.random() > restless:
            return value
        place = rng.choice([0, 1, rng.random()], p=[0.1, 0.1, 0.8])
        if place == 0 and log:
            return 0.0
        return float(low * (high / low) ** place if log else low + (high - low) * place)

    while True:
        values = {
            p.name: slide(base.parameters[p.name], *p.range, p.scale == "log")
            for p in base.model.parameters
        }
        for name, value in base.initial.items():
            low = base.population / 10 if name == "S" else 1
            values[name] = slide(value, low, 10 * base.population, log=True)
        order = rng.choice([0.3, 1, rng.uniform(0.3, 1)], p=[0.1, 0.15, 0.75])
        operator = rng.choice(["abc", "caputo", "cf"], p=[0.6, 0.25, 0.15])
        days = rng.choice([base.days, rng.integers(1, 366)])
        try:
            moved = base.with_values(values)
        except fracdash.InputError:  # The draw broke a constraint, or left nobody alive.
            continue
        return moved.replace(order=float(order), operator=str(operator), days=int(days))
