"""An element's facts in words."""

import numpy as np

from frontend.wording import counted, number
from hydrology.engine.nodes import Node, SectionRating, SplitTable
from hydrology.engine.reaches import Lag, Muskingum, MuskingumCunge, Reach
from hydrology.engine.reservoirs import HM3, PoolBelow, Reservoir, Tailwater
from hydrology.engine.saint_venant import SaintVenant
from hydrology.engine.sections import Friction, Survey, Trapezoid
from hydrology.engine.structures import Leakage, Structure
from hydrology.engine.tables import Curve
from hydrology.engine.users import User
from plants.engine.spec import Conduit, Plant, Pump, Unit, extremes

Facts = dict[str, str]


def span(low: float, high: float, unit: str = "") -> str:
    ends = f"{low:.6g}" if low == high else f"{low:.6g} to {high:.6g}"
    return f"{ends}\N{NO-BREAK SPACE}{unit}".strip()


def tailwater(given: Tailwater | None) -> str:
    if isinstance(given, PoolBelow):
        rise = f", plus {span(*extremes(given.rise), 'm')} by flow" if given.rise else ""
        floor = f", but at least {span(*extremes(given.rating), 'm')} by flow" if given.rating else ""
        return f"the level of {given.reservoir}{rise}{floor}"
    if isinstance(given, Curve):
        return f"{span(*extremes(given), 'm')}, by flow"
    return "–" if given is None else span(given, given, "m")


def turbine(unit: Unit) -> str:
    if not unit.has_turbine:
        return "none"
    if isinstance(unit.efficiency, float):
        return f"constant efficiency of {unit.efficiency:g}"
    if unit.efficiency:
        kind = "hill chart" if unit.efficiency.head_m else "efficiency over discharge"
        return f"{kind}, at best {max(unit.efficiency.efficiency):g}"
    if unit.power_chart:
        return f"power chart over {unit.power_chart.head} head"
    return "specific consumption over head" if unit.specific_consumption else "optimum and maximum curves"


def generator(unit: Unit) -> str:
    return span(*extremes(unit.generator_efficiency))


def limits(unit: Unit) -> list[str]:
    found = [
        _range("", unit.min_power_mw, unit.max_power_mw, "MW"),
        _range("", unit.min_discharge_m3s, unit.max_discharge_m3s, "m³/s"),
        _range("net head ", unit.min_head_m, unit.max_head_m, "m"),
    ]
    for zone in unit.forbidden_zones:
        found.append(_range("not ", zone.min_power_mw, zone.max_power_mw, "MW"))
        found.append(_range("not ", zone.min_discharge_m3s, zone.max_discharge_m3s, "m³/s"))
    if unit.idle_discharge_m3s is not None:
        found.append(f"idles on {span(*extremes(unit.idle_discharge_m3s), 'm³/s')}")
    return [text for text in found if text]


def _range(what: str, low: Curve | float | None, high: Curve | float | None, unit: str) -> str:
    unit += " by head" * (isinstance(low, Curve) or isinstance(high, Curve))
    if low is not None and high is not None:
        return what + span(extremes(low)[0], extremes(high)[1], unit)
    if high is not None:
        return f"{what}up to {extremes(high)[1]:.6g}\N{NO-BREAK SPACE}{unit}"
    return "" if low is None else f"{what}from {extremes(low)[0]:.6g}\N{NO-BREAK SPACE}{unit}"


def pump(given: Pump) -> str:
    power = f", up to {span(given.max_power_mw, given.max_power_mw, 'MW')}" if given.max_power_mw else ""
    return f"{span(given.min_discharge_m3s, given.max_discharge_m3s, 'm³/s')}{power}, efficiency {given.efficiency:g}"


def capacity(given: Leakage, level_m: float) -> str:
    """With every field fully open."""
    fields = given.fields if isinstance(given, Structure) else 1
    return number(fields * float(given.flows_m3s(np.array([level_m]))[-1, 0]), "m³/s")


def in_brief(element: Reservoir | Node | Reach | Plant | User) -> str:
    """A few words, to stand under its name."""
    if isinstance(element, Reservoir):
        return span(element.min_level_m, element.max_level_m, "m")
    if isinstance(element, Plant):
        pumps = "" if not element.pumps else ", pumps" if element.turbines else ", only pumps"
        return counted(len(element.each_unit), "unit") + pumps
    if isinstance(element, Node):
        return ", ".join(["splits"] * (element.split is not None) + ["gauge"] * bool(element.rating))
    if isinstance(element, User):
        return f"returns {100 * element.return_share:.3g} %" if element.return_share else "no return"
    if isinstance(element.routing, MuskingumCunge | SaintVenant):
        return f"{element.routing.length_m / 1000:.4g} km"
    return f"{element.travel_s(0) / 3600:.3g} h"


def of_reservoir(reservoir: Reservoir) -> Facts:
    found = {
        "Levels": span(reservoir.min_level_m, reservoir.max_level_m, "m"),
        "Storage": number(reservoir.max_volume_m3 / HM3, "hm³"),
        "Of which useful": number((reservoir.max_volume_m3 - reservoir.min_volume_m3) / HM3, "hm³"),
    }
    if reservoir.level_area:
        found["Surface when full"] = number(float(reservoir.level_area.area_at(np.array(reservoir.max_level_m))), "km²")
    if reservoir.leakage:
        found["Leakage when full"] = capacity(reservoir.leakage, reservoir.max_level_m)
    return found | {"Tailwater": tailwater(reservoir.tailwater)}


def of_structure(structure: Structure, reservoir: Reservoir) -> Facts:
    openings = structure.opening_m
    return {
        "Fields": str(structure.fields),
        "Gates": f"open up to {span(max(openings), max(openings), 'm')}" if openings else "none",
        "Flows from": span(structure.sill_m, structure.sill_m, "m"),
        "Passes at the highest level": capacity(structure, reservoir.max_level_m),
    }


def of_node(node: Node) -> Facts:
    found = {}
    if isinstance(node.split, SplitTable):
        found["Splits"] = "by a table"
    elif node.split:
        found["Splits"] = ", ".join(f"{100 * share:.6g} % to {branch}" for branch, share in node.split.items())
    if isinstance(node.rating, SectionRating):
        return found | {"Rating": f"uniform flow in {_section(node.rating.section)}"} | _friction(node.rating)
    return found | {
        "Rating": f"a table for {span(*node.rating.discharge_range_m3s, 'm³/s')}" if node.rating else "none"
    }


def of_reach(reach: Reach) -> Facts:
    routing = reach.routing
    if isinstance(routing, Lag):
        return {"Routing": "a delay", "Delay": f"{routing.lag_h:g} h"}
    if isinstance(routing, Muskingum):
        return {"Routing": "Muskingum" + ", plain" * routing.plain, "K": f"{routing.k_h:g} h", "X": f"{routing.x:g}"}
    if isinstance(routing, SaintVenant):
        return _unsteady(routing)
    assert isinstance(routing, MuskingumCunge)
    channel = (
        f"wave speeds by a table, {routing.width_m:g} m wide" if routing.celerity else _section(channel_of(routing))
    )
    length = f"{routing.length_m / 1000:g} km, in {counted(routing.cell_count, 'cell')}"
    return {"Routing": "Muskingum-Cunge", "Length": length, "Channel": channel} | _friction(routing)


def _unsteady(routing: SaintVenant) -> Facts:
    def roughness(given: Curve | float) -> str:
        return span(*extremes(given)) + " by discharge" * isinstance(given, Curve)

    surveyed = sum(isinstance(section, Survey) for section in routing.sections)
    kinds = {"trapezoid": len(routing.sections) - surveyed, "surveyed section": surveyed}
    stretches = [f"{roughness(own.manning_n)} from km {own.x_m / 1000:g}" for own in routing.stretches]
    return {
        "Routing": "unsteady flow (Saint-Venant)",
        "Length": f"{routing.length_m / 1000:g} km, in {counted(len(routing.x_m) - 1, 'cell')}",
        "Channel": " and ".join(counted(count, noun) for noun, count in kinds.items() if count),
        "Bed": f"from {routing.sections[0].bed_m:g} m to {routing.sections[-1].bed_m:g} m",
        "Manning's n": "; ".join([roughness(routing.manning_n), *stretches]),
        "On the floodplains": f"{routing.floodplain_n:g}" if routing.floodplain_n else "",
    }


def channel_of(routing: MuskingumCunge) -> Trapezoid | Survey:
    """Of a reach that has no table of wave speeds."""
    return routing.section or Trapezoid(width_m=routing.width_m, side_slope=routing.side_slope or 0.0)


def _section(section: Trapezoid | Survey) -> str:
    if isinstance(section, Survey):
        return f"a section of {len(section.station_m)} surveyed points"
    return f"a trapezoid {section.width_m:g} m wide, side slope {section.side_slope:g}"


def _friction(friction: Friction) -> Facts:
    found = {"Bed slope": friction.slope, "Manning's n": friction.manning_n, "Chézy's C, m½/s": friction.chezy_c}
    return {label: f"{value:g}" for label, value in found.items() if value}


def of_user(user: User) -> Facts:
    return {"Priority": str(user.priority), "Comes back": f"{100 * user.return_share:g} %"}


def of_plant(plant: Plant, own_tailwater: Tailwater | None) -> Facts:
    return ({"Owner": plant.owner} if plant.owner else {}) | {
        "Transformer efficiency": f"{plant.transformer_efficiency:g}",
        "Own consumption": f"{100 * plant.own_consumption:g} %",
        "Tailwater": tailwater(own_tailwater),
    }


def of_unit(unit: Unit, key: str, plant: Plant) -> Facts:
    return {
        "Units": "" if (names := ", ".join(unit.names(key))) == key else names,
        "Turbine": turbine(unit),
        "Pump": pump(unit.pump) if unit.pump else "",
        "Generator efficiency": generator(unit),
        "Limits": "; ".join(limits(unit)),
        "Fed through": " → ".join(reversed(plant.path_to_intake(unit.conduit))),
        "A start costs": f"{unit.start_cost_eur:g} EUR" if unit.start_cost_eur else "",
        "Fastest ramp": f"{unit.max_ramp_m3s_per_h:g} m³/s an hour" if unit.max_ramp_m3s_per_h else "",
    }


def of_conduit(conduit: Conduit) -> Facts:
    return {"Loss coefficient": f"{conduit.k_s2m5:g} s²/m⁵", "Fed by": conduit.fed_by or "the intake"}
