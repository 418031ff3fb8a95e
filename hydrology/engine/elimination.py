"""The order in which a network's junctions are eliminated, and the ties that this makes between them."""

import heapq
from collections.abc import Iterable
from itertools import combinations


class Elimination:
    """The junction with the fewest neighbours goes first, so that a river's tree or loops cost time in proportion."""

    def __init__(self, ties: Iterable[tuple[str, str]]) -> None:
        neighbours: dict[str, set[str]] = {}
        for one, other in ties:
            neighbours.setdefault(one, set()).add(other)
            neighbours.setdefault(other, set()).add(one)
        self.numbers: dict[str, int] = {}
        queue = sorted((len(others), name) for name, others in neighbours.items())
        while queue:
            count, name = heapq.heappop(queue)
            if name in self.numbers or count != len(neighbours[name]):
                continue
            self.numbers[name] = len(self.numbers)
            for other in neighbours[name]:
                neighbours[other] = (neighbours[other] | neighbours[name]) - {name, other}
                heapq.heappush(queue, (len(neighbours[other]), other))
        self.seconds = [sorted(self.numbers[other] for other in neighbours[name]) for name in self.numbers]
        ordered = ((first, second) for first, seconds in enumerate(self.seconds) for second in seconds)
        self.pairs = {pair: index for index, pair in enumerate(ordered)}

    def pair_of(self, one: str, other: str) -> int:
        first, second = sorted((self.numbers[one], self.numbers[other]))
        return self.pairs[first, second]

    def fills(self, first: int) -> list[tuple[int, int, int]]:
        """For each two of a junction's pairs: those, and the pair of their seconds."""
        pairs = self.pairs
        return [(pairs[first, a], pairs[first, b], pairs[a, b]) for a, b in combinations(self.seconds[first], 2)]
