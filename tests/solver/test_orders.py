"""Each method's rate of convergence, and the papers' schemes against their own formulas."""

import math

import numpy as np
import pytest
from scipy.special import erfcx

from fracdash import SolverError, solve
from fracdash.core.solver import Operator, Piece, Problem, Segment
from fracdash.core.solver.adams import refine
from fracdash.core.solver.rule import radau

ABC_AT_5 = 0.10761222  # f = -y under ABC at δ = 0.8, from the Mittag-Leffler function


def at_5(method, step, order, operator="abc"):
    options = {"method": method, "step": step, "order": order, "operator": operator}
    return solve(lambda t, y: -y, [1], [0, 5], **options).y[0, -1]


@pytest.mark.parametrize(
    ("method", "operator", "order", "exact", "rate"),
    [
        ("adams-bashforth", "abc", 0.8, ABC_AT_5, 1),  # The term a f lags a step.
        ("adams-bashforth", "caputo", 0.5, erfcx(5**0.5), 1.5),  # The start is like t^α.
        ("adams-bashforth", "abc", 1, math.exp(-5), 2),
        ("two-step", "abc", 1, math.exp(-5), 2),
    ],
)
def test_fixed_step_orders(method, operator, order, exact, rate):
    coarse, fine = (abs(at_5(method, step, order, operator) - exact) for step in (0.01, 0.0025))
    assert math.log(coarse / fine, 4) == pytest.approx(rate, abs=0.1)


@pytest.mark.parametrize(("step", "error"), [(0.1, 3.49e-4), (0.01, 3.16e-5)])
def test_adams_bashforth_has_its_known_errors(step, error):
    assert abs(at_5("adams-bashforth", step, 0.8) - ABC_AT_5) == pytest.approx(error, rel=3e-3)


def test_adams_bashforth_by_blocks_is_the_printed_sum():
    order, step, count = 0.85, 0.02, 300
    scale = 1 - order + order / math.gamma(order)
    a, b = (1 - order) / scale, order / scale
    y, f = [0.1], []
    for n in range(count):
        f.append(y[n] * (1 - y[n]))
        total = 0
        for m in range(n + 1):
            k = n - m
            u = (k + 1) ** order * (k + 2 + order) - k**order * (k + 2 + 2 * order)
            v = (k + 1) ** (order + 1) - k**order * (k + 1 + order)
            total += u * f[m] - v * f[max(m - 1, 0)]
        y.append(0.1 + a * f[n] + b * step**order / math.gamma(order + 2) * total)
    times = step * np.arange(count + 1)
    options = {"order": order, "method": "adams-bashforth", "step": step}
    assert solve(lambda t, y: y * (1 - y), [0.1], times, **options).y[0] == pytest.approx(y, 1e-10)


def test_two_step_misses_the_solution_below_order_one_and_reports_by_how_much():
    solution = solve(lambda t, y: -y, [1], [0, 5], order=0.8, method="two-step", step=0.001)
    assert solution.y[0, -1] == pytest.approx(0.10424, abs=1e-5)
    assert solution.error == pytest.approx((ABC_AT_5 - 0.10424) / 0.81603268, rel=0.01)


@pytest.mark.parametrize("step", [0.1, 0.001])
def test_the_explicit_scheme_diverges_at_any_step_once_rates_are_fast(step):
    with pytest.raises(SolverError, match=r"diverges.*adams method"):
        solve(lambda t, y: -8 * y, [1], [0, 5], order=0.8, method="adams-bashforth", step=step)


class Manufactured:
    """Its Caputo solution of order 0.6 is 1 + t^8.6, along which f is smooth."""

    def linearize(self, t, y):
        source = math.gamma(9.6) / math.gamma(9) * t**8 + 1 + t**8.6
        return source[:, None] - y, -np.ones((*y.shape, 1))


@pytest.mark.parametrize("stages", [4, 5])
def test_adams_converges_as_the_step_to_the_power_of_stages_plus_alpha(stages):
    def error(count):
        rule, segment = radau(stages), Segment(0.0, Manufactured())
        problem = Problem(np.ones((1, 1)), [Operator("caputo", 0.6)], [segment], np.ones(1), [0])
        mesh = Piece(
            segment, np.full(count, 1 / count), rule.dense, np.ones((1, count, stages + 1, 1))
        )
        (piece,) = refine(problem, rule, [mesh])
        return piece.node_values[0, :, 0] - 1 - piece.node_times**8.6

    coarse, fine = (np.abs(error(count)).max() for count in (8, 16))
    assert math.log2(coarse / fine) == pytest.approx(stages + 0.6, abs=0.3)
