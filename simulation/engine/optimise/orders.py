"""Turns a program's answer into a plan, and replays it until the simulator does as it is told."""

from dataclasses import replace

import numpy as np

from hydrology.engine.kernel.records import Floats
from simulation.engine.findings import Finding
from simulation.engine.optimise.basin import Basin
from simulation.engine.optimise.faults_of_plan import steps_of
from simulation.engine.optimise.linear.draft import Draft
from simulation.engine.optimise.linear.expression import Marks
from simulation.engine.optimise.plan import Plan, Replay, plant_of

_RAISES = (1e-6, 1e-4, 2e-3, 1e-2, 3e-2, 6e-2)
"""A unit whose order falls just under its least load at the true head stops, and is ordered so much more."""

_NOISE = 1e-7


def replay_of(draft: Draft, values: Floats, *, by_power: bool) -> Replay:
    """With `by_power`, even the plants that were drawn up unit by unit are ordered powers.

    A power that is all but unchanged is left as it was given.
    """
    problem, basin, given_mw = draft.problem, draft.basin, draft.basin.first.plan.power_mw
    flows_m3s, near_least = ({}, {}) if by_power else _unit_orders(draft, values)
    orders = [name for name in given_mw if by_power or plant_of(name) in basin.by_power]
    power_mw = {name: unless_near(_clean(draft[f"{name}.power_mw"].value(values)), given_mw[name]) for name in orders}
    energy_mwh = {name: _clean(draft[f"{name}.energy_mwh"].value(values)).clip(0) for name in problem.in_blocks}
    power_mw |= {name: np.full(len(problem.hours), basin.most_mw[name]) for name in problem.in_blocks}
    replay = Replay.of(problem, Plan(flows_m3s, power_mw, energy_mwh, _releases(draft, values)))
    replay = _with_stopped_raised(basin, replay, near_least, orders)
    return _on_planned_water(draft, values, replay) if energy_mwh else replay


def _with_stopped_raised(basin: Basin, replay: Replay, near_least: dict[str, Marks], orders: list[str]) -> Replay:
    """One unit that stops changes the heads and can stop the next, so each step counts its own raises."""
    first, shares = replay.plan, 1 + np.array([0.0, *_RAISES])
    raises = {name: np.zeros(len(basin.problem.hours), np.int64) for name in (*near_least, *orders)}
    for _ in range(len(_RAISES) + 4):
        plan, taken_m3s = replay.plan, _given_m3s(basin, replay)
        stopped = {
            name: near & (taken_m3s[name] < 0.995 * plan.discharge_m3s[name]) for name, near in near_least.items()
        }
        wavers = _wavering(replay)
        stopped = {name: marks | (near_least[name] & wavers & (raises[name] < 3)) for name, marks in stopped.items()}
        for name in orders:
            is_new = (first.power_mw[name] != basin.first.plan.power_mw[name]) & (first.power_mw[name] != 0)
            stopped[name] = _falls_in_a_gap(replay, name) | (is_new & wavers & (raises[name] < 3))
        stopped = {name: marks & (raises[name] < len(_RAISES)) for name, marks in stopped.items()}
        if not any(marks.any() for marks in stopped.values()):
            break
        raises = {name: count + stopped[name] for name, count in raises.items()}
        flows_m3s = {name: first.discharge_m3s[name] * shares[raises[name]] for name in near_least}
        power_mw = first.power_mw | {name: first.power_mw[name] * shares[raises[name]] for name in orders}
        replay = Replay.of(basin.problem, replace(plan, discharge_m3s=flows_m3s, power_mw=power_mw))
    return replay


def _wavering(replay: Replay) -> Marks:
    """A step whose heads did not converge, as where a unit on the very edge of its range starts and stops in turn."""
    arrays, found = replay.arrays, np.zeros(len(replay.problem.hours), bool)
    for name, place in zip(arrays.inputs.topology.routed_places, arrays.network.places, strict=True):
        if place.doubt_count and name in arrays.inputs.elements.reservoirs:
            found[arrays.inputs.clock.edges.searchsorted(arrays.timeline.edges[place.first_doubt], "right") - 1] = True
    return found


def _falls_in_a_gap(replay: Replay, order: str) -> Marks:
    """The steps in which a power is refused because it lies below a least load or in a forbidden zone."""
    is_short = np.abs(replay[f"{order}.power_mw"]) < np.abs(replay.plan.power_mw[order]) * (1 - _NOISE)
    return np.asarray(is_short & _short_for(replay, plant_of(order), ("minimum_load", "forbidden_zone")))


def _short_for(replay: Replay, element: str, rules: tuple[str, ...]) -> Marks:
    found = np.zeros(len(replay.problem.hours), bool)
    for shortfall in replay.results.summary["shortfalls"]:
        if shortfall["element"] == element and shortfall["rule"] in rules:
            found[steps_of(replay.problem, shortfall)] = True
    return found


def unless_near(power_mw: Floats, given_mw: Floats) -> Floats:
    return np.where(np.abs(power_mw - given_mw) <= 1e-6 * np.abs(given_mw).max() + _NOISE, given_mw, power_mw)


def unmet_orders(basin: Basin, replay: Replay) -> list[Finding]:
    """The shortfalls of the plan's own orders."""
    problem = basin.problem
    return [
        each
        for each in replay.results.summary["shortfalls"]
        if (each["element"] in problem.scheduled and each["rule"] != "reserve") or _is_own_release(replay, each)
        if not is_formal(replay, each)
    ]


def _is_own_release(replay: Replay, shortfall: Finding) -> bool:
    """Whether the gates fell short only of what the plan orders beyond the scenario."""
    if (name := shortfall["element"]) not in replay.plan.release_m3s:
        return False
    steps, passed_m3s = steps_of(replay.problem, shortfall), replay.gates_m3s(name) * (1 + 1e-8)
    orders_m3s = replay.plan.release_m3s[name], replay.problem.given("release_m3s", name)
    own, given = (bool((passed_m3s < each)[steps].any()) for each in orders_m3s)
    return own and not given


def is_formal(replay: Replay, shortfall: Finding) -> bool:
    """Whether a shortfall only says how a plan is put.

    A plant in blocks is ordered the most power that it has at any head, a unit is ordered its discharge for all of a
    long step that an outage takes part of, and gates are opened fully by ordering more than they pass.
    """
    name, plan = shortfall["element"], replay.plan
    if name in plan.energy_mwh:
        return shortfall["unit"] == "MW" and shortfall["rule"] != "reserve"
    if name in plan.release_m3s:
        return shortfall["rule"] == "capacity" and _is_own_release(replay, shortfall)
    return shortfall["rule"] == "outage" and name in replay.problem.scheduled and not plan.has_powers(name)


def as_carried_out(basin: Basin, replay: Replay) -> Replay:
    """The plan that orders just what was done."""
    plan, given_m3s = replay.plan, _given_m3s(basin, replay)
    dry = {
        name: _short_for(replay, name, ("water",)) & (replay.gates_m3s(name) < flows)
        for name, flows in plan.release_m3s.items()
    }
    done = Plan(
        {name: np.sign(flows) * given_m3s[name] for name, flows in plan.discharge_m3s.items()},
        {
            name: mw
            if name in plan.energy_mwh
            else np.where(replay[f"{plant_of(name)}.fulfilment"] < 1, replay[f"{name}.power_mw"], mw)
            for name, mw in plan.power_mw.items()
        },
        {name: replay[f"{name}.energy_mwh"] for name in plan.energy_mwh},
        {
            name: np.where(
                dry[name], np.maximum(replay.gates_m3s(name), basin.problem.given("release_m3s", name)), flows
            )
            for name, flows in plan.release_m3s.items()
        },
    )
    return Replay.of(basin.problem, done)


def _clean(amounts: Floats) -> Floats:
    return np.where(np.abs(amounts) > _NOISE, amounts, 0.0)


def _given_m3s(basin: Basin, replay: Replay) -> dict[str, Floats]:
    """What each unit took or lifted while it was in service."""
    groups = (group for own in basin.machines.groups.values() for group in own)
    return {
        unit: np.abs(replay[f"{unit}.discharge_m3s"]) / np.where(group.service > 0, group.service, 1.0)
        for group in groups
        for unit in group.units
    }


def _unit_orders(draft: Draft, values: Floats) -> tuple[dict[str, Floats], dict[str, Marks]]:
    """The first units of a group run, so that none starts while another stops."""
    nothing = draft.nothing.constant
    flows_m3s, near_least, taken = dict[str, Floats](), dict[str, Marks](), dict[int, Floats]()
    for loading in reversed(draft.loadings):
        group, count = loading.group, np.round(loading.count.value(values))
        least_m3s = loading.least_m3s.value(values)
        each_m3s = _clean(np.maximum(loading.discharge_m3s.value(values) / np.maximum(count, 1), least_m3s))
        first = taken.get(id(group), nothing)
        taken[id(group)] = first + count
        for at, unit in enumerate(group.units):
            runs = (first <= at) & (at < first + count)
            flows_m3s[unit] = flows_m3s.get(unit, nothing) + group.sign * each_m3s * runs
            near_least[unit] = near_least.get(unit, nothing > 0) | (
                runs & (each_m3s < 1.1 * least_m3s) & (group.sign > 0)
            )
    return flows_m3s, near_least


def _releases(draft: Draft, values: Floats) -> dict[str, Floats]:
    """No order is given for what the gates do by themselves: to hold a full pool, or to make up the guaranteed flow."""
    problem, found = draft.problem, {}
    for name, gates_m3s in draft.gates_m3s.items():
        if problem.is_followed(name):
            continue
        pool, volume_hm3 = problem.inputs.elements.reservoirs[name], draft[f"{name}.volume_hm3"].value(values)
        room_m3 = pool.level_volume.volume_m3(problem.ceiling_m(name)) - volume_hm3 * 1e6
        by_itself = room_m3 < 1e-5 * problem.step_s
        if pool.structures:  # gates that wait until it is full may be too small
            by_itself &= np.append(problem.inputs.initial_level_m[name] >= pool.max_level_m, by_itself[:-1])
        if name in draft.beyond_guarantee_m3s:
            by_itself |= draft.beyond_guarantee_m3s[name].value(values) < 1e-6
        given_m3s, flow_m3s = problem.given("release_m3s", name), gates_m3s.value(values)
        if pool.structures:  # those that were fully open stay so, unless they are to pass less
            passed_m3s, ordered_m3s = draft.reference.gates_m3s(name), draft.reference.plan.release_m3s.get(name, 0.0)
            flow_m3s += np.maximum(ordered_m3s - passed_m3s, 0.0) * (flow_m3s > np.maximum(passed_m3s - _NOISE, _NOISE))
        found[name] = np.where(by_itself | (flow_m3s < given_m3s + _NOISE), given_m3s, flow_m3s)
    return found


def _on_planned_water(draft: Draft, values: Floats, replay: Replay) -> Replay:
    """A plant in blocks is ordered an energy, which is scaled until it takes the water that was planned."""
    problem = draft.problem
    planned_m3s = {name: draft[problem.turbine_column(name)].value(values) for name in problem.in_blocks}
    for _ in range(3):
        energy_mwh = {}
        for name, ordered_mwh in replay.plan.energy_mwh.items():
            taken_m3s, made_mwh = replay[problem.turbine_column(name)], replay[f"{name}.energy_mwh"]
            scaled_mwh = made_mwh * np.maximum(planned_m3s[name], 0.0) / np.maximum(taken_m3s, 1e-300)
            energy_mwh[name] = np.where(made_mwh > 0, scaled_mwh, ordered_mwh)
        replay = Replay.of(problem, replace(replay.plan, energy_mwh=energy_mwh))
    return replay
