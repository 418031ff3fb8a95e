"""Lays out a graph whose edges all run down its rows, so that nothing is drawn over a label.

An edge has a point of its own in every row that it passes, and changes lane only between rows. Points are joined into
straight lanes, rivers first. Each lane then takes the leftmost place that is free in all its rows.
"""

from collections import defaultdict
from dataclasses import dataclass, field
from itertools import pairwise

ROW_PX = 34
"""The height that a symbol and its label keep clear."""
_LEAST_GAP_PX, _MOST_GAP_PX = 18, 56


@dataclass(eq=False)
class Point:
    row: int
    left_px: int = 7
    right_px: int = 7
    is_place: bool = False  # on a river, as opposed to beside it
    x: int = 0
    y: int = 0


@dataclass
class Edge:
    start: Point
    end: Point
    is_river: bool
    between: list[Point] = field(init=False)

    def __post_init__(self) -> None:
        self.between = [Point(row) for row in range(self.start.row + 1, self.end.row)]

    @property
    def points(self) -> list[Point]:
        return [self.start, *self.between, self.end]


Lane = tuple[Point, ...]


def lay_out(points: list[Point], edges: list[Edge]) -> tuple[int, int]:
    """Set every point's x and y. Gives the width and height. Parts that are not joined go one under another."""
    lanes = _lanes(points, edges)
    lane_of = {point: lane for lane in lanes for point in lane}
    steps = [step for edge in edges for step in pairwise(edge.points)]
    joined: dict[Lane, dict[Lane, bool]] = defaultdict(dict)  # each with whether it is fed from here
    for upper, lower in steps:
        joined[lane_of[upper]][lane_of[lower]] = True
        joined[lane_of[lower]].setdefault(lane_of[upper], False)
    seen: set[Lane] = set()
    width = height = 0
    for stem in sorted(lanes, key=len, reverse=True):
        if stem not in seen:
            part = _outwards(stem, joined, seen)
            width = max(width, _set_across(part))
            height = _set_down([point for lane in part for point in lane], steps, height)
    return width, height


def _lanes(points: list[Point], edges: list[Edge]) -> list[Lane]:
    """At a confluence the longest river goes straight on."""
    length: dict[Point, int] = defaultdict(int)
    for edge in sorted((edge for edge in edges if edge.is_river), key=lambda edge: edge.start.row):
        length[edge.end] = max(length[edge.end], length[edge.start] + edge.end.row - edge.start.row)
    below: dict[Point, Point] = {}
    fed: set[Point] = set()
    for edge in sorted(edges, key=lambda edge: edge.start.row - length[edge.start]):
        for upper, lower in pairwise(edge.points):
            if (edge.is_river or not (upper.is_place or lower.is_place)) and upper not in below and lower not in fed:
                below[upper] = lower
                fed.add(lower)
    lanes = []
    for point in [*points, *(point for edge in edges for point in edge.between)]:
        if point not in fed:
            lane = [point]
            while lane[-1] in below:
                lane.append(below[lane[-1]])
            lanes.append(tuple(lane))
    return lanes


def _outwards(stem: Lane, joined: dict[Lane, dict[Lane, bool]], seen: set[Lane]) -> list[Lane]:
    """Each lane before those that join it."""
    order, waiting = [], [stem]
    while waiting:
        if (lane := waiting.pop()) in seen:
            continue
        seen.add(lane)
        order.append(lane)
        ranks = {other: _rank(other, is_fed) for other, is_fed in joined[lane].items()}
        waiting += sorted(ranks, key=ranks.__getitem__)[::-1]
    return order


def _rank(lane: Lane, is_fed: bool) -> tuple[bool, bool, int, bool]:
    """The lane that ends first lies innermost, where it is not crossed.

    A plant or user stays close to the river that feeds it, rather than to the one that it flows into.
    """
    is_river = any(point.is_place for point in lane)
    return not (is_river or is_fed), is_river or len(lane) > 1, lane[-1].row, is_river


def _set_across(part: list[Lane]) -> int:
    taken_px: dict[int, int] = defaultdict(int)
    for number, lane in enumerate(part):
        x = max(taken_px[point.row] + point.left_px for point in lane)
        x = max(x, part[0][0].x + 40) if number else max(x, 30)
        for point in lane:
            point.x, taken_px[point.row] = x, x + point.right_px
    return max(taken_px.values())


def _set_down(part: list[Point], steps: list[tuple[Point, Point]], top: int) -> int:
    """The further an edge goes across, the more room it gets between its rows."""
    own, gaps = set(part), defaultdict[int, int](lambda: _LEAST_GAP_PX)
    for upper, lower in steps:
        if upper in own:
            gaps[upper.row] = max(gaps[upper.row], min(_LEAST_GAP_PX + abs(upper.x - lower.x) // 7, _MOST_GAP_PX))
    ys = {}
    for row in sorted({point.row for point in part}):
        ys[row], top = top + ROW_PX // 2, top + ROW_PX + gaps[row]
    for point in part:
        point.y = ys[point.row]
    return top
