"""Places a system's elements for its schematic: water runs from left to right, and each branch has its own lane."""

from dataclasses import dataclass

from simulation.engine.model import Model

COLUMN_PX, LANE_PX, MARGIN_PX = 190, 84, 95


@dataclass(frozen=True)
class Symbol:
    kind: str
    anchor: str
    name: str
    note: str
    x: int
    y: int


@dataclass(frozen=True)
class Schematic:
    width: int
    height: int
    symbols: list[Symbol]
    flows: list[tuple[str, bool]]  # each an SVG path, and whether it is a spill past the plants


def schematic(model: Model) -> Schematic:
    plants_on = {
        pool: [name for name, plant in model.plants.items() if plant.reservoir == pool] for pool in model.reservoirs
    }
    columns = dict.fromkeys(model.reservoirs, 0)
    places: dict[str, tuple[int, int]] = {}
    lanes_below: dict[str | None, int] = {}
    taken: set[tuple[int, int]] = set()

    def place(name: str, column: int, lane: int) -> int:
        while (column, lane) in taken:
            lane += 1
        taken.add((column, lane))
        places[name] = MARGIN_PX + column * COLUMN_PX, 44 + lane * LANE_PX
        return lane

    for pool in model.upstream_first:
        lane = place(pool, columns[pool], lanes_below.get(pool, 0))
        for name in plants_on[pool]:
            place(name, columns[pool] + 1, lane)
        for target in {model.reservoirs[pool].to, *(model.outlet(model.plants[name]) for name in plants_on[pool])}:
            if target:
                columns[target] = max(columns[target], columns[pool] + 1 + bool(plants_on[pool]))
                lanes_below.setdefault(target, lane)

    symbols, flows = [], []
    for number, (name, reservoir) in enumerate(model.reservoirs.items()):
        note = f"{reservoir.min_level_m:g} to {reservoir.max_level_m:g} m"
        symbols.append(Symbol("reservoir", f"reservoir-{number}", name, note, *places[name]))
        if reservoir.to:
            flows.append(
                (_path(places[name], places[reservoir.to], arched=bool(plants_on[name])), bool(plants_on[name]))
            )
    for number, (name, plant) in enumerate(model.plants.items()):
        count, (x, y) = len(plant.each_unit), places[name]
        symbols.append(Symbol("plant", f"plant-{number}", name, f"{count} unit{'s' * (count > 1)}", x, y))
        outlet = model.outlet(plant)
        flows.append((_path(places[plant.reservoir], (x, y)), False))
        flows.append((_path((x, y), places[outlet] if outlet else (x + 110, y)), False))
    xs, ys = zip((0, 0), *places.values(), strict=True)
    return Schematic(max(xs) + MARGIN_PX + 30, max(ys) + 54, symbols, flows)


def _path(start: tuple[int, int], end: tuple[int, int], *, arched: bool = False) -> str:
    (x0, y0), (x1, y1) = (start[0] + 22, start[1]), (end[0] - 26, end[1])
    middle, lift = (x0 + x1) // 2, 40 * arched
    return f"M{x0} {y0 - 8 * arched} C{middle} {y0 - lift} {middle} {y1 - lift} {x1} {y1 - 8 * arched}"
