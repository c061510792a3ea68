"""What the flows say about the compartments."""

from collections.abc import Iterable, Sequence

import numpy as np
import sympy

from fracdash.core.model.formulas import Formulas
from fracdash.core.model.parts import Flow

Edge = tuple[str, str]


def reachable(starts: Iterable[str], edges: Sequence[Edge]) -> set[str]:
    found = set(starts)
    while more := {target for source, target in edges if source in found} - found:
        found |= more
    return found


def infected_compartments(names: Sequence[str], flows: Sequence[Flow]) -> set[str]:
    """Those on a path from a new infection to someone, or something, that transmits."""
    infections = [flow for flow in flows if flow.infection]
    if not infections:
        return set()
    at_risk = {flow.source for flow in infections}
    edges = [
        (source, flow.target)
        for flow in flows
        # A flow from nowhere, such as shedding, comes from whatever drives it.
        for source in ([flow.source] if flow.source else map(str, flow.rate.free_symbols))
        if flow.target and not flow.infection and not {source, flow.target} & at_risk
    ]
    caught = reachable((flow.target for flow in infections if flow.target), edges) & set(names)
    spreading = _transmitting(sorted(caught), infections)
    return caught & reachable(spreading, [(target, source) for source, target in edges])


def _transmitting(candidates: list[str], infections: Sequence[Flow]) -> list[str]:
    """Those that raise an infection rate when they alone are filled.

    Being named in a rate is not enough: R is named in beta S I / (S + I + R).
    """
    rates = [flow.rate for flow in infections]
    inputs = sorted(sympy.Tuple(*rates).free_symbols, key=str)
    alone = np.eye(len(candidates) + 1) / 64  # The last trial has all of them empty.
    trials = [
        alone[candidates.index(symbol.name)]
        if symbol.name in candidates
        else np.float64(0.3 / np.sqrt(index + np.pi))
        for index, symbol in enumerate(inputs)
    ]
    values = np.abs(np.nan_to_num(Formulas(rates, inputs)(trials, (len(alone),))))
    return [name for name, row in zip(candidates, values, strict=False) if (row > values[-1]).any()]


def populations(names: Sequence[str], flows: Sequence[Flow]) -> list[list[int]]:
    """Indices of compartments, grouped so that nobody moves between groups."""
    edges = [(flow.source, flow.target) for flow in flows if flow.source and flow.target]
    edges += [(target, source) for source, target in edges]
    groups = {tuple(sorted(map(names.index, reachable([name], edges)))) for name in names}
    return [list(group) for group in sorted(groups)]
