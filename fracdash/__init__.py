"""Fractional-order epidemic models. What this module exports is the whole public API."""

from fracdash.api import analyze, backtest, fit, forecast, simulate, simulate_many, with_cases
from fracdash.core.errors import InputError, SolverError
from fracdash.core.solver.ivp import solve
from fracdash.io.cases import read_cases
from fracdash.io.scenarios import load

__all__ = [
    "InputError",
    "SolverError",
    "analyze",
    "backtest",
    "fit",
    "forecast",
    "load",
    "read_cases",
    "simulate",
    "simulate_many",
    "solve",
    "with_cases",
]
