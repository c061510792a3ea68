"""Algebra whose cost is bounded: nothing is simplified in general, and long results are refused."""

from collections.abc import Mapping, Sequence
from itertools import islice

import sympy

_LONGEST = 160  # Nodes. A person would not read more.
_LARGEST_ARGUMENT = 700  # sympy would work out exp(exp(1000)) digit by digit.

Row = dict[sympy.Symbol, sympy.Expr]


class TooLong(Exception):
    """The formula would be of no use to a reader."""


def size(expression: sympy.Expr) -> int:
    """Its nodes, counted no further than the limit."""
    return sum(1 for _ in islice(sympy.preorder_traversal(expression), _LONGEST + 1))


def short(expression: sympy.Expr) -> sympy.Expr:
    if size(expression) > _LONGEST:
        raise TooLong
    return expression


def substituted(expression: sympy.Expr, values: Mapping[sympy.Symbol, sympy.Expr]) -> sympy.Expr:
    if expression.is_Atom:
        return values.get(expression, expression)
    args = [substituted(arg, values) for arg in expression.args]
    steep = expression.is_Function or (expression.is_Pow and not expression.exp.is_Number)
    if steep and any(arg.is_number and not _is_modest(arg) for arg in args):
        raise TooLong
    return expression.func(*args)


def _is_modest(number: sympy.Expr) -> bool:
    return bool(number.is_finite) and abs(complex(number)) <= _LARGEST_ARGUMENT


def total(terms: Sequence[sympy.Expr]) -> sympy.Expr:
    """Their sum as a person would write it: κρ + κ(1 - ρ) as κ, and ax + ay as a(x + y)."""
    plain = short(sympy.Add(*terms))
    opened = sympy.Add(*(part for term in sympy.Add.make_args(plain) for part in _opened(term)))
    return _factored(min(plain, opened, key=lambda form: len(sympy.Add.make_args(form))))


def _opened(term: sympy.Expr) -> list[sympy.Expr]:
    """With its bracket multiplied out, if it has just one."""
    factors = sympy.Mul.make_args(term)
    brackets = [factor for factor in factors if factor.is_Add]
    if len(brackets) != 1:
        return [term]
    rest = sympy.Mul(*(factor for factor in factors if not factor.is_Add))
    return [rest * part for part in brackets[0].args]


def _factored(expression: sympy.Expr) -> sympy.Expr:
    terms = [set(sympy.Mul.make_args(term)) for term in sympy.Add.make_args(expression)]
    common = {factor for factor in set.intersection(*terms) if not factor.is_Number}
    return sympy.Mul(*common) * sympy.Add(*(sympy.Mul(*(term - common)) for term in terms))


def occupancy(leaving: Row, arriving: dict[sympy.Symbol, Row], entering: Row) -> Row:
    """Solve leaving[i] x[i] = entering[i] + Σ arriving[i][j] x[j], by following the flows.

    Without loops, each x is a sum over paths of the shares that take each turn.
    """
    leaving, entering = dict(leaving), dict(entering)
    rows = {name: dict(arriving.get(name, {})) for name in leaving}
    eliminated = []
    while rows:
        name = min(rows, key=lambda name: (len(rows[name]), name in entering))
        sources = rows.pop(name)
        eliminated.append((name, sources))
        for other, row in rows.items():
            if name not in row:
                continue
            share = row.pop(name) / leaving[name]
            entering[other] = total([entering.get(other, 0), share * entering.get(name, 0)])
            for source, rate in sources.items():
                if source == other:
                    leaving[other] = total([leaving[other], -share * rate])
                else:
                    row[source] = total([row.get(source, 0), share * rate])
    found: Row = {}
    for name, sources in reversed(eliminated):
        inflows = [entering.get(name, 0), *(rate * found[j] for j, rate in sources.items())]
        found[name] = short(total(inflows) / leaving[name])
    return found
