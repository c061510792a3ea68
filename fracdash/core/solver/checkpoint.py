"""A caller's way to pause or end a long solve."""

from collections.abc import Callable
from contextvars import ContextVar

checkpoint: ContextVar[Callable[[], None]] = ContextVar("checkpoint", default=lambda: None)
"""Called once a step. Whatever it raises, bar SolverError, reaches the caller."""
