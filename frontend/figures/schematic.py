"""A system's schematic, from its topology. Water runs down the page; plants and users stand beside their river."""

import unicodedata
from collections import defaultdict
from dataclasses import dataclass
from itertools import pairwise

from frontend import facts
from frontend.figures.lanes import ROW_PX, Edge, Point, lay_out
from simulation.engine.model import Model

LABEL_PX = 26
"""From a symbol's middle to its label."""
_LONGEST_LABEL_PX = 190
_HALF_HEIGHTS_PX = {"reservoirs": 14, "plants": 14, "users": 11, "nodes": 7, "reaches": 13}


@dataclass(frozen=True)
class Symbol:
    section: str
    name: str
    label: str
    note: str
    point: Point


@dataclass(frozen=True)
class Flow:
    kind: str  # river, plant or user
    source: str
    target: str | None
    path: str
    runs_down: bool
    runs_up: bool


@dataclass(frozen=True)
class Schematic:
    width: int
    height: int
    symbols: list[Symbol]
    flows: list[Flow]


@dataclass(frozen=True)
class _Way:
    kind: str
    source: str
    target: str | None
    runs_down: bool = True
    runs_up: bool = False


def schematic(model: Model) -> Schematic:
    rows, symbols = _rows(model), dict[str, Symbol]()
    for section in _HALF_HEIGHTS_PX:
        for name, element in getattr(model, section).items():
            label, note = _shortened(name), facts.in_brief(element)
            right_px = LABEL_PX + round(max(_width_px(label), 0.92 * _width_px(note))) + 8
            point = Point(rows[name], 24, right_px, is_place=name in model.topology.places)
            symbols[name] = Symbol(section, name, label, note, point)
    ways, mouths = _ways(model), dict[str, Point]()
    edges = []
    for way in ways:
        if way.target:
            end = symbols[way.target].point
        else:
            river, is_shared = _mouth_of(model, way.source)
            end = mouths.setdefault(river, Point(rows[river] + 1 + is_shared, is_place=river in model.topology.places))
        edges.append(Edge(symbols[way.source].point, end, way.kind == "river"))
    width, height = lay_out([*(symbol.point for symbol in symbols.values()), *mouths.values()], edges)
    half = {name: _HALF_HEIGHTS_PX[symbol.section] for name, symbol in symbols.items()}
    flows = [
        Flow(
            way.kind,
            way.source,
            way.target,
            _path(edge.points, half[way.source], half[way.target] if way.target else 0),
            way.runs_down and way.target not in model.reaches,
            way.runs_up,
        )
        for way, edge in zip(ways, edges, strict=True)
    ]
    return Schematic(width, height, sorted(symbols.values(), key=lambda s: (s.point.y, s.point.x)), flows)


def _ways(model: Model) -> list[_Way]:
    topology, ways = model.topology, []
    for link in topology.links:
        if link.kind == "branch" or (link.kind == "river" and not topology.branches(link.source)):
            ways.append(_Way("river", link.source, link.target))
        elif link.kind == "return":
            ways.append(_Way("user", link.owner, link.target))
    for name, plant in model.plants.items():
        outlets = [topology.outlet(plant)] * bool(plant.turbines)
        intakes = [topology.pump_source(plant)] * bool(plant.pumps)
        ways.append(_Way("plant", plant.reservoir, name, bool(outlets), bool(intakes)))
        ways += [_Way("plant", name, end, end in outlets, end in intakes) for end in dict.fromkeys(outlets + intakes)]
    return ways + [_Way("user", user.source, name) for name, user in model.users.items()]


def _mouth_of(model: Model, name: str) -> tuple[str, bool]:
    """The place by whose river an element's water leaves the system, and whether anything stands beside that."""
    river = (
        model.plants[name].reservoir
        if name in model.plants
        else model.users[name].source
        if name in model.users
        else name
    )
    return river, bool(model.topology.plants_on.get(river) or model.topology.users_at[river])


def _rows(model: Model) -> dict[str, int]:
    """Every place as far down as it can be, so that a tributary starts near its mouth."""
    topology = model.topology
    drops: dict[str, list[tuple[str, int]]] = defaultdict(list)
    for link in topology.links:
        if link.target:
            has_side = link.kind not in ("river", "branch") or bool(topology.plants_on.get(link.source))
            drops[link.source].append((link.target, 1 + has_side))
    rows = dict.fromkeys(topology.places, 0)
    for name in topology.upstream_first:
        for target, drop in drops[name]:
            rows[target] = max(rows[target], rows[name] + drop)
    for name in reversed(topology.upstream_first):
        rows[name] = min((rows[target] - drop for target, drop in drops[name]), default=rows[name])
    rows |= {name: rows[plant.reservoir] + 1 for name, plant in model.plants.items()}
    return rows | {name: rows[user.source] + 1 for name, user in model.users.items()}


def _path(points: list[Point], leave_px: int, arrive_px: int) -> str:
    """Straight through each row, and bent only between rows."""
    path = f"M{points[0].x} {points[0].y + leave_px}"
    for upper, lower in pairwise(points):
        if upper.x != lower.x:
            top, bottom = upper.y + ROW_PX // 2, lower.y - ROW_PX // 2 - 3
            pull = 2 * (bottom - top) // 3  # with more, lines that cross would seem to merge
            path += f"V{top}C{upper.x} {top + pull} {lower.x} {bottom - pull} {lower.x} {bottom}"
    return f"{path}V{points[-1].y - arrive_px}"


def _width_px(text: str) -> float:
    """At 13 px, and generous, since the font is the reader's own."""

    def of(letter: str) -> float:
        if unicodedata.east_asian_width(letter) in "WF" or letter in "MWmw@%ЖШЩЮМЉЊжшщюљњф…":
            return 13.5
        if letter in " .,:;'ilIjtfr-":
            return 5.2
        return 10.0 if letter.isupper() or ord(letter) > 0x52F else 8.3

    return sum(map(of, text))


def _shortened(name: str) -> str:
    """In the middle, since long names often differ only at their ends."""
    label, kept = name, len(name)
    while _width_px(label) > _LONGEST_LABEL_PX:
        kept -= 1
        label = f"{name[: kept - kept // 3]}…{name[len(name) - kept // 3 :]}"
    return label
