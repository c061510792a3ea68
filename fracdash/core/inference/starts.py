"""Starting values that come from the reports alone."""

import datetime as dt
import math
from typing import Any

import numpy as np

from fracdash.core.analysis.reproduction import effective_reproduction
from fracdash.core.arrays import Array
from fracdash.core.errors import InputError
from fracdash.core.inference.fit import objective_for, require_cases
from fracdash.core.inference.objective import Objective, freeing
from fracdash.core.inference.observations import observations, reports_of
from fracdash.core.inference.search import sobol
from fracdash.core.scenario import MAX_DAYS, Scenario

_CANDIDATES = 128
_RT_RANGE = (0.7, 10.0)


def starting_scenario(scenario: Scenario, population: float) -> Scenario:
    """The scenario's model, set up for its reports and this population, and ready to fit.

    The start, the horizon, the initial state, the interventions and the fit's options are replaced.
    """
    if not 1 <= population <= 1e11:
        raise InputError("The population must be from 1 to 100 billion.", "population")
    model = scenario.model
    pool, seed = _pool(scenario), _seed(scenario)
    if pool is None or seed is None:
        raise InputError(
            "This model has no susceptible and infected compartments to set up. Set its initial "
            "values by hand.",
            "model",
        )
    initial = dict.fromkeys(model.compartment_names, 0.0) | {pool: population, seed: 1.0}
    placed = _around_reports(scenario.replace(interventions=[], fit={}, initial=initial))
    observed = observations(placed)
    if (
        observed.counts.max(initial=0) if observed.is_stock else observed.counts.sum()
    ) > population:
        raise InputError(
            f"The reports count more people than the population of {population:,.0f}. Check the "
            "population, and whether the counts are new or cumulative.",
            "population",
        )
    # Few outbreaks end because a whole country runs out of susceptibles: `reporting` sets the scale.
    free = [name for name in (_transmission(placed), seed, "reporting", "order") if name]
    loss = "negative-binomial" if (observed.counts % 1 == 0).all() else "least-squares"
    options = {"free": free[: max(len(observed) - 1, 1)], "loss": loss}
    rough = unprejudiced(placed.replace(order=1.0, reporting=1.0, fit=options))
    classical = Objective(freeing(rough, [name for name in rough.fit.free if name != "order"]))
    values = classical.values(classical.minimize(classical.position(rough)).x)
    values = {name: float(f"{value:.4g}") for name, value in values.items()}
    return rough.with_values(
        values | {pool: max(population - values.get(seed, 1.0), population / 2)}
    )


def covering_reports(scenario: Scenario) -> Scenario:
    """With the horizon lengthened to the last report, as far as the limit allows."""
    last = observations(scenario, horizon=MAX_DAYS).ends.max(initial=0)
    return scenario.replace(days=max(scenario.days, int(last)))


def unprejudiced(scenario: Scenario) -> Scenario:
    """Free values chosen afresh from the model's defaults and the reports, whatever they were."""
    neutral = scenario.with_values(_defaults(scenario))
    objective = objective_for(neutral)
    counts = objective.observed.counts
    candidates = [_draw(neutral, counts, row) for row in sobol(_CANDIDATES, 3)]
    seeds = [c.name for c in neutral.model.compartments if c.infected and c.name in objective.names]
    early = np.cumsum(counts) <= max(counts.sum() / 10, counts[counts > 0][0])

    def trial() -> tuple[list[Scenario | None], Array]:
        scenarios = [_bounded(objective, values) for values in candidates]
        return scenarios, objective.expected(scenarios)

    scenarios, expected = trial()
    if seeds:  # Early counts are proportional to the number first infected, so match them.
        for values, row in zip(candidates, expected, strict=True):
            ratio = counts[early].sum() / max(np.nan_to_num(row[early].sum()), 1e-12)
            most = values.get(_pool(neutral) or "", neutral.population) / 10
            values.update({name: min(values[name] * ratio, most) for name in seeds})
        scenarios, expected = trial()
    # The square root evens out the noise of counts, so that both the tails and the peak matter.
    misfit = np.sum((np.sqrt(np.abs(expected)) - np.sqrt(counts)) ** 2, axis=1)
    best = scenarios[int(np.nan_to_num(misfit, nan=np.inf).argmin())] or neutral
    return scenario.with_values({name: best.value(name) for name in objective.names})


def _defaults(scenario: Scenario) -> dict[str, float]:
    model = scenario.model
    defaults = {p.name: p.default for p in model.parameters}
    defaults |= {c.name: 1.0 if c.infected else c.default for c in model.compartments}
    values = {}
    for name in scenario.fit.free:
        low, high = scenario.fit.bounds.get(name, scenario.valid_range(name))
        values[name] = min(max(defaults.get(name, 1.0), low), high)
    return values


def _draw(scenario: Scenario, counts: Array, shares: Array) -> dict[str, float]:
    """Free values at these shares of wide logarithmic ranges of size, reporting and growth."""
    values = {name: scenario.value(name) for name in scenario.fit.free}
    size, pool = float(counts.sum()) / 4, _pool(scenario)
    if pool in values:
        values[pool] = size / scenario.reporting * 400 ** shares[0]
    if "reporting" in values:
        values["reporting"] = (
            min(size / max(values.get(pool or "", scenario.population), 1), 1) ** shares[1]
        )
    if (name := _transmission(scenario)) in values:
        sized = scenario.with_values({pool: values[pool]}) if pool in values else scenario
        target = _RT_RANGE[0] * (_RT_RANGE[1] / _RT_RANGE[0]) ** shares[2]
        values[name] *= target / _initial_rt(sized)
    return values


def _bounded(objective: Objective, values: dict[str, float]) -> Scenario | None:
    return objective.scenario_at(
        np.array([axis.to_x(values[axis.name]) for axis in objective.axes])
    )


def _pool(scenario: Scenario) -> str | None:
    return next(iter(scenario.model.susceptible), None)


def _seed(scenario: Scenario) -> str | None:
    return next((c.name for c in scenario.model.compartments if c.infected and c.people), None)


def _initial_rt(scenario: Scenario) -> float:
    state = np.array([list(scenario.initial.values())])
    return float(effective_reproduction(scenario, np.zeros(1), state)[0])


def _transmission(scenario: Scenario) -> str | None:
    """The parameter that raises Rt most, in proportion."""
    base, gains = _initial_rt(scenario), {}
    for name, value in scenario.parameters.items():
        try:
            gain = base - _initial_rt(scenario.with_values({name: 0.99 * value}))
        except InputError:
            continue
        if gain > 0:
            gains[name] = round(gain / base, 9)
    return max(gains, key=lambda name: gains[name], default=None)


def _around_reports(scenario: Scenario) -> Scenario:
    """Day 0 just before the first case in the window, and the horizon at the last report."""
    data = reports_of(scenario)
    changes: dict[str, Any] = {}
    if data.dates is not None:
        inside = [day for day in data.dates if data.first is None or day >= data.first]
        # A year's margin lets the first report's period in, however long it is.
        changes["start"] = (inside or data.dates)[0] - dt.timedelta(days=366)
    observed = observations(scenario.replace(**changes), horizon=math.inf)
    require_cases(observed)
    first = 0
    if data.dates is not None:
        first = int(observed.starts[observed.counts > 0][0])
        changes["start"] += dt.timedelta(days=first)
    days = max(int(observed.ends[-1]) - first, 1)
    if days > MAX_DAYS:
        raise InputError(
            f"The reports span {days:,} days, and the longest horizon is {MAX_DAYS:,}. Narrow the "
            "window.",
            "data",
        )
    return scenario.replace(**changes, days=days)
