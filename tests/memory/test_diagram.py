from itertools import combinations, pairwise

import numpy as np
import pytest

from fracdash.core.model import parse_model
from fracdash.core.model.diagram import BOX, diagram
from fracdash.io import bundled
from tests.memory.examples import CYCLE, DECAY, age_groups
from tests.model.examples import SEIRS


def tangle(seed, size=12, flows=30):
    random = np.random.default_rng(seed)
    ends = ["", *(f"C{index}" for index in range(size))]
    lines = ["[compartments]", *(f"{name} = 1" for name in ends[1:]), "[flows]"]
    for index in range(flows):
        source, target = random.choice(ends, 2, replace=False)
        lines.append(
            f'f{index} = "{source} -> {target}: 0.1 * {source or random.choice(ends[1:])}"'
        )
    return "\n".join(lines)


MODELS = [
    *map(bundled.model, bundled.model_names()),
    *map(parse_model, (SEIRS, CYCLE, DECAY, age_groups(6), *map(tangle, range(4)))),
]


def on_edge(point, box):
    reach = np.abs(np.subtract(point, box.centre)) - np.divide(BOX, 2)
    return abs(reach.max()) < 0.2


@pytest.mark.parametrize("downward", [False, True])
@pytest.mark.parametrize("model", MODELS, ids=lambda model: model.name)
def test_nothing_overlaps_and_no_arrow_crosses_a_box(model, downward):
    drawn = diagram(model, downward)
    boxes = [(np.array(box.centre), np.array(BOX)) for box in drawn.boxes]
    labels = [(np.array(a.label_centre), np.array(a.label_size)) for a in drawn.arrows]
    for centre, size in boxes + labels:
        assert (centre - size / 2 > -0.2).all() and (centre + size / 2 - drawn.size < 0.2).all()
    for (first, one), (second, other) in combinations(boxes + labels, 2):
        assert (np.abs(first - second) - (one + other) / 2).max() > -0.2
    centres = np.array([centre for centre, _ in boxes])
    for arrow in drawn.arrows:
        points = np.vstack([np.linspace(a, b, 9) for a, b in pairwise(arrow.points)])
        assert (np.abs(points[:, None] - centres) - np.divide(BOX, 2)).max(axis=2).min() > -0.2


@pytest.mark.parametrize("downward", [False, True])
@pytest.mark.parametrize("model", MODELS, ids=lambda model: model.name)
def test_each_flow_runs_from_its_source_to_its_target(model, downward):
    drawn = diagram(model, downward)
    boxes = {box.name: box for box in drawn.boxes}
    for flow in model.flows:
        [arrow] = [a for a in drawn.arrows if flow.label in a.about.split("; ")]
        assert flow.source is None or on_edge(arrow.points[0], boxes[flow.source])
        assert flow.target is None or on_edge(arrow.points[-1], boxes[flow.target])


def test_arrows_give_the_rate_for_each_member_and_mark_their_kind():
    arrows = {a.about: (a.kind, a.lines) for a in diagram(bundled.model("reservoir")).arrows}
    assert arrows["Removal"] == ("flow", ["τ"])
    assert arrows["Births"] == ("flow", ["Π"])
    assert arrows["Shedding"] == ("drive", ["φ_{I}"])
    assert arrows["Symptomatic; Asymptomatic; Reservoir"][0] == "infection"
