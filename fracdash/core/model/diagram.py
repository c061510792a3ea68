"""A model's flow diagram: a box a compartment and an arrow a flow, in pixels."""

import re
import textwrap
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import sympy

from fracdash.core.model.layering import Arrangement, Size, Spot, arrange
from fracdash.core.model.model import Model
from fracdash.core.model.notation import Text
from fracdash.core.model.parts import Flow

Point = tuple[float, float]
Ends = tuple[str | None, str | None]

BOX = (104.0, 56.0)
_LETTER, _LINE = 7.4, 17.0  # The room for a character of a label, and for a line.
_NAME_WIDTH, _RATE_WIDTH, _RATE_LINES = 15, 26, 4
_STUB = 22.0  # The length of an arrow from or to nowhere.
_SUBSCRIPT = re.compile(r"_\{(.*?)\}")


@dataclass(frozen=True)
class Box:
    name: str
    symbol: str
    lines: list[str]
    centre: Point


@dataclass(frozen=True)
class Arrow:
    """All the flows between two ends."""

    kind: str
    """`infection`, `flow`, or `drive` where the source causes the flow and loses nobody."""
    points: list[Point]
    lines: list[str]
    """The rates, for each member of the source, in `notation.Text`."""
    label_centre: Point
    label_size: Point
    about: str


@dataclass(frozen=True)
class Diagram:
    downward: bool
    size: Point
    boxes: list[Box]
    arrows: list[Arrow]


def diagram(model: Model, downward: bool = False) -> Diagram:
    """Flowing from left to right, or for a narrow space `downward`."""

    def turned(pair: Point) -> Point:
        """Between (along, across) and (x, y)."""
        first, second = (round(value, 1) for value in pair)
        return (second, first) if downward else (first, second)

    text, names = Text(model), model.compartment_names
    groups: dict[Ends, list[Flow]] = defaultdict(list)
    for flow in model.flows:
        groups[flow.source or _driver(model, flow), flow.target].append(flow)
    lines = {ends: _rates(text, ends[0], flows) for ends, flows in groups.items()}
    sizes = {ends: turned(_extent(rates)) for ends, rates in lines.items()}
    links = [ends for ends in groups if all(ends)]
    box = turned(BOX)

    def room(name: str) -> Size:
        stubs = [sizes[ends] for ends in ((None, name), (name, None)) if ends in sizes]
        reach = max((_STUB + size[1] for size in stubs), default=0.0)
        return max([box[0], *(size[0] for size in stubs)]), box[1] + 2 * reach

    placed = arrange(
        [room(name) for name in names],
        [(names.index(source), names.index(target)) for source, target in links],
        [sizes[ends] for ends in links],
    )
    spots = dict(zip(names, placed.boxes, strict=True))
    arrows = []
    for ends, flows in groups.items():
        if ends in links:
            index = links.index(ends)
            points, label = _path(placed, placed.routes[index], box), placed.labels[index]
            centre = (label.along, label.across)
        else:
            points, centre = _stub(spots[ends[0] or ends[1] or ""], box, sizes[ends], not ends[0])
        kind = "drive" if ends[0] and not any(flow.source for flow in flows) else "flow"
        arrows.append(
            Arrow(
                "infection" if any(flow.infection for flow in flows) else kind,
                [*map(turned, points)],
                lines[ends],
                turned(centre),
                turned(sizes[ends]),
                "; ".join(flow.label for flow in flows),
            )
        )
    boxes = [
        Box(
            c.name,
            _shortened(text.symbol(c.name), 10),
            textwrap.wrap(c.label, _NAME_WIDTH, max_lines=2, placeholder="…") * (c.label != c.name),
            turned((spot.along, spot.across)),
        )
        for c, spot in zip(model.compartments, placed.boxes, strict=True)
    ]
    return Diagram(downward, turned(placed.size), boxes, arrows)


def _driver(model: Model, flow: Flow) -> str | None:
    """The one other compartment that a flow from nowhere depends on, as shedding does."""
    used = [name for name in model.compartment_names if flow.rate.has(model.symbols[name])]
    return used[0] if len(used) == 1 and used != [flow.target] else None


def _rates(text: Text, source: str | None, flows: Sequence[Flow]) -> list[str]:
    rates = [text(flow.rate / sympy.Symbol(source) if source else flow.rate) for flow in flows]
    lines = [_shortened("+ " * bool(i) + rate, _RATE_WIDTH) for i, rate in enumerate(rates)]
    if len(lines) > _RATE_LINES:
        lines[_RATE_LINES - 1 :] = [f"+ {len(lines) - _RATE_LINES + 1} more"]
    return lines


def _length(line: str) -> float:
    """In letters. Spaces and brackets are narrow, and capitals wide."""
    letters = _SUBSCRIPT.sub(r"\1", line)
    return sum(0.5 if c in " \u2009()/′," else 1.3 if c.isupper() else 1.0 for c in letters)


def _shortened(line: str, width: int) -> str:
    if _length(line) <= width:
        return line
    kept = ""
    for piece in re.findall(r"_\{.*?\}|.", line):
        if _length(kept + piece) > width - 1:
            break
        kept += piece
    return kept + "…"


def _extent(lines: Sequence[str]) -> Point:
    return _LETTER * max(map(_length, lines)) + 8, _LINE * len(lines) + 2


def _path(placed: Arrangement, route: Sequence[Spot], box: Size) -> list[Point]:
    """Straight through each layer, so that it bends only in the gaps between them."""
    sign = 1 if route[0].layer < route[-1].layer else -1
    points = []
    for index, spot in enumerate(route):
        half, across = placed.depths[spot.layer] / 2, spot.across
        reach = [-half, half]
        if index == 0:
            reach[0], across = box[0] / 2, _port(spot, route[1], box)
        elif index == len(route) - 1:
            reach[1], across = -box[0] / 2, _port(spot, route[-2], box)
        points += [(spot.along + sign * offset, across) for offset in reach]
    return points


def _port(spot: Spot, neighbour: Spot, box: Size) -> float:
    """Arrows share a side of a box in the order in which they leave it."""
    side = sorted(spot.after if neighbour in spot.after else spot.before, key=lambda s: s.across)
    return spot.across + box[1] * ((side.index(neighbour) + 1) / (len(side) + 1) - 0.5)


def _stub(spot: Spot, box: Size, label: Size, inward: bool) -> tuple[list[Point], Point]:
    """Births come in on one side of a box, and deaths leave on the other."""
    sign = -1 if inward else 1
    edge = spot.across + sign * box[1] / 2
    points = [(spot.along, edge), (spot.along, edge + sign * _STUB)]
    return points[::sign], (spot.along, edge + sign * (_STUB + label[1] / 2))
