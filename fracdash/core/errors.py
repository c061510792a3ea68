"""The two ways a request can fail. Both carry a message meant for the user."""


class InputError(ValueError):
    """Input that cannot be used. `field` is its path in a scenario, or the option to set."""

    def __init__(self, message: str, field: str | None = None) -> None:
        super().__init__(message)
        self.field = field


class SolverError(RuntimeError):
    """A run that gave no finite solution. The message says why, and what to try."""
