"""Solvers for y = y0 + a f(t, y) + b I^α[f](t). They know nothing of epidemics."""

from fracdash.core.solver.methods import METHODS, Result, integrate
from fracdash.core.solver.operators import Operator
from fracdash.core.solver.problem import Field, Problem, Segment
from fracdash.core.solver.trajectory import Piece

__all__ = ["METHODS", "Field", "Operator", "Piece", "Problem", "Result", "Segment", "integrate"]
