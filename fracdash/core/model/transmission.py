"""The parameters that set the level of transmission, found from the flows marked as infections."""

import math
from collections import Counter
from collections.abc import Mapping

import sympy

from fracdash.core.model.model import Model


def transmission_parameters(model: Model) -> tuple[str, ...]:
    """Parameters which, scaled together, scale each infection flow once, as far as any do.

    In beta I + l beta H + beta_p P they are beta and beta_p. With l too, H would be scaled twice.
    """
    rates = [flow.rate for flow in model.flows if flow.infection]
    uses = Counter(
        node.name for rate in rates for node in sympy.preorder_traversal(rate) if node.is_Symbol
    )
    elsewhere = {s.name for f in model.flows if not f.infection for s in f.rate.free_symbols}
    # Last come those with another job, then shares and probabilities, then the less used.
    ranked = sorted(
        model.parameters,
        key=lambda p: (p.name in elsewhere, math.isfinite(p.valid[1]), -uses[p.name]),
    )
    ranks = {parameter.name: rank for rank, parameter in enumerate(ranked)}
    found = {name for rate in rates for name in _scaling(rate, ranks)}
    return tuple(name for name in model.parameter_names if name in found)


def _scaling(rate: sympy.Expr, ranks: Mapping[str, int]) -> set[str]:
    """The best-ranked parameters to which `rate` is proportional. Empty if there are none."""
    if rate.is_Symbol:
        return {rate.name} & ranks.keys()
    if not (rate.is_Add or rate.is_Mul):
        return set()
    parts = [_scaling(part, ranks) for part in rate.args]
    if rate.is_Add:
        return set().union(*parts) if all(parts) else set()
    return min(
        filter(None, parts), key=lambda names: min(map(ranks.__getitem__, names)), default=set()
    )
