"""A reservoir's storage, and the flows that follow its level alone: over crests, through set gates, and leaks."""

import numpy as np

from hydrology.engine.kernel.pools import Drive
from hydrology.engine.kernel.records import Floats
from hydrology.engine.reservoirs import HM3
from hydrology.engine.structures import Leakage
from hydrology.engine.tables import extended
from simulation.engine.drives import Gate
from simulation.engine.optimise.linear.draft import SPILL_COST, Draft
from simulation.engine.optimise.linear.expression import Expression, Numbers

_MOST_POINTS = 12
_LEAST_MEMORY = 0.02
"""The share of a change that a pool is taken to keep for a step. Less would make the program all but singular."""


class Store:
    """Storage is counted from the reference's, in m³/s over a usual step, which keeps the balance well scaled."""

    def __init__(self, draft: Draft, name: str) -> None:
        self.name, self.spec, self.unit_m3 = name, draft.inputs.elements.reservoirs[name], draft.basin.usual_step_s
        self.volume_m3 = draft.reference[f"{name}.volume_hm3"] * HM3
        self.span = (self.spec.max_volume_m3 - self.spec.min_volume_m3) / self.unit_m3
        self.change = draft.storage[name] = draft.program.free()
        self.probes = np.tile([-1e-7 * self.span, 1e-7 * self.span], (len(self.volume_m3), 1))
        draft.shift(f"{name}.level_m", self.change * self.slope(self.level_m(self.probes)))
        draft.shift(f"{name}.volume_hm3", self.change * (self.unit_m3 / HM3))

    def level_m(self, changes: Floats) -> Floats:
        """By step and change."""
        table = self.spec.level_volume
        return extended((self.volume_m3[:, None] + changes * self.unit_m3) / HM3, table.volume_hm3, table.level_m)

    def slope(self, at_probes: Floats) -> Floats:
        return np.asarray((np.diff(at_probes) / np.maximum(np.diff(self.probes), 1e-300))[:, 0])

    def at(self, level_m: Numbers) -> Floats:
        """The change that brings it to a level."""
        return np.asarray((self.spec.level_volume.volume_m3(level_m) - self.volume_m3) / self.unit_m3)


def standing_change(draft: Draft, store: Store, gates: list[Gate]) -> Expression:
    """Of the mean flow in each step. The faster a pool evens out, the more the level at the step's end counts."""
    standing, at_end_m3s, rate = [gate for gate in gates if gate.drive == Drive.LEVEL], {}, draft.nothing.constant
    above = store.probes + 2 * store.probes[:, 1:]  # a flow may begin with a jump
    if standing:
        gains_m3s = _over_all_levels(draft, store, standing) if draft.stage.commits else _nearby(draft, store, standing)
        at_end_m3s = {f"{gate.name}.discharge_m3s": gain for gate, gain in zip(standing, gains_m3s, strict=True)}
    for gate in standing:
        flowing = above + np.maximum(store.at(gate.structure.level_m[0]), 0.0)[:, None]
        rate = rate + store.slope(_gate_m3s(draft, gate, store.level_m(flowing)))
    if store.spec.leakage:
        slope = store.slope(_flows_m3s(store.spec.leakage, store.level_m(above))[0])
        at_end_m3s[f"{store.name}.leakage_m3s"], rate = store.change * slope, rate + slope
    rate = np.maximum(rate * draft.step_shares, 1e-4)
    forgotten = np.minimum(-np.expm1(-rate), np.maximum(1 - _LEAST_MEMORY, rate / (1 + rate)))
    end_weight = 1 / forgotten - 1 / rate
    for column, gain_m3s in at_end_m3s.items():
        draft.shift(column, gain_m3s * end_weight + gain_m3s.before() * (1 - end_weight))
    return sum((draft.change(column) for column in at_end_m3s), draft.nothing)


def _gains_m3s(draft: Draft, store: Store, gate: Gate, changes: Floats) -> Floats:
    flows_m3s = _gate_m3s(draft, gate, store.level_m(np.column_stack([np.zeros(len(changes)), changes])))
    return np.asarray(flows_m3s[:, 1:] - flows_m3s[:, :1])


def _nearby(draft: Draft, store: Store, standing: list[Gate]) -> list[Expression]:
    """Each side's nearest point is very near, for the slope; another lies on the crest, where the slope jumps."""
    found, offsets = [], np.abs(draft.offsets()[1:4])
    for gate in standing:
        to_crest = store.at(gate.structure.level_m[0])[:, None]
        usual = np.tile(store.span * np.concatenate([[1e-7], offsets[:-1], [3.0]]), (len(to_crest), 1))
        sides = (side * np.sort(np.hstack([usual, np.maximum(side * to_crest, usual[:, 1:2])])) for side in (-1, 1))
        changes = np.hstack(list(sides))
        change, gain_m3s = draft.program.curve(changes, _gains_m3s(draft, store, gate, changes), 1e-7, convex=True)
        draft.program.hold(change - store.change, 0.0, 0.0)
        draft.program.charge(gain_m3s * SPILL_COST)
        found.append(draft.program.named(gain_m3s))
    return found


def _over_all_levels(draft: Draft, store: Store, standing: list[Gate]) -> list[Expression]:
    """A whole variable says on which side of the lowest crest the pool is, or it could spill from below that."""
    program, lowest_m, highest_m = draft.program, store.spec.min_level_m, store.spec.max_level_m
    bends_m = np.unique(np.clip(np.concatenate([gate.structure.level_m for gate in standing]), lowest_m, highest_m))
    crest_m = bends_m[bends_m > lowest_m].min(initial=highest_m)
    levels_m = np.unique([lowest_m, crest_m, highest_m, *bends_m[:: 1 + len(bends_m) // _MOST_POINTS]])
    far = np.full(program.steps, 1.5 * store.span)
    changes = np.column_stack([0 * far, store.at(lowest_m) - far, store.at(highest_m) + far, *map(store.at, levels_m)])
    weights, above = program.blend(store.change, changes), changes - store.at(crest_m)[:, None]
    if crest_m < highest_m and any(gate.structure.level_m[0] == crest_m for gate in standing):
        spills = program.variable(0.0, 1.0, whole=True)
        program.hold(weights.weighted(above > 1e-9) - spills, highest=0.0)
        program.hold(weights.weighted(above < -1e-9) + spills, highest=1.0)
        crest = store.at(crest_m)  # a spill from below it is believed only where the reference spilled
        program.wish(spills, lambda values: (np.maximum(store.change.value(values), 0.0) > crest + 1e-9).astype(float))
    found = [program.named(weights.weighted(_gains_m3s(draft, store, gate, changes))) for gate in standing]
    program.charge(sum(found, draft.nothing) * SPILL_COST)
    return found


def _gate_m3s(draft: Draft, gate: Gate, level_m: Floats) -> Floats:
    """By step and level."""
    flows_m3s = gate.fields * _flows_m3s(gate.structure, level_m)
    if not gate.structure.has_gates:
        return np.asarray(flows_m3s[0])
    openings_m, opening_m = [0.0, *gate.structure.lines], draft.problem.given("opening_m", gate.name)
    shares = [np.interp(opening_m, openings_m, row) for row in np.eye(len(openings_m))[1:]]
    return np.asarray((np.array(shares)[:, :, None] * flows_m3s).sum(axis=0))


def _flows_m3s(structure: Leakage, level_m: Floats) -> Floats:
    """By opening, and then as the levels are laid out."""
    return structure.flows_m3s(level_m.ravel()).reshape(-1, *level_m.shape)
