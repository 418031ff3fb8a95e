"""The water in the rivers when a run starts: in steady flow or as an earlier run left it, and on the given levels."""

import math

import numpy as np

from hydrology.engine.faults import Fault, refusal
from hydrology.engine.kernel.curves import lookup
from hydrology.engine.kernel.records import Floats
from hydrology.engine.kernel.unsteady.layout import DRY_M, Hold, Trouble
from hydrology.engine.kernel.unsteady.steady import fill_sections
from hydrology.engine.record_columns import field
from simulation.engine.hydraulics.packing import RiverArrays
from simulation.engine.hydraulics.troubles import raise_trouble
from simulation.engine.state import ReachState


def given_states(river: RiverArrays) -> dict[str, ReachState]:
    """Those that fit their reaches."""
    found = {}
    for name, routing in river.junctions.reaches.items():
        if (state := river.arrays.inputs.reach_states.get(name)) is None:
            continue
        if len(state.x_m) > 1 and np.allclose([state.x_m[0], state.x_m[-1]], routing.given_x_m[[0, -1]]):
            found[name] = state
        else:
            reason = f"has no levels over the whole length of {name}, which starts in steady flow."
            river.arrays.warnings.append(Fault(("initial_state",), reason))
    return found


def set_anchors(river: RiverArrays, states: dict[str, ReachState]) -> None:
    """Steady flow needs a level in each river: a boundary's, or else one that is given for the start."""
    inputs, rivers = river.arrays.inputs, river.rivers
    for names in river.junctions.rivers:
        records = {name: river.junction(name) for name in names}
        levels_m = {name: inputs.initial_level_m[name] for name in names if name in inputs.elements.reservoirs}
        for name, junction in records.items():
            if junction.hold == Hold.LEVEL:
                levels_m[name] = lookup(rivers.tables, junction.curve, 0.0) + rivers.inputs[junction.level_row, 0]
        is_rated = any(junction.hold == Hold.RATING for junction in records.values())
        if not levels_m and not is_rated:
            levels_m = _first_given_level(river, names, states)
        _require_water(river, levels_m)
        for name, junction in records.items():
            junction.is_anchor = name in levels_m
            junction.anchor_m = levels_m.get(name, max(levels_m.values(), default=-math.inf))
        if is_rated or len(set(levels_m.values())) > 1:
            _let_levels_drive(river, names, levels_m)


def _first_given_level(river: RiverArrays, names: list[str], states: dict[str, ReachState]) -> dict[str, float]:
    inputs = river.arrays.inputs
    given = [(name, inputs.initial_level_m[name]) for name in names if name in inputs.initial_level_m]
    given += [(foot, states[name].level_m[-1]) for name in states if (foot := river.junctions.ends[name][1]) in names]
    if not given:
        reason = f"has no level for the river at {names[0]}, and no boundary gives one; add it under initial_level_m."
        raise refusal(reason, "scenarios", inputs.name, "initial_state")
    return dict(given[:1])


def _require_water(river: RiverArrays, levels_m: dict[str, float]) -> None:
    for name, level_m in levels_m.items():
        if level_m < (bed_m := river.junction(name).bed_m) + DRY_M:
            inputs = river.arrays.inputs
            reason = (
                f"the river is dry at {name} at {inputs.when(0)}: the level is {level_m:.10g} m, the bed {bed_m:g} m."
            )
            raise refusal(reason, "scenarios", inputs.name)


def _let_levels_drive(river: RiverArrays, names: list[str], levels_m: dict[str, float]) -> None:
    """The flow from a held level is not known beforehand, so the first guess has water of that depth all along."""
    sources = [name for name in levels_m if river.junction(name).branches_out]
    depth_m = min((levels_m[name] - river.junction(name).bed_m for name in sources), default=0.0)
    for name, branch in zip(river.reach_names, river.rivers.branches, strict=True):
        if river.junctions.ends[name][0] in names:
            branch.least_guess_m = depth_m


def load_states(river: RiverArrays, states: dict[str, ReachState]) -> None:
    for name, state in states.items():
        sections, x_m = river.rivers.sections[river.spans[name]], river.junctions.reaches[name].x_m
        field(sections, "level_m")[:] = np.interp(x_m, state.x_m, state.level_m)
        field(sections, "flow_m3s")[:] = np.interp(x_m, state.x_m, state.discharge_m3s)
        for end, level_m in zip(river.junctions.ends[name], (state.level_m[0], state.level_m[-1]), strict=True):
            river.junction(end).level_m = level_m


def move_to_given_levels(river: RiverArrays) -> None:
    """Each reach is tilted onto its junctions' levels, with its flows as they are."""
    rivers, levels_m = river.rivers, field(river.rivers.sections, "level_m")
    junction_levels_m = field(rivers.junctions, "level_m")
    junction_levels_m += _shifts_m(river)
    for name, span in river.spans.items():
        x_m, ends = river.junctions.reaches[name].x_m, [river.numbers[end] for end in river.junctions.ends[name]]
        levels_m[span] += np.interp(x_m, x_m[[0, -1]], junction_levels_m[ends] - levels_m[span][[0, -1]])
    depths_m = levels_m - field(rivers.sections, "bed_m")
    if depths_m.min() < DRY_M:
        rivers.paces[0].trouble, rivers.paces[0].section = Trouble.DRY, int(np.argmin(depths_m))
        raise_trouble(river)
    fill_sections(rivers.tables, rivers.sections)
    field(rivers.sections, "highest_m")[:] = levels_m
    for name in river.junctions.pools:
        river.junction(name).volume_m3 = river.arrays.network.pools[river.arrays.pools[name]].volume_m3


def _shifts_m(river: RiverArrays) -> Floats:
    """A given level's departure spreads along the reaches, and fades evenly towards the next level that is known."""
    given, junctions = river.arrays.inputs.initial_level_m, river.rivers.junctions
    shifts_m, is_known = np.zeros(len(junctions)), field(junctions, "hold") != Hold.FREE
    for name in given.keys() & river.numbers.keys():
        shifts_m[river.numbers[name]], is_known[river.numbers[name]] = given[name] - river.junction(name).level_m, True
    if np.abs(shifts_m).max() < 1e-9:
        return shifts_m
    ties = 1e-15 * np.eye(len(junctions))
    for branch in river.rivers.branches:
        ties[np.ix_(*[[branch.top, branch.foot]] * 2)] += np.array([[1, -1], [-1, 1]]) / branch.length_m
    ties[is_known] = np.eye(len(junctions))[is_known]
    return np.asarray(np.linalg.solve(ties, shifts_m), np.float64)
