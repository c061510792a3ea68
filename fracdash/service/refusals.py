"""The server's own reasons to give no answer. Both carry a message meant for the user.

Neither is an InputError or a SolverError, which an analysis may take for a result, and cache.
"""


class Refusal(Exception):
    """A valid request that costs more than this server allows."""


class Unavailable(Refusal):
    """A passing one: the same request may succeed in a moment."""
