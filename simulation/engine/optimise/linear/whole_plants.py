"""Plants that are not planned unit by unit: those with a mode of their own, and those that run in tariff blocks."""

from typing import cast

import numpy as np

from hydrology.engine.kernel.records import Floats
from plants.engine.operation import UnitDischarge
from simulation.engine.optimise.linear.draft import Draft
from simulation.engine.optimise.linear.expression import Expression, Marks
from simulation.engine.optimise.linear.heads import NUDGE, Heads


def full_load(draft: Draft, heads: Heads, rise_m: float = 0.0) -> Floats:
    """The turbines' most discharge, and their most power at the threshold, as means over each step."""
    total, top = np.zeros((2, draft.program.steps)), np.ones((draft.program.steps, 1))
    for group in (group for group in heads.groups if group.sign > 0):
        gross_m, inlet_m = heads.gross_m(group) + rise_m, heads.inlet_m(group) + rise_m
        curves = [draft.basin.machines.curve(group, band, gross_m, inlet_m, top) for band in group.bands(inlet_m[0])]
        total += np.nan_to_num(curves).max(axis=0)[:, :, 0] * len(group.units) * group.service
    return np.asarray(total * [[1.0], [heads.plant.output_share]])


def add_plant_in_blocks(draft: Draft, heads: Heads) -> Expression:
    """It runs at its full power, for as much of each step as is decided. Returns its mean power."""
    program, reference, name = draft.program, draft.reference, heads.name
    flow_m3s, power_mw = reference[draft.problem.turbine_column(name)], reference[f"{name}.power_mw"]
    full = full_load(draft, heads)
    slopes = (full_load(draft, heads, NUDGE) - full) / NUDGE
    slopes *= np.abs(slopes[0]) < full[0]  # not across the edge of a chart
    was_full = (power_mw > 0) & (name in reference.plan.energy_mwh)
    is_whole = np.all([group.service == 1 for group in heads.groups], axis=0)
    full = np.where(was_full & (is_whole | (heads.duty > 1 - 1e-9)), np.array([flow_m3s, power_mw]) / heads.duty, full)
    before = np.minimum(flow_m3s / np.maximum(full[0], 1e-9), 1.0)
    up, down = (program.variable(0.0, np.minimum(room, draft.stage.radius)) for room in (1 - before, before))
    program.charge((up + down) * (draft.stage.move_cost * full[0]))
    duty, rise_m = up - down + before, heads.change_m * float(not draft.stage.commits)
    program.hold(duty * full[0] + rise_m * (before * slopes[0]) - draft[draft.problem.turbine_column(name)], 0.0, 0.0)
    if heads.plant.pumps:
        program.hold(draft[f"{name}.pump_m3s"], 0.0, 0.0)
    draft.columns[f"{name}.hours_running"] = duty * draft.problem.hours
    draft.full_power_mw[name] = rise_m * slopes[1] + full[1]
    if draft.stage.commits:
        draft.head_gains_mw[name] = heads.change_m * (power_mw / np.maximum(reference[f"{name}.gross_head_m"], 0.1))
        return cast(Expression, duty * full[1])
    return cast(Expression, (up - down) * full[1] + rise_m * (before * slopes[1]) + power_mw)


def is_following(draft: Draft, name: str) -> Marks:
    """The steps in which a plant that takes what comes was at neither end of its range."""
    flow_m3s = draft.reference[draft.problem.turbine_column(name)]
    most_m3s = full_load(draft, Heads(draft, name, at_full_load=True))[0]
    return np.asarray((flow_m3s > 0) & (flow_m3s < most_m3s * (1 - 1e-6)))


def add_plant_in_its_mode(draft: Draft, heads: Heads) -> Expression:
    """Returns its power. An order of power takes less water as the head rises; any other gives more power."""
    program, name, column = draft.program, heads.name, draft.problem.turbine_column(heads.name)
    flow_m3s, power_mw = draft.reference[column], draft.reference[f"{name}.power_mw"]
    rise = heads.change_m * (1 / np.maximum(draft.reference[f"{name}.gross_head_m"], 0.1))
    if heads.plant.pumps:
        program.hold(draft.change(f"{name}.pump_m3s"), 0.0, 0.0)
    if name in draft.problem.followers:
        free = is_following(draft, name) | draft.stage.commits
        most_m3s = np.maximum(full_load(draft, heads)[0], flow_m3s)
        program.hold(draft[column], np.where(free, 0.0, flow_m3s), np.where(free, most_m3s, flow_m3s))
        yields = np.where(flow_m3s > 0, power_mw / np.maximum(flow_m3s, 1e-9), draft.basin.mw_per_m3s[name])
        return draft.change(column) * yields + rise * power_mw + power_mw
    by_discharge = isinstance(draft.inputs.scenario.operation[name], UnitDischarge)
    is_met = (draft.reference[f"{name}.fulfilment"] == 1) & (not by_discharge)
    program.hold(draft.change(column) + rise * (flow_m3s * is_met), 0.0, 0.0)
    return cast(Expression, rise * (power_mw * ~is_met) + power_mw)
