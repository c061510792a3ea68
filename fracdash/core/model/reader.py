"""From a model's text to its checked declaration. Every refusal names its line."""

import re
from collections.abc import Collection, Iterator
from contextlib import contextmanager

import sympy

from fracdash.core.errors import InputError
from fracdash.core.model.algebra import work
from fracdash.core.model.defaults import parameter_from, symbol_for, usual_observables
from fracdash.core.model.expressions import parse_expression
from fracdash.core.model.functions import FUNCTIONS
from fracdash.core.model.parts import Compartment, Constraint, Declaration, Flow, Observable
from fracdash.core.model.schema import MAX_ENTRIES, ModelFile
from fracdash.core.model.source import ModelError, line_of, load_toml
from fracdash.core.model.structure import infected_compartments
from fracdash.core.validation import plain_errors, shown, suggestion

MAX_FORMULA_CHARACTERS = 6_000
"""In all formulas together, spaces aside."""
MAX_WORK = 20_000
"""Terms in the derivatives of all formulas together, as bounded by `algebra.work`."""
_NAME = re.compile(r"[A-Za-zΑ-Ωα-ω][A-Za-zΑ-Ωα-ω0-9_]{0,23}")
_RESERVED = {
    "t": "the time in days",
    "N": "the population, which is the sum of the initial values",
    "pi": "the number π",
    **dict.fromkeys(FUNCTIONS, "a function"),
    **dict.fromkeys(("order", "reporting"), "a setting of the scenario"),
    **dict.fromkeys(("day", "date", "r0"), "a heading in the results"),
}
_FLOW = re.compile(r"([^:]*?)(?:->|→)([^:]*):(.*)", re.DOTALL)
_COMPARISON = re.compile(r"(<=|>=|≤|≥|<|>)")


def read_declaration(text: str) -> Declaration:
    return _Reader(text).declaration()


class _Reader:
    def __init__(self, text: str) -> None:
        self.text = text
        content = load_toml(text)
        with self._at(), plain_errors(ModelFile):
            self.file = ModelFile.model_validate(content)
        self._check_names()
        self.states = frozenset(map(sympy.Symbol, self.file.compartments))
        self.names = [*self.file.compartments, *self.file.parameters, "N", "t"]
        self.characters = self.work = 0

    @contextmanager
    def _at(self, *path: str, quoted: str = "") -> Iterator[None]:
        try:
            yield
        except InputError as error:
            field = ".".join(filter(None, [*path, error.field]))
            raise ModelError(str(error), line_of(self.text, field, quoted)) from None

    def declaration(self) -> Declaration:
        file = self.file
        flows = (*self._flows("infections"), *self._flows("flows"))
        if not flows:
            with self._at("flows"):
                raise InputError(
                    'Add a flow under [flows], such as Recovery = "I -> R: gamma * I".'
                )
        compartments = tuple(self._compartments(flows))
        parameters = []
        for name, entry in file.parameters.items():
            with self._at("parameters", name):
                parameters.append(parameter_from(name, entry, flows))
        ill = [c.name for c in compartments if c.infected and c.people]
        usual = [each for each in usual_observables(flows, ill) if each.name not in self.names]
        return Declaration(
            name=file.name,
            title=file.title or file.name,
            description=file.description.strip(),
            compartments=compartments,
            parameters=tuple(parameters),
            flows=flows,
            observables=tuple(self._observables()) or tuple(usual),
            constraints=tuple(self._constraints()),
        )

    def _check_names(self) -> None:
        for section, limit in MAX_ENTRIES.items():
            for name in list(getattr(self.file, section))[limit:]:
                with self._at(section, name):
                    raise InputError(f"A model may have at most {limit} {section}.")
        taken = dict(_RESERVED)
        for section in ("compartments", "parameters", "observables"):
            for name in getattr(self.file, section):
                with self._at(section, name):
                    if not _NAME.fullmatch(name):
                        raise InputError(
                            f"{shown(name)} cannot be a name. Start with a letter, and use up to "
                            "24 letters, digits and underscores."
                        )
                    if name in taken:
                        raise InputError(f"{name} is already {taken[name]}. Choose another name.")
                taken[name] = f"one of the {section}"

    def _formula(self, text: str, names: Collection[str]) -> sympy.Expr:
        if not text.strip():
            raise InputError("The formula is missing.")
        expression = parse_expression(text, names)
        self.characters += len("".join(text.split()))
        self.work += work(expression, self.states)
        if self.characters > MAX_FORMULA_CHARACTERS or self.work > MAX_WORK:
            raise InputError("The formulas up to here are too large to work with. Simplify them.")
        return expression

    def _flows(self, section: str) -> Iterator[Flow]:
        for label, text in getattr(self.file, section).items():
            with self._at(section, label):
                parts = _FLOW.fullmatch(text)
                if parts is None:
                    raise InputError(
                        'Write a flow as "FROM -> TO: rate", as in "I -> R: gamma * I".'
                    )
                source, target = (end.strip() or None for end in parts.groups()[:2])
                for end in filter(None, (source, target)):
                    if end not in self.file.compartments:
                        hint = suggestion(end, self.file.compartments)
                        raise InputError(f"There is no compartment {shown(end)}. {hint}")
                if source == target:
                    raise InputError("A flow needs two different ends. One of them may be blank.")
                if section == "infections" and target is None:
                    raise InputError("An infection needs a compartment after the arrow.")
                rate = self._formula(parts[3], self.names)
            yield Flow(label, source, target, rate, infection=section == "infections")

    def _compartments(self, flows: tuple[Flow, ...]) -> Iterator[Compartment]:
        entries = self.file.compartments
        infected = infected_compartments(list(entries), flows)
        for name, entry in entries.items():
            if entry.value < 0:
                with self._at("compartments", name, "value"):
                    raise InputError(f"{name} cannot start below zero.")
            yield Compartment(
                name=name,
                label=entry.label or name,
                symbol=entry.symbol or symbol_for(name),
                description=entry.description,
                people=entry.people,
                infected=name in infected if entry.infected is None else entry.infected,
                default=entry.value,
            )
        if not any(entry.people and entry.value for entry in entries.values()):
            with self._at("compartments"):
                raise InputError("Nobody is in this model. Give a compartment a value, as S = 999.")

    def _observables(self) -> Iterator[Observable]:
        for name, entry in self.file.observables.items():
            kind = "stock" if entry.flow is None else "flow"
            with self._at("observables", name, kind):
                expression = self._formula(getattr(entry, kind), self.names)
            yield Observable(name, entry.label or name, kind, expression)

    def _constraints(self) -> Iterator[Constraint]:
        names = self.file.parameters
        for text in self.file.constraints:
            with self._at("constraints", quoted=text):
                sides = _COMPARISON.split(text)
                if len(sides) != 3:
                    raise InputError('Write a constraint with one comparison, as "p + q <= 1".')
                left, right = (self._formula(side, names) for side in sides[::2])
                slack = right - left if sides[1][0] in "<≤" else left - right
                used = tuple(name for name in names if slack.has(sympy.Symbol(name)))
                if not used:
                    raise InputError("A constraint must depend on a parameter.")
            yield Constraint(text.strip(), slack, sides[1] in ("<", ">"), used)
