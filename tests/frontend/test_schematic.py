import re
from itertools import combinations

import numpy as np
import pytest

from frontend.figures.schematic import schematic
from hydrology.engine.schema import validate
from simulation import examples
from simulation.engine.model import Model
from simulation.engine.model_file import ModelFile
from tests.random_networks import random_network
from tests.simulation.every_key import every_key


def box(symbol):
    point = symbol.point
    return point.x - 19, point.y - 16, point.x + point.right_px - 8, point.y + 13


def along(path):
    """Points on a path of upright lines and Bézier curves."""
    t, points = np.linspace(0, 1, 60)[:, None], []
    for command, text in re.findall(r"([MVC])([^MVC]+)", path):
        numbers = np.array(text.split(), float)
        here = points[-1][-1] if points else numbers
        if command == "C":
            a, b, c = numbers.reshape(3, 2)
            points.append((1 - t) ** 3 * here + 3 * (1 - t) ** 2 * t * a + 3 * (1 - t) * t**2 * b + t**3 * c)
        else:
            points.append(here + t * (np.array([here[0], numbers[-1]]) - here))
    return np.vstack(points)


def drina():
    return ModelFile.open(examples.FOLDER / "drina" / "model.yaml").model


@pytest.mark.parametrize("seed", ["drina", "every key", *range(40)])
def test_every_element_is_drawn_once_with_nothing_over_it(seed):
    keys = {} if seed == "drina" else every_key() if seed == "every key" else random_network(seed)
    model = validate(Model, keys | {"scenarios": {}}) if keys else drina()
    drawing = schematic(model)
    boxes = {symbol.name: box(symbol) for symbol in drawing.symbols}
    assert sorted(symbol.name for symbol in drawing.symbols) == sorted(
        [*model.topology.places, *model.plants, *model.users]
    )
    for one, other in combinations(boxes.values(), 2):
        assert one[2] < other[0] or other[2] < one[0] or one[3] < other[1] or other[3] < one[1]
    assert all(
        0 <= left < right <= drawing.width and 0 <= top < low <= drawing.height
        for left, top, right, low in boxes.values()
    )
    for flow in drawing.flows:
        x, y = along(flow.path).T
        assert np.diff(y).min() > -1e-9
        for name, (left, top, right, bottom) in boxes.items():
            left += 40 * (name in (flow.source, flow.target))  # past the symbol that it touches
            assert not ((x > left) & (x < right) & (y > top) & (y < bottom)).any(), (flow, name)


def test_the_lines_are_the_ways_that_water_takes():
    flows = schematic(validate(Model, every_key() | {"scenarios": {}})).flows
    ways = {(flow.source, flow.target): (flow.kind, flow.runs_up) for flow in flows}
    assert {target for source, target in ways if source == "delta"} == {"sea", "n5", "away"}
    assert ways["side", "canal"] == ways["canal", "n2"] == ("plant", False)
    assert (ways["mill", "race"], ways["mill", "low"]) == (("plant", False), ("plant", True))
    assert ways["low", "town"] == ways["town", "n3"] == ("user", False)
    assert [source for source, _ in ways if source == "farm"] == []
    assert ways["away", None] == ways["sea", None] == ("river", False)


def test_long_names_are_shortened_but_keep_their_ends():
    names = [f"{'Ђердап 水库 ' * 9}{number}" for number in (1, 2)]
    labels = [symbol.label for symbol in schematic(validate(Model, {"nodes": dict.fromkeys(names)})).symbols]
    assert [(label[:6], label[-1], len(label) < 30) for label in labels] == [
        ("Ђердап", "1", True),
        ("Ђердап", "2", True),
    ]
