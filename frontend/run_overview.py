"""A run element by element, in river order: the few figures that tell each, and its water balance."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, cast

from frontend.figures.subjects import SubjectKind, Subjects, owner_of
from frontend.wording import alike, counted, mode_title, number, share
from simulation.engine.columns import LABELS
from simulation.engine.finding_groups import KINDS, Group, count_of
from simulation.engine.results import Outline, Readable

_TERMS = {
    "start_hm3": "At the start",
    "local_inflow_hm3": "+ Local inflow",
    "from_upstream_hm3": "+ From upstream",
    "rain_hm3": "+ Rain",
    "pumped_in_hm3": "+ Pumped in",
    "restarts_hm3": "+ Restarts",
    "turbines_hm3": "− Turbines",
    "spill_hm3": "− Spill",
    "river_hm3": "− Flowed on",
    "withdrawals_hm3": "− Withdrawals",
    "evaporation_hm3": "− Evaporation",
    "pumped_out_hm3": "− Pumped out",
    "end_hm3": "= At the end",
}
_KIND_TITLES = {"edge": "Flow into the sub-basin", "user": "Water user"}


@dataclass(frozen=True)
class Term:
    """A row of a balance. The bars follow on from each other, and are placed in per cent of the width."""

    title: str
    text: str
    is_part: bool = False
    bar: tuple[float, float] | None = None
    adds: bool = False


@dataclass(frozen=True)
class Element:
    name: str
    kind: SubjectKind
    title: str
    gist: str
    facts: dict[str, str]
    above: list[str]
    below: list[str]
    balance: list[Term]
    troubles: dict[str, str]  # how many findings of each kind, in words


def elements(results: Readable, subjects: Subjects) -> Iterator[Element]:
    summary, below, groups = results.summary, defaultdict(list), defaultdict[str, list[Group]](list)
    above = summary["upstream"] | {name: [plant["reservoir"]] for name, plant in summary["plants"].items()}
    above |= {name: [user["source"]] for name, user in summary["users"].items()}
    for name in subjects:
        for source in above[name]:
            below[source].append(name)
    for group in results.groups:
        groups[owner_of(subjects, group["element"])].append(group)
    for name, kind in subjects.items():
        title = mode_title(summary["plants"][name]["mode"]) if kind == "plant" else _KIND_TITLES.get(kind, kind.title())
        counts = {trouble: count_of(trouble, groups[name]) for trouble in KINDS}
        troubles = {str(trouble): counted(count, trouble[:-1]) for trouble, count in counts.items() if count}
        gist, facts = _facts(results, name, kind)
        yield Element(name, kind, title, gist, facts, above[name], below[name], _balance(summary, name), troubles)


def _facts(results: Readable, name: str, kind: SubjectKind) -> tuple[str, dict[str, str]]:
    """The one figure for the list, and those above the plot."""
    summary = results.summary

    def span(quantity: str, unit: str) -> str:
        extremes = results.extremes.get(f"{name}.{quantity}") or ()
        if kind == "reservoir" and quantity == "level_m":
            levels_m = [*extremes, summary["reservoirs"][name]["initial_level_m"]]
            extremes = min(levels_m), max(levels_m)
        texts = [f"{value:,.2f}".replace("-", "−") if unit == "m" else number(value) for value in extremes]
        return f"{' to '.join(dict.fromkeys(texts))} {unit}" if texts else ""

    if kind == "plant":
        plant = summary["plants"][name]
        gist = number(plant["energy_mwh"], "MWh")
        facts = {"Energy, net" if plant["pumping_mwh"] else "Energy": gist, "Power": span("power_mw", "MW")}
        facts["For pumping"] = number(plant["pumping_mwh"], "MWh") if plant["pumping_mwh"] else ""
        facts["Fulfilment"] = "" if plant["fulfilment"] is None else share(plant["fulfilment"])
    elif kind == "user":
        user = summary["users"][name]
        gist = f"{share(supply(user['withdrawal_hm3'], user['demand_hm3']))} supplied"
        facts = {"Demanded": number(user["demand_hm3"], "hm³"), "Withdrawn": number(user["withdrawal_hm3"], "hm³")}
        facts["Returned"] = number(user["return_hm3"], "hm³") if user["return_hm3"] else ""
    else:
        facts = {"Level": span("level_m", "m")}
        facts |= {LABELS[flow]: span(flow, "m³/s") for flow in ("inflow_m3s", "outflow_m3s", "discharge_m3s")}
        gist = facts["Level"] if kind == "reservoir" else facts["Outflow"] or facts["Discharge"]
        if kind == "reservoir" and (spill_mwh := summary["reservoirs"][name]["spill_mwh"]):
            facts["The spill would have made"] = number(spill_mwh, "MWh")
    return gist, {title: text for title, text in facts.items() if text}


def supply(withdrawal_hm3: float, demand_hm3: float) -> float:
    return min(withdrawal_hm3 / demand_hm3, 1.0) if demand_hm3 else 1.0


def _balance(summary: Outline, name: str) -> list[Term]:
    place: Any = summary["reservoirs"].get(name) or summary["nodes"].get(name) or summary["reaches"].get(name)
    if place is None:
        return []
    rows: list[tuple[str, float, bool, tuple[float, float] | None]] = []
    reached = 0.0
    for key, title in _TERMS.items():
        hm3 = place["balance"][key]
        if key in ("start_hm3", "end_hm3"):
            rows += [(title, hm3, False, None)] * (name not in summary["nodes"])
        elif hm3:
            before, reached = reached, reached + (hm3 if title.startswith("+") else -hm3)
            rows.append((title, hm3, False, (before, reached)))
            for column, part_hm3 in place["spill_hm3"].items() if key == "spill_hm3" else ():
                _, part, *rest = column.split(".")
                rows.append((part if rest else LABELS[part], part_hm3, True, (before, before - part_hm3)))
                before -= part_hm3
    ends = [0.0, *(end for *_, bar in rows for end in bar or ())]
    low, width = min(ends), (max(ends) - min(ends)) / 100 or 1.0
    return [
        Term(
            title,
            text,
            is_part,
            bar and ((min(bar) - low) / width, abs(bar[1] - bar[0]) / width),
            bool(bar and bar[1] > bar[0]),
        )
        for (title, _, is_part, bar), text in zip(rows, alike([row[1] for row in rows]), strict=True)
    ]


def balance_table(places: Mapping[str, Any], subjects: Subjects) -> tuple[list[str], dict[str, list[str]]]:
    """The titles of the terms that moved water, and each place's row."""
    balances = {name: cast(dict[str, float], places[name]["balance"]) for name in subjects if name in places}
    keys = [key for key in _TERMS if any(own[key] for own in balances.values())]
    return [_TERMS[key].replace(" ", "\N{NO-BREAK SPACE}", 1) for key in keys], {
        name: alike([own[key] for key in keys]) for name, own in balances.items()
    }


def totals(summary: Outline) -> dict[str, tuple[str, str]]:
    """Each with a note, which may be empty."""
    plants, pools, users = [*summary["plants"].values()], [*summary["reservoirs"].values()], summary["users"].values()
    found = {}
    if plants:
        pumping_mwh = sum(plant["pumping_mwh"] for plant in plants)
        note = f"after {number(pumping_mwh, 'MWh')} for pumping" if pumping_mwh else ""
        found["Energy"] = number(summary["energy_mwh"], "MWh"), note
    if len(plants) == 1:
        found["Through the turbines"] = number(plants[0]["water_hm3"] + plants[0]["pumped_hm3"], "hm³"), ""
    else:
        places: list[Any] = [*pools, *summary["nodes"].values(), *summary["reaches"].values()]
        found["Inflow"] = number(sum(place["balance"]["local_inflow_hm3"] for place in places), "hm³"), ""
    if pools:
        spill_mwh = sum(pool["spill_mwh"] or 0 for pool in pools)
        notes = [f"summed over {len(pools)} dams"] * (len(pools) > 1)
        notes += [f"would have made {number(spill_mwh, 'MWh')}"] * bool(spill_mwh)
        found["Spilled or released"] = (
            number(sum(pool["balance"]["spill_hm3"] for pool in pools), "hm³"),
            "; ".join(notes),
        )
    if len(plants) == 1:
        found["Specific consumption"] = number(plants[0]["specific_consumption_m3_kwh"], "m³/kWh"), ""
        found["Fulfilment"] = share(plants[0]["fulfilment"]), ""
    if users:
        taken_hm3, asked_hm3 = (sum(user[key] for user in users) for key in ("withdrawal_hm3", "demand_hm3"))
        found["Supplied to users"] = (
            share(supply(taken_hm3, asked_hm3)),
            f"{number(taken_hm3)} of {number(asked_hm3, 'hm³')}",
        )
    if summary["revenue_eur"] is not None:
        found["Revenue"] = number(summary["revenue_eur"], "EUR"), ""
    return found
