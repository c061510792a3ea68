"""Do the intervals cover the truth, and how often is memory found where there is none?

Each outbreak is an SEIR epidemic under ABC with its own random β and seed, reported daily with
negative-binomial noise. The fit starts from values that know nothing of the truth.
"""

import argparse
from concurrent.futures import ProcessPoolExecutor
from statistics import median
from typing import Any

import numpy as np

import fracdash
from fracdash.core.inference.starts import unprejudiced

SEED = 1978
ORDERS = (0.85, 1.0)
DAYS, SIZE, SIGMA, GAMMA = 60, 20, 0.4, 0.25
FREE = ["beta", "E", "S", "order"]


def trial(order: float, index: int) -> dict[str, Any]:
    rng = np.random.default_rng([SEED, round(100 * order), index])
    truth = fracdash.load(
        {
            "model": "seir",
            "order": order,
            "days": DAYS,
            "parameters": {"beta": rng.uniform(0.6, 1.0), "sigma": SIGMA, "gamma": GAMMA},
            "initial": {"S": 50_000, "E": rng.uniform(10, 50), "I": 0},
            "tolerance": 1e-6,
        }
    )
    curve = fracdash.simulate(truth)["cases"][1:]
    counts, again = rng.negative_binomial(SIZE, SIZE / (SIZE + curve), (2, DAYS))
    data = {"days": list(range(1, DAYS + 1)), "values": counts.tolist(), "kind": "new"}
    options = {"free": FREE, "loss": "negative-binomial"}
    fit = fracdash.fit(
        unprejudiced(truth.replace(data=data, fit=options, tolerance=1e-3)), intervals=True
    )
    values = {name: truth.value(name) for name in FREE} | {"r0": truth.value("beta") / GAMMA}
    cover = {name: (fit.intervals[name], value) for name, value in values.items()}
    cover["curve"] = (np.array(fit.band["curve"])[:, 1:], curve)
    cover["new counts"] = (np.array(fit.band["counts"]), again)
    return {
        "covered": {k: np.mean((lo <= v) & (v <= hi)) for k, ((lo, hi), v) in cover.items()},
        "width": {
            k: np.median((hi - lo) / np.maximum(v, 1e-9)) for k, ((lo, hi), v) in cover.items()
        },
        "verdict": fit.memory["verdict"],
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--outbreaks", type=int, default=200, help="at each order")
    parser.add_argument("--processes", type=int)
    args = parser.parse_args()
    for order in ORDERS:
        with ProcessPoolExecutor(args.processes) as pool:
            trials = list(pool.map(trial, [order] * args.outbreaks, range(args.outbreaks)))
        print(f"\nδ = {order}, {len(trials)} outbreaks\n")
        print("| quantity | covered | median width, relative to the truth |\n| --- | --- | --- |")
        for name in trials[0]["covered"]:
            covered = np.mean([result["covered"][name] for result in trials])
            print(f"| {name} | {covered:.1%} | {median(t['width'][name] for t in trials):.1%} |")
        verdicts = [result["verdict"] for result in trials]
        print(
            "\n" + ", ".join(f"{v}: {verdicts.count(v)}" for v in sorted(set(verdicts))), flush=True
        )


if __name__ == "__main__":
    main()
