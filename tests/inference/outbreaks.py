"""Small scenarios with inline reports."""

import numpy as np

import fracdash

SEIR = {
    "model": "seir",
    "days": 50,
    "parameters": {"beta": 0.9, "sigma": 0.4, "gamma": 0.25},
    "initial": {"S": 20_000, "E": 10, "I": 0},
}


def reporting(values, kind="new", base=SEIR, days=None, **data):
    days = list(range(1, len(values) + 1)) if days is None else days
    data = {"days": days, "values": list(values), "kind": kind, **data}
    return fracdash.load({**base, "data": data})


def outbreak(seed, free, *, order=1.0, points=50, loss="poisson", **changes):
    """Poisson counts from the SEIR model, in a scenario that still holds the true values."""
    truth = {**SEIR, "order": order, **changes}
    counts = np.random.default_rng(seed).poisson(fracdash.simulate(truth)["cases"][1 : points + 1])
    return reporting(counts.tolist(), base={**truth, "fit": {"free": free, "loss": loss}})


def kinds(result):
    return {note["kind"] for note in result.notes}
