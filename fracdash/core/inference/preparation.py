"""A scenario set up for a user's reports, so that the first fit works with no tuning."""

import datetime as dt
import math
from typing import Any

import numpy as np

from fracdash.core.errors import InputError
from fracdash.core.inference.fit import require_cases
from fracdash.core.inference.objective import Objective, freeing
from fracdash.core.inference.observations import observations, reports_of
from fracdash.core.inference.starts import pool_of, transmission_of, unprejudiced
from fracdash.core.plans import LATEST_DAY
from fracdash.core.scenario import MAX_DAYS, Scenario

_EXTRA_RATES = 2
_RATE_REACH = 4.0  # Left unbounded, a poor model is mended by an illness that lasts hours.
_PLAINLY_BETTER = 10.0  # In deviance: about p = 0.002.


def starting_scenario(scenario: Scenario, population: float) -> Scenario:
    """The scenario's model, set up for its reports and this population, and ready to fit.

    The start, the horizon, the initial state and the fit's options are replaced. Interventions
    keep their dates.
    """
    if not 1 <= population <= 1e11:
        raise InputError("The population must be from 1 to 100 billion.", "population")
    model = scenario.model
    pool, seed = pool_of(scenario), _seed(scenario)
    if pool is None or seed is None:
        raise InputError(
            "This model has no susceptible and infected compartments to set up. Set its initial "
            "values by hand.",
            "model",
        )
    initial = dict.fromkeys(model.compartment_names, 0.0) | {pool: population, seed: 1.0}
    placed = _around_reports(scenario.replace(fit={}, initial=initial))
    observed = observations(placed)
    if (
        observed.counts.max(initial=0) if observed.is_stock else observed.counts.sum()
    ) > population:
        raise InputError(
            f"The reports count more people than the population of {population:,.0f}. Check the "
            "population, and whether the counts are new or cumulative.",
            "population",
        )
    # Few series count every infection in a population, so `reporting` sets the scale.
    free = [name for name in (transmission_of(placed), seed, "reporting") if name]
    options = {
        "free": free[: max(len(observed) - 2, 1)],
        "bounds": {"reporting": (0, 1)},
        "loss": "negative-binomial" if (observed.counts % 1 == 0).all() else "least-squares",
    }
    rough = _with_needed_rates(unprejudiced(placed.replace(order=1.0, reporting=1.0, fit=options)))
    values = {name: float(f"{rough.value(name):.4g}") for name in rough.fit.free}
    values[pool] = max(population - rough.initial[seed], population / 2)
    return freeing(rough.with_values(values), [*rough.fit.free, "order"])


def _with_needed_rates(scenario: Scenario) -> Scenario:
    """Roughly fitted, with a further rate freed wherever its value plainly misses the reports."""
    objective = Objective(scenario)
    best = objective.minimize(objective.position(scenario))
    for _ in range(_EXTRA_RATES):
        fitted = objective.scenario.with_values(objective.values(best.x))
        held = [p.name for p in fitted.model.parameters if p.is_rate and fitted.value(p.name) > 0]
        held = [name for name in held if name not in objective.names]
        if (
            not held
            or not math.isfinite(best.deviance)
            or len(objective.observed) < 3 * len(best.x) + 3
        ):
            break
        name = _most_wanted(fitted, held, best.spread)
        value, (low, high) = fitted.value(name), fitted.valid_range(name)
        near = {name: (max(value / _RATE_REACH, low), min(value * _RATE_REACH, high))}
        wider = Objective(freeing(fitted, [*objective.names, name], near))
        better = wider.minimize(wider.position(fitted))
        if better.deviance > best.deviance - _PLAINLY_BETTER:
            break
        objective, best = wider, better
    return objective.scenario.with_values(objective.values(best.x))


def _most_wanted(scenario: Scenario, held: list[str], spread: float) -> str:
    """The held value whose freeing would help most, to first order."""
    free = len(scenario.fit.free)
    objective = Objective(freeing(scenario, [*scenario.fit.free, *held]))
    rows, moves = objective.linearize(objective.position(scenario), range(free + len(held)))
    slopes, residuals = (
        objective.jacobian(rows, moves, spread),
        objective.residuals(rows, spread)[0],
    )

    def left(name: str) -> float:
        columns = slopes[:, [*range(free), free + held.index(name)]]
        # The ridge stops a value with almost no effect from promising much by a huge move.
        step = np.linalg.solve(columns.T @ columns + np.eye(free + 1), columns.T @ residuals)
        return float(np.sum((residuals - columns @ step) ** 2))

    return min(held, key=left)


def covering_reports(scenario: Scenario) -> Scenario:
    """With the horizon lengthened to the last report, as far as the limit allows."""
    last = observations(scenario, horizon=MAX_DAYS).ends.max(initial=0)
    return scenario.replace(days=max(scenario.days, int(last)))


def _seed(scenario: Scenario) -> str | None:
    return next((c.name for c in scenario.model.compartments if c.infected and c.people), None)


def _around_reports(scenario: Scenario) -> Scenario:
    """Day 0 just before the first case in the window, and the horizon at the last report."""
    data = reports_of(scenario)
    changes: dict[str, Any] = {}
    if data.dates is not None:
        first_date = data.first if isinstance(data.first, dt.date) else dt.date.min
        inside = [day for day in data.dates if day >= first_date]
        # A year's margin lets the first report's period in, however long it is.
        changes["start"] = (inside or data.dates)[0] - dt.timedelta(days=366)
    observed = observations(scenario.replace(**changes), horizon=math.inf)
    require_cases(observed)
    first = 0
    if data.dates is not None:
        first = int(observed.starts[observed.counts > 0][0])
        changes["start"] += dt.timedelta(days=first)
    days = max(int(observed.ends[-1]) - first, 1)
    if scenario.start is not None and "start" in changes:
        later = (changes["start"] - scenario.start).days
        changes["interventions"] = [
            change.to_dict() | {"day": min(max(change.day - later, 0), LATEST_DAY)}
            for change in sorted(scenario.interventions, key=lambda change: change.day)
        ]
    if days > MAX_DAYS:
        raise InputError(
            f"The reports span {days:,} days, and the longest horizon is {MAX_DAYS:,}. Narrow the "
            "window.",
            "data",
        )
    return scenario.replace(**changes, days=days)
