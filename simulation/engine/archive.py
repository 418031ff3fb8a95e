"""Results as small compressed pieces, of which a reader fetches only those that it needs.

Format 1 has numbered items, each in numbered pieces, each piece compressed with zlib.

    item 0      the index: JSON, in one piece. It names the items below.
    an array    little-endian 8-byte numbers, `piece_steps` to a piece: first every number's first byte, and so on,
                as like bytes compress better side by side. Equal arrays are one item.
    a group     its findings as JSON, a page to a piece, each with its place in the summary's list.

Stored runs must open in every later release: a change takes a new `FORMAT`, and `Archive` goes on reading the old.
"""

import hashlib
import heapq
import json
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hydrology.engine.clock import Times
from hydrology.engine.faults import refusal
from hydrology.engine.kernel.records import Floats
from simulation.engine.finding_groups import KINDS, Group, Kind, page_count
from simulation.engine.findings import Finding
from simulation.engine.result_files import steps_at_once
from simulation.engine.results import Extremes, Outline, Results

FORMAT = 1
_INDEX, _EDGES = 0, 1

Fetch = Callable[[int, int, int], list[bytes]]
"""Of an item, the pieces from a first one to the one before an end, in order."""


class Piece(NamedTuple):
    item: int
    number: int
    content: bytes


def pieces(results: Results, progress: Callable[[float], None] = lambda _: None) -> Iterator[Piece]:
    piece_steps = steps_at_once(len(results.columns))
    yield from _array_pieces(_EDGES, results.edges.astype("<i8"), piece_steps)
    sections = {"columns": results.columns, "measured": results.measured, "guides": results.guides}
    arrays = [(section, name, values) for section, own in sections.items() for name, values in own.items()]
    index: dict[str, Any] = {section: {} for section in sections}
    items: dict[bytes, int] = {}
    for done, (section, name, values) in enumerate(arrays):
        progress(done / len(arrays))
        values = np.ascontiguousarray(values, "<f8")
        if (digest := hashlib.sha256(values.data).digest()) not in items:
            items[digest] = _EDGES + 1 + len(items)
            yield from _array_pieces(items[digest], values, piece_steps)
        index[section][name] = items[digest]
    first_group = _EDGES + 1 + len(items)
    for at, group in enumerate(results.groups):
        for number in range(page_count(group)):
            placed = zip(results.places(at, number), results.page(at, number), strict=True)
            yield _json_piece(first_group + at, number, list(placed))
    index |= {
        "format": FORMAT,
        "piece_steps": piece_steps,
        "summary": {key: value for key, value in results.summary.items() if key not in KINDS},
        "extremes": results.extremes,
        "groups": results.groups,
        "first_group": first_group,
    }
    yield _json_piece(_INDEX, 0, index)


def _array_pieces(item: int, values: NDArray[Any], piece_steps: int) -> Iterator[Piece]:
    for number, first in enumerate(range(0, len(values), piece_steps)):
        planes = values[first : first + piece_steps].view(np.uint8).reshape(-1, 8).T
        yield Piece(item, number, zlib.compress(planes.tobytes(), 1))


def _json_piece(item: int, number: int, data: Any) -> Piece:
    return Piece(item, number, zlib.compress(json.dumps(data).encode()))


def _numbers(contents: list[bytes], kind: str) -> NDArray[Any]:
    planes = [np.frombuffer(zlib.decompress(content), np.uint8).reshape(8, -1) for content in contents]
    return np.concatenate([np.stack(list(own), axis=1) for own in planes]).view(kind).ravel()


@dataclass(frozen=True)
class _Column:
    fetch: Fetch
    item: int
    steps: int
    piece_steps: int

    def __getitem__(self, steps: slice, /) -> Floats:
        first, end, stride = steps.indices(self.steps)
        if end <= first:
            return np.empty(0)
        first_piece, skipped = divmod(first, self.piece_steps)
        values = _numbers(self.fetch(self.item, first_piece, -(-end // self.piece_steps)), "<f8")
        return values[skipped : skipped + end - first : stride]


class Archive:
    """Stored results. Only the index is read at once."""

    def __init__(self, fetch: Fetch) -> None:
        self._fetch = fetch
        self._index = index = self._json(_INDEX, 0)
        if index["format"] != FORMAT:
            raise refusal(f"These results are stored in format {index['format']}, by a later release of hisweb.")
        self.summary: Outline = index["summary"]
        self.groups: list[Group] = index["groups"]
        self.extremes: dict[str, Extremes] = {name: own and tuple(own) for name, own in index["extremes"].items()}
        self.columns, self.measured, self.guides = map(self._section, ("columns", "measured", "guides"))

    def _json(self, item: int, number: int) -> Any:
        [content] = self._fetch(item, number, number + 1)
        return json.loads(zlib.decompress(content))

    def _section(self, section: str) -> dict[str, _Column]:
        steps, piece_steps = self.summary["steps"], self._index["piece_steps"]
        return {name: _Column(self._fetch, item, steps, piece_steps) for name, item in self._index[section].items()}

    @cached_property
    def edges(self) -> Times:
        return _numbers(self._fetch(_EDGES, 0, self.summary["steps"] // self._index["piece_steps"] + 1), "<i8")

    def page(self, group: int, number: int) -> list[Finding]:
        return [finding for _, finding in self._json(self._index["first_group"] + group, number)]

    def findings(self, kind: Kind) -> Iterator[Finding]:
        own = [self._placed(at) for at, group in enumerate(self.groups) if group["kind"] == kind]
        return (finding for _, finding in heapq.merge(*own))

    def _placed(self, group: int) -> Iterator[tuple[int, Finding]]:
        for number in range(page_count(self.groups[group])):
            yield from self._json(self._index["first_group"] + group, number)
