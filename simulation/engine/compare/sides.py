"""One of the runs that are compared, and the figures that it is compared by."""

from dataclasses import dataclass
from typing import Any, TypedDict

from simulation.engine.inputs import Inputs
from simulation.engine.results import Readable

Figures = dict[str, float | None]
"""By names that end in their units. None where a run has no such figure, as with revenue and no prices."""


@dataclass(frozen=True)
class Side:
    name: str
    results: Readable
    inputs: Inputs | None  # None if this release cannot read them any more


class Outcome(TypedDict):
    total: Figures
    plants: dict[str, Figures]
    reservoirs: dict[str, Figures]


def outcome(results: Readable) -> Outcome:
    summary = results.summary
    plants = {name: _of_plant(plant) for name, plant in summary["plants"].items()}
    pools: dict[str, Figures] = {
        name: {
            "spill_hm3": pool["balance"]["spill_hm3"],
            "end_hm3": pool["balance"]["end_hm3"],
            "end_level_m": summary["state"]["level_m"][name],
        }
        for name, pool in summary["reservoirs"].items()
    }
    total: Figures = {"energy_mwh": summary["energy_mwh"], "revenue_eur": summary["revenue_eur"]}
    for own, keys in ((plants, ("pumping_mwh", "turbines_hm3")), (pools, ("spill_hm3", "end_hm3"))):
        total |= {key: sum(figures[key] or 0.0 for figures in own.values()) for key in keys}
    total["rivers_end_hm3"] = sum(reach["balance"]["end_hm3"] for reach in summary["reaches"].values())
    return Outcome(total=total, plants=plants, reservoirs=pools)


def _of_plant(plant: Any) -> Figures:
    return {
        "energy_mwh": plant["energy_mwh"],
        "revenue_eur": plant.get("revenue_eur"),  # the first releases did not store it
        "pumping_mwh": plant["pumping_mwh"],
        "turbines_hm3": plant["water_hm3"] + plant["pumped_hm3"],
    }


def difference(own: Outcome, base: Outcome) -> Outcome:
    """An element that only one of the runs has gave nothing in the other, but has no level there."""

    def by_name(these: dict[str, Figures], others: dict[str, Figures]) -> dict[str, Figures]:
        return {name: _less(these.get(name), others.get(name)) for name in others | these}

    return Outcome(
        total=_less(own["total"], base["total"]),
        plants=by_name(own["plants"], base["plants"]),
        reservoirs=by_name(own["reservoirs"], base["reservoirs"]),
    )


def _less(own: Figures | None, base: Figures | None) -> Figures:
    nothing: Figures = {key: None if key == "end_level_m" else 0.0 for key in own or base or {}}
    pairs = {key: ((own or nothing)[key], (base or nothing)[key]) for key in nothing}
    return {key: None if first is None or second is None else first - second for key, (first, second) in pairs.items()}
