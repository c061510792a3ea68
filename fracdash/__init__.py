"""Fractional-order epidemic models."""

from fracdash.core.errors import InputError, SolverError
from fracdash.core.solver.ivp import solve

__all__ = ["InputError", "SolverError", "solve"]
