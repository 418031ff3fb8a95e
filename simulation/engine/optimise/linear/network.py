"""Draws up the whole system: its pools, its plants, and the rivers between them."""

import numpy as np

from hydrology.engine.reservoirs import HM3
from hydrology.engine.tables import extended
from simulation.engine.optimise.basin import Basin
from simulation.engine.optimise.linear.bounds import add_limits
from simulation.engine.optimise.linear.by_power import add_plant_by_power
from simulation.engine.optimise.linear.draft import Draft, Stage
from simulation.engine.optimise.linear.expression import Expression
from simulation.engine.optimise.linear.heads import NUDGE, Heads
from simulation.engine.optimise.linear.plants import ScheduledPlant
from simulation.engine.optimise.linear.pools import Pool
from simulation.engine.optimise.linear.program import FIRM, PHYSICAL, Program, Rule
from simulation.engine.optimise.linear.whole_plants import add_plant_in_blocks, add_plant_in_its_mode
from simulation.engine.optimise.plan import Replay

Ways = dict[tuple[str, str], Expression]
"""The change of the flow on each link, by its kind and owner."""


def draw_up(basin: Basin, reference: Replay, stage: Stage) -> Draft:
    draft = Draft(basin, reference, stage, Program(len(basin.problem.step_s), stage.margin))
    draft.program.wider = stage.wider
    elements, topology = draft.inputs.elements, draft.inputs.topology
    pools, ways = {name: Pool(draft, name) for name in elements.reservoirs}, Ways()
    for name in elements.plants:
        ways |= _add_flows(draft, name)
    for name in elements.plants:
        _add_plant(draft, name)
    for name in elements.users:
        ways |= _add_user(draft, name)
    for name in topology.upstream_first:
        inflow_m3s = sum((ways[link.kind, link.owner] for link in topology.links_to[name]), draft.nothing)
        taken_m3s = sum((draft.change(f"{user}.withdrawal_m3s") for user in topology.users_at[name]), draft.nothing)
        if name in pools:
            ways["river", name] = pools[name].add_balance(inflow_m3s, taken_m3s)
            _add_spilled_energy(draft, name)
        elif name in elements.reaches:
            ways["river", name] = _add_reach(draft, name, inflow_m3s)
        else:
            ways |= _add_node(draft, name, draft.program.named(inflow_m3s - taken_m3s))
    add_limits(draft)
    _add_load(draft)
    return draft


def _add_load(draft: Draft) -> None:
    if (load_mw := draft.inputs.series.get(("load_mw",))) is not None:
        power_mw = sum((draft[f"{name}.power_mw"] for name in draft.inputs.elements.plants), draft.nothing)
        draft.program.require(Rule("system", "load_mw", "the system's load"), power_mw, load_mw, load_mw)


def _add_flows(draft: Draft, name: str) -> Ways:
    """They come before any plant's power, since one plant's flow raises the tailwater of the next."""
    turbines = draft.problem.turbine_column(name)
    flow_m3s = draft.columns[turbines] = draft.program.free()
    if draft.inputs.elements.plants[name].pumps:
        draft.columns[f"{name}.pump_m3s"] = draft.program.free()
        flow_m3s = draft.columns[f"{name}.discharge_m3s"] = flow_m3s + draft[f"{name}.pump_m3s"]
    draft.columns[f"{name}.water_hm3"] = flow_m3s * (draft.problem.step_s / HM3)
    return {("diversion", name): draft.change(turbines), ("pump", name): draft.change(f"{name}.pump_m3s")}


def _add_plant(draft: Draft, name: str) -> None:
    problem, reference = draft.problem, draft.reference
    is_whole = name not in problem.scheduled or name in problem.in_blocks
    heads = Heads(draft, name, at_full_load=draft.stage.commits or is_whole)
    if is_whole:
        power_mw = (add_plant_in_blocks if name in problem.in_blocks else add_plant_in_its_mode)(draft, heads)
    elif name in draft.basin.by_power:
        power_mw = add_plant_by_power(draft, heads)
    else:
        power_mw = ScheduledPlant(draft, heads).add()
    power_mw = draft.columns[f"{name}.power_mw"] = draft.program.named(power_mw)
    draft.columns[f"{name}.energy_mwh"] = power_mw * problem.hours
    draft.columns[f"{name}.running_power_mw"] = draft.full_power_mw.get(name, power_mw)
    draft.shift(f"{name}.gross_head_m", heads.gross_change_m)
    draft.shift(f"{name}.tailwater_m", heads.tailwater_change_m)
    consumption = reference[f"{name}.specific_consumption_m3_kwh"]
    change = draft.change(draft.problem.turbine_column(name)) * 3.6 - draft.change(f"{name}.power_mw") * np.nan_to_num(
        consumption
    )
    per_mw = ~np.isnan(consumption) / np.maximum(reference[f"{name}.power_mw"], 1e-9)
    draft.shift(f"{name}.specific_consumption_m3_kwh", change * per_mw)


def _add_spilled_energy(draft: Draft, name: str) -> None:
    spill_m3s, plants = draft.reference[f"{name}.spill_m3s"], draft.inputs.topology.plants_on[name]
    usual = max((draft.basin.mw_per_m3s[plant] for plant in plants), default=0.0) * draft.problem.hours
    yields = np.where(spill_m3s > 0, draft.reference[f"{name}.spill_mwh"] / np.maximum(spill_m3s, 1e-300), usual)
    draft.shift(f"{name}.spill_mwh", draft.change(f"{name}.spill_m3s") * yields)


def _add_user(draft: Draft, name: str) -> Ways:
    wanted_m3s, column = draft.reference[f"{name}.demand_m3s"], f"{name}.withdrawal_m3s"
    draft.columns[column] = draft.served(wanted_m3s, draft.reference[column])
    returned_m3s = draft.change(column) * draft.inputs.elements.users[name].return_share
    draft.shift(f"{name}.return_m3s", returned_m3s)
    draft.shift(f"{name}.fulfilment", draft.change(column) * (1 / np.maximum(wanted_m3s, 1e-9)))
    return {("return", name): returned_m3s}


def _add_reach(draft: Draft, name: str, inflow_m3s: Expression) -> Expression:
    inflow_m3s = draft.program.named(inflow_m3s)
    outflow_m3s = inflow_m3s.mixed(*draft.basin.responses[name])
    draft.shift(f"{name}.inflow_m3s", inflow_m3s)
    draft.shift(f"{name}.outflow_m3s", outflow_m3s)
    if f"{name}.volume_hm3" in draft.basin.limited:
        held, flow_m3s = draft.program.free(), max(float(draft.reference[f"{name}.inflow_m3s"][0]), 1.0)
        travel_s = draft.inputs.elements.reaches[name].travel_s(flow_m3s) * (name not in draft.inputs.reach_states)
        at_start = inflow_m3s * ((np.arange(len(held)) == 0) * travel_s / draft.basin.usual_step_s)
        draft.program.hold(held - held.before() - at_start - (inflow_m3s - outflow_m3s) * draft.step_shares, 0.0, 0.0)
        draft.shift(f"{name}.volume_hm3", held * (draft.basin.usual_step_s / HM3))
    return outflow_m3s


def _add_node(draft: Draft, name: str, change_m3s: Expression) -> Ways:
    node, column = draft.inputs.elements.nodes[name], f"{name}.discharge_m3s"
    before_m3s = draft.reference[column]
    draft.shift(column, change_m3s)
    if draft.inputs.topology.users_at[name]:
        rule = Rule(name, "water", f"the water for the users at {name}", PHYSICAL)
        draft.program.require(rule, draft[column] + 1.0, 1.0)
    if (due_m3s := draft.inputs.series.get(("guaranteed_flow_m3s", name))) is not None:
        rule = Rule(name, "guaranteed_flow_m3s", f"the guaranteed flow at {name}", FIRM)
        draft.program.require(rule, draft[column], due_m3s)
    if node.rating:
        slope = (node.rating.level_at(before_m3s + NUDGE) - node.rating.level_at(before_m3s)) / NUDGE
        draft.shift(f"{name}.level_m", change_m3s * slope)
    ways = {("river", name): change_m3s}
    if node.branches:
        totals_m3s, lines = node.branch_lines()
        for branch, line in zip(node.branches, lines, strict=True):
            slope = (extended(before_m3s + NUDGE, totals_m3s, line) - extended(before_m3s, totals_m3s, line)) / NUDGE
            ways["branch", f"{name}.{branch}"] = change_m3s * slope
            draft.shift(f"{name}.{branch}.discharge_m3s", change_m3s * slope)
    return ways
