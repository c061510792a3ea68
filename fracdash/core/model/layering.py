"""Places for the boxes of a directed graph, in layers (Sugiyama, Tagawa and Toda 1981).

Each link's label is a box in a layer between its ends, and a long link has a point in every layer
that it crosses. So nothing overlaps, and no link passes behind a box.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import combinations, pairwise

import numpy as np
from scipy.optimize import isotonic_regression

Size = tuple[float, float]
"""Along the flow, and across it."""

_LAYER_GAP, _GAP = 20.0, 12.0
_SLOPE, _MOST_SWING_ROOM = 0.2, 60.0
_SWEEPS = 8
_MOST_POINTS = 600  # Past this, the search for fewer crossings is cut short.


@dataclass(eq=False)
class Spot:
    """A box, a label or a bend. `along` and `across` are its centre."""

    layer: int
    size: Size
    along: float = 0.0
    across: float = 0.0
    before: list["Spot"] = field(default_factory=list, repr=False)
    after: list["Spot"] = field(default_factory=list, repr=False)


@dataclass(frozen=True)
class Arrangement:
    boxes: list[Spot]
    routes: list[list[Spot]]
    """Each link's spots, from its source to its target."""
    labels: list[Spot]
    depths: list[float]
    """Each layer's size along the flow."""
    size: Size


def arrange(
    boxes: Sequence[Size], links: Sequence[tuple[int, int]], labels: Sequence[Size]
) -> Arrangement:
    ranks = _ranks(len(boxes), links)
    spots = [Spot(2 * rank, size) for rank, size in zip(ranks, boxes, strict=True)]
    layers: list[list[Spot]] = [[] for _ in range(2 * max(ranks) + 1)]
    for spot in spots:
        layers[spot.layer].append(spot)
    routes, label_spots = [], []
    for (source, target), size in zip(links, labels, strict=True):
        first, last = sorted((spots[source], spots[target]), key=lambda spot: spot.layer)
        bends = [Spot(layer, (0.0, 0.0)) for layer in range(first.layer + 1, last.layer)]
        label_spots.append(bends[len(bends) // 4 * 2])
        label_spots[-1].size = size
        for bend in bends:
            layers[bend.layer].append(bend)
        route = [first, *bends, last]
        for earlier, later in pairwise(route):
            earlier.after.append(later)
            later.before.append(earlier)
        routes.append(route if first is spots[source] else route[::-1])
    sweeps = _SWEEPS if sum(map(len, layers)) <= _MOST_POINTS else 0
    layers = _untangled(layers, sweeps)
    breadth = _spread(layers)
    depths = [max((spot.size[0] for spot in layer), default=0.0) for layer in layers]
    start = 0.0
    for layer, depth in zip(layers, depths, strict=True):
        for spot in layer:
            spot.along = start + depth / 2
        # A link that swings far across needs room, or it would graze the boxes that it passes.
        swing = max((abs(s.across - n.across) for s in layer for n in s.after), default=0.0)
        start += depth + _LAYER_GAP + min(swing * _SLOPE, _MOST_SWING_ROOM)
    return Arrangement(spots, routes, label_spots, depths, (start - _LAYER_GAP, breadth))


def _ranks(count: int, links: Sequence[tuple[int, int]]) -> list[int]:
    """The longest path to each box, with the links that close a cycle turned round."""
    finished: list[int] = []
    seen = set()

    def visit(box: int) -> None:
        seen.add(box)
        for source, target in links:
            if source == box and target not in seen:
                visit(target)
        finished.append(box)

    for box in range(count):
        if box not in seen:
            visit(box)
    ranks: dict[int, int] = defaultdict(int)
    for box in reversed(finished):
        linked = [a + b - box for a, b in links if box in (a, b)]
        ranks[box] = max((ranks[other] + 1 for other in linked if other in ranks), default=0)
    return [ranks[box] for box in range(count)]


def _untangled(layers: list[list[Spot]], sweeps: int) -> list[list[Spot]]:
    """Sort each layer by its neighbours' mean place, back and forth, and keep the best."""
    tried = []
    for sweep in range(sweeps + 1):
        forward = sweep % 2 == 0
        for layer in layers if forward else layers[::-1]:
            layer.sort(key=lambda spot: _mean(spot, spot.before if forward else spot.after))
            for index, spot in enumerate(layer):
                spot.across = index
        tried.append((_crossings(layers) if sweeps else 0, sweep, [*map(list, layers)]))
    return min(tried)[2]


def _mean(spot: Spot, neighbours: Sequence[Spot]) -> float:
    return sum(n.across for n in neighbours) / len(neighbours) if neighbours else spot.across


def _crossings(layers: list[list[Spot]]) -> int:
    return sum(
        (a.across - b.across) * (c.across - d.across) < 0
        for layer in layers
        for (a, c), (b, d) in combinations([(s, n) for s in layer for n in s.after], 2)
    )


def _guides(spot: Spot, straighten: bool) -> list[Spot]:
    """The neighbours to line up with. The last sweep makes a plain chain a straight line."""
    in_chain = len(spot.before) == 1 and len(spot.before[0].after) == 1
    return spot.before if straighten and in_chain else spot.before + spot.after


def _spread(layers: list[list[Spot]]) -> float:
    """Move each spot towards its neighbours, keeping order and gaps. Returns the breadth."""
    filled = []
    for layer in filter(None, layers):
        sizes = np.array([spot.size[1] + _GAP for spot in layer])
        packed = np.cumsum(sizes) - sizes / 2 - sizes.sum() / 2
        filled.append((layer, packed))
        for spot, place in zip(layer, packed.tolist(), strict=True):
            spot.across = place
    for sweep in range(2 * _SWEEPS + 1):
        for layer, packed in filled[::-1] if sweep % 2 else filled:
            wanted = np.array([_mean(spot, _guides(spot, sweep == 2 * _SWEEPS)) for spot in layer])
            places = packed + isotonic_regression(wanted - packed).x
            for spot, place in zip(layer, places.tolist(), strict=True):
                spot.across = place
    spots = [spot for layer in layers for spot in layer]
    edge = min(spot.across - spot.size[1] / 2 for spot in spots)
    for spot in spots:
        spot.across -= edge
    return max(spot.across + spot.size[1] / 2 for spot in spots)
