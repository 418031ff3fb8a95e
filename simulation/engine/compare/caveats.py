"""Why a difference between two runs may not be what it seems."""

from collections.abc import Iterator
from typing import Any

from hydrology.engine.clock import instant, say
from simulation.engine.compare.input_differences import is_same
from simulation.engine.compare.sides import Side
from simulation.engine.finding_groups import count_of
from simulation.engine.findings import figure

_SAME_STORAGE = 1e-4
"""As a share of the water that left the reservoir: less than this cannot explain a difference that matters."""
_PRICES = ("price_eur_mwh", "peak")
_INFLOWS = ("inflow_m3s", "sub_basin")
_STORED = " Water that is kept counts as neither energy nor revenue here, though it is worth both later."


def caveats(own: Side, base: Side) -> Iterator[str]:
    yield from _of_time(own, base)
    yield from _of_inputs(own, base)
    for edge, verb, cure in (("start_hm3", "starts", ""), ("end_hm3", "ends", _STORED)):
        if amounts := list(_storage_differences(own, base, edge)):
            yield f"Against {base.name}, {own.name} {verb} with {', '.join(amounts)}.{cure}"


def own_caveats(side: Side) -> Iterator[str]:
    summary, groups = side.results.summary, side.results.groups
    if summary["status"] == "infeasible":
        yield f"In {side.name} no plan can meet the hard limits; its figures are those of the nearest one."
    elif count_of("violations", groups) and "changes" not in summary:
        yield f"In {side.name} limits are broken, so it may not be a way that the plants can be run."
    if side.inputs is None:
        yield f"The inputs of {side.name} cannot be read by this release, and are not compared."
    elif side.inputs.scenario.has_members:
        yield f"The figures of {side.name} are the means of an ensemble."


def _of_time(own: Side, base: Side) -> Iterator[str]:
    first, second = own.results.summary, base.results.summary
    zone = second["timezone"]
    periods = [
        " to ".join(say(instant(text, zone), zone) for text in (summary["start"], summary["end"]))
        for summary in (first, second)
    ]
    if periods[0] != periods[1]:
        yield f"The periods differ: {own.name} is of {periods[0]}, and {base.name} of {periods[1]}."
    if first["step"] != second["step"]:
        yield (
            f"The steps differ: {first['step']} in {own.name}, {second['step']} in {base.name}. "
            "A longer step evens out peaks of flow and price."
        )


def _of_inputs(own: Side, base: Side) -> Iterator[str]:
    unpriced = [side.name for side in (own, base) if side.results.summary["revenue_eur"] is None]
    if len(unpriced) == 1:
        yield f"There are no prices in {unpriced[0]}, so revenue is not compared."
    if own.inputs is None or base.inputs is None:
        return
    paths = own.inputs.series | base.inputs.series
    differing = {path[0] for path in paths if not is_same(own.inputs, base.inputs, path)}
    if differing.intersection(_PRICES) and not unpriced:
        yield f"The prices differ between {own.name} and {base.name}, and so would revenue for the same energy."
    if differing.intersection(_INFLOWS):
        yield f"The inflows differ between {own.name} and {base.name}."


def _storage_differences(own: Side, base: Side, edge: str) -> Iterator[str]:
    ours, theirs = (_balances(side) for side in (own, base))
    for name in theirs | ours:
        balances = [found[name] for found in (ours, theirs) if name in found]
        if len(balances) == 2:
            more_hm3 = balances[0][edge] - balances[1][edge]
        else:  # what a reservoir of one run alone gains or gives up
            gain_hm3 = balances[0][edge] - balances[0]["start_hm3"]
            more_hm3 = gain_hm3 if name in ours else -gain_hm3
        passed_hm3 = max(balance["turbines_hm3"] + balance["spill_hm3"] + balance["river_hm3"] for balance in balances)
        if abs(more_hm3) > max(_SAME_STORAGE * passed_hm3, 1e-6):
            yield f"{figure(abs(more_hm3))} hm³ {'more' if more_hm3 > 0 else 'less'} in {name}"


def _balances(side: Side) -> dict[str, Any]:
    summary = side.results.summary
    return {
        name: place["balance"]
        for places in (summary["reservoirs"], summary["reaches"])
        for name, place in places.items()
    }
