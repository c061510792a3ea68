"""Profile likelihoods (Raue et al. 2009): the best fit with one quantity held at each value."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from fracdash.core.arrays import Array
from fracdash.core.inference.curvature import Curvature, log_r0
from fracdash.core.inference.objective import Objective, Point

_STEPS = 40
_REFINEMENTS = 8
_STRIDE = 0.6  # The rise in √deviance to aim for in a step. A 95% interval ends near 2.
_LONGEST_STEP = 3.0
_R0_REACH = math.log(1000)


class Quantity(ABC):
    """Something to profile, as a coordinate u of the search space."""

    name: str
    limits: tuple[float, float]
    gradient: Array

    @abstractmethod
    def of(self, point: Point) -> float: ...

    @abstractmethod
    def value(self, u: float) -> float: ...

    @abstractmethod
    def best_at(self, u: float, guess: Array) -> Point:
        """The best fit with the quantity at, or close to, u."""


class FreeValue(Quantity):
    def __init__(self, objective: Objective, index: int) -> None:
        self._objective, self._index = objective, index
        self.name = objective.axes[index].name
        self.limits = objective.low[index], objective.high[index]
        self.gradient = np.eye(len(objective.axes))[index]

    def of(self, point: Point) -> float:
        return float(point.x[self._index])

    def value(self, u: float) -> float:
        return self._objective.axes[self._index].to_value(u)

    def best_at(self, u: float, guess: Array) -> Point:
        return self._objective.minimize(np.where(self.gradient, u, guess), hold=[self._index])


class Reproduction(Quantity):
    """log R0, held by a spring. The optimum under any spring lies on the profile, at its own R0."""

    name = "r0"

    def __init__(self, objective: Objective, best: Point, local: Curvature) -> None:
        self._objective = objective
        self.gradient = local.r0_gradient
        self.limits = self.of(best) - _R0_REACH, self.of(best) + _R0_REACH
        self._stiffness = 10 / min(local.error_along(self.gradient), 0.2)

    def of(self, point: Point) -> float:
        scenario = self._objective.scenario_at(point.x)
        return math.nan if scenario is None else log_r0(scenario)

    def value(self, u: float) -> float:
        return math.exp(u)

    def best_at(self, u: float, guess: Array) -> Point:
        return self._objective.minimize(guess, penalty=lambda s: self._stiffness * (log_r0(s) - u))


@dataclass(frozen=True)
class Profile:
    """A 95% interval, and the curve that gives it."""

    name: str
    low: float
    high: float
    open_ends: tuple[bool, bool]
    """Whether each end is only a bound, or where the search stopped: the data allow more."""
    values: tuple[float, ...]
    rises: tuple[float, ...]
    """-2 log L above its minimum, at each of `values`."""
    threshold: float


class Profiler:
    """Walks profiles out from the optimum. A point found on one counts as evidence for all."""

    def __init__(self, objective: Objective, best: Point, local: Curvature) -> None:
        self.best = best
        self.points = [best]
        self._local = local
        self._paths: dict[str, list[tuple[float, float]]] = {}

    def rise(self, point: Point) -> float:
        return max(point.deviance - self.best.deviance, 0.0)

    def end(self, quantity: Quantity, side: int, threshold: float) -> tuple[float, bool]:
        """Where the profile passes the threshold on this side (-1 or 1), and if it never does."""
        origin = quantity.of(self.best)
        self._paths.setdefault(quantity.name, [(origin, 0.0)])
        edge, limit = math.sqrt(threshold), quantity.limits[side > 0]
        error = max(self._local.error_along(quantity.gradient), 1e-9)
        slope = self._local.covariance @ quantity.gradient / error**2  # dx/du along the ridge
        inner, step = self.best, min(_STRIDE * error, 0.3)
        for _ in range(_STEPS):
            here = quantity.of(inner)
            target = min(here + step, limit) if side > 0 else max(here - step, limit)
            if side * (target - here) < 1e-3 * min(step, error):
                return here, True
            outer = self._fit(quantity, target, edge, inner.x + (target - here) * slope, inner.x)
            if self._height(outer) > edge:
                inner, outer, crossing = self._refine(quantity, inner, outer, target, edge)
                # A local search can lose the ridge, and would end the interval too soon.
                rival = self.furthest(quantity, side, threshold)
                if side * (quantity.of(rival) - crossing) <= 0.02 * abs(crossing - origin):
                    self.plot(quantity, outer)
                    return crossing, not math.isfinite(outer.deviance)
                inner = rival
                self.plot(quantity, inner)
                continue
            moved = quantity.of(outer) - here
            self.plot(quantity, outer)
            if side * moved < 0.05 * abs(target - here):  # The bounds let it go no further.
                return side * max(side * here, side * quantity.of(outer)), True
            gain = max(self._height(outer) - self._height(inner), 0.0)
            step = min(step * np.clip(_STRIDE / (gain + 1e-9), 0.5, 3.0), _LONGEST_STEP)
            inner, slope = outer, (outer.x - inner.x) / moved
        return quantity.of(inner), True

    def plot(self, quantity: Quantity, point: Point) -> None:
        """Add a point to the quantity's curve."""
        if math.isfinite(point.deviance):
            self._paths[quantity.name].append((quantity.of(point), self.rise(point)))

    def furthest(self, quantity: Quantity, side: int, threshold: float) -> Point:
        """The acceptable point, of all found so far, that lies furthest on this side."""
        inside = [point for point in self.points if self.rise(point) <= threshold]
        return max(inside, key=lambda p: np.nan_to_num(side * quantity.of(p), nan=-np.inf))

    def profile(
        self, quantity: Quantity, ends: Iterable[tuple[float, bool]], threshold: float
    ) -> Profile:
        (low, low_open), (high, high_open) = ends
        path = sorted(dict(self._paths[quantity.name]).items())
        return Profile(
            quantity.name,
            quantity.value(low),
            quantity.value(high),
            (low_open, high_open),
            tuple(quantity.value(u) for u, _ in path),
            tuple(rise for _, rise in path),
            threshold,
        )

    def _height(self, point: Point) -> float:
        """√deviance, which is close to a straight line in u."""
        return math.sqrt(self.rise(point))

    def _fit(self, quantity: Quantity, u: float, edge: float, *guesses: Array) -> Point:
        """From the first guess, and from the others only if that ends well outside the interval."""
        found = []
        for guess in guesses:
            found.append(quantity.best_at(u, guess))
            if self._height(found[-1]) < edge + 2 * _STRIDE:
                break
        self.points.append(min(found, key=lambda point: point.deviance))
        return self.points[-1]

    def _refine(
        self, quantity: Quantity, inner: Point, outer: Point, far: float, edge: float
    ) -> tuple[Point, Point, float]:
        """Close in on the crossing. Returns a point inside, one outside, and the crossing."""
        shown = outer
        for attempt in range(_REFINEMENTS + 1):
            near, below = quantity.of(inner), self._height(inner)
            above = self._height(outer)
            if math.isfinite(above) and math.isfinite(quantity.of(outer)):
                far = quantity.of(outer)
            share = (edge - below) / (above - below)
            straight = min(edge - below, above - edge) < 0.1 and above - below < 2 * _STRIDE
            if straight or attempt == _REFINEMENTS:
                break
            share = float(np.clip(share, 0.2, 0.8)) if math.isfinite(above) else 0.5
            target = near + share * (far - near)
            middle = self._fit(
                quantity, target, edge, inner.x + share * (outer.x - inner.x), inner.x
            )
            if self._height(middle) <= edge:
                inner = middle
                self.plot(quantity, inner)
            else:
                outer, far = middle, target
                shown = outer if not self._height(shown) < edge + 2 * _STRIDE else shown
        return inner, shown, near + share * (far - near)
