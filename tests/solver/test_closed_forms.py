"""`solve` against solutions that are known exactly, and against scipy at δ = 1."""

import math

import numpy as np
import pytest
from pymittagleffler import mittag_leffler
from scipy.integrate import solve_ivp
from scipy.optimize import brentq
from scipy.special import erfcx

from fracdash import InputError, SolverError, solve

TIMES = np.linspace(0, 5, 51)


def coefficients(operator, order, normalization="gamma"):
    scale = 1 - order + order / math.gamma(order) if normalization == "gamma" else 1
    return {
        "abc": ((1 - order) / scale, order / scale, order),
        "caputo": (0, 1, order),
        "cf": (1 - order, order, 1),
    }[operator]


def decay(k, times, *operator):
    a, b, alpha = coefficients(*operator)
    return mittag_leffler(-b * k * times**alpha / (1 + a * k), alpha, 1.0).real / (1 + a * k)


def test_the_worked_example():
    solution = solve(lambda t, y: -y, [1], [0, 5], order=0.8, tolerance=1e-8)
    assert solution.y[0] == pytest.approx([0.81603268, 0.10761222], abs=1e-8)


@pytest.mark.parametrize("tolerance", [1e-3, 1e-5, 1e-7])
@pytest.mark.parametrize("rate", [-0.4, 1, 1000])
@pytest.mark.parametrize("order", [0.3, 0.5, 0.8, 0.99, 1])
@pytest.mark.parametrize("operator", ["abc", "caputo", "cf"])
def test_linear_decay_and_growth(operator, order, rate, tolerance):
    exact = decay(rate, TIMES, operator, order)
    solution = solve(
        lambda t, y: -rate * y, [1], TIMES, order=order, operator=operator, tolerance=tolerance
    )
    assert solution.success
    assert np.abs(solution.y[0] - exact).max() <= tolerance * exact.max()


def test_half_order_is_the_scaled_error_function_over_a_long_horizon():
    times = np.linspace(0, 3650, 366)
    solution = solve(lambda t, y: -y, [1], times, order=0.5, operator="caputo", tolerance=1e-6)
    assert solution.y[0] == pytest.approx(erfcx(np.sqrt(times)), abs=1e-6)


def test_normalization_one():
    solution = solve(lambda t, y: -y, [1], TIMES, order=0.6, normalization="one", tolerance=1e-6)
    assert solution.y[0] == pytest.approx(decay(1, TIMES, "abc", 0.6, "one"), abs=1e-6)


@pytest.mark.parametrize("operator", ["abc", "caputo", "cf"])
def test_a_nonlinear_equation_with_a_known_rough_solution(operator):
    a, b, alpha = coefficients(operator, 0.6)

    def exact(t):  # Where f = √t
        return 1 + a * t**0.5 + b * math.gamma(1.5) / math.gamma(1.5 + alpha) * t ** (0.5 + alpha)

    def f(t, y):
        return t**0.5 + exact(t) ** 3 - y**3

    solution = solve(f, [1], TIMES, order=0.6, operator=operator, tolerance=1e-5)
    assert np.abs(solution.y[0] - exact(TIMES)).max() <= 1e-5 * exact(5)


@pytest.mark.parametrize("operator", ["abc", "caputo", "cf"])
def test_order_one_is_the_ordinary_equation(operator):
    def van_der_pol(t, y):
        return [y[1], 3 * (1 - y[0] ** 2) * y[1] - y[0] + math.sin(t)]

    times = np.linspace(0, 20, 101)
    exact = solve_ivp(van_der_pol, (0, 20), [2, 0], "DOP853", times, rtol=1e-11, atol=1e-11).y
    solution = solve(van_der_pol, [2, 0], times, operator=operator, tolerance=1e-6)
    assert (np.abs(solution.y - exact).max(axis=1) <= 1e-6 * np.abs(exact).max(axis=1)).all()


@pytest.mark.parametrize("order", [0.3, 0.5, 0.7])
def test_the_jump_takes_the_root_with_people_in_it(order):
    def sir(t, y):
        infections = 2.5 * y[0] * y[1] / 1000
        return [-infections, infections - 0.45 * y[1], 0.45 * y[1]]

    a = coefficients("abc", order)[0]

    def imbalance(infected):
        susceptible = 999 / (1 + a * 2.5 * infected / 1000)
        return 1 + a * sir(0, [susceptible, infected])[1] - infected

    jumped = solve(sir, [999, 1, 0], [0, 1], order=order).y[1, 0]
    assert jumped == pytest.approx(brentq(imbalance, 1e-9, 1000), rel=1e-7)


def test_a_solution_that_blows_up_says_where():
    with pytest.raises(SolverError, match="grows without bound") as failure:
        solve(lambda t, y: y**2, [1], [0, 2])  # y = 1/(1 - t)
    assert float(str(failure.value).split()[3]) == pytest.approx(1, abs=0.01)


def test_a_jump_with_no_root_says_what_to_try():
    with pytest.raises(SolverError, match=r"jump.*Caputo"):
        solve(lambda t, y: 1 + y**2, [1], [0, 1], order=0.5)


@pytest.mark.parametrize(
    ("field", "value"),
    [
        ("order", 0),
        ("order", 1.2),
        ("order", math.nan),
        ("operator", "riesz"),
        ("method", "euler"),
        ("tolerance", 0),
        ("t", [0, 2, 1]),
        ("t", [-1, 1]),
        ("y0", [math.nan]),
        ("y0", [1j]),
        ("f", lambda t, y: [1, 2]),
        ("f", lambda t, y: 1j * y),
        ("f", lambda t, y: None),
        ("f", 3),
        ("order", "0.9"),
        ("tolerance", None),
        ("step", "fine"),
    ],
)
def test_bad_arguments_are_named(field, value):
    with pytest.raises(InputError, match=field) as refusal:
        solve(**{"f": lambda t, y: -y, "y0": [1], "t": [0, 1], field: value})
    assert refusal.value.field == field
