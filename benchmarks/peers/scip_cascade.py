"""Solves a hydroenergy problem with SCIP: `python scip_cascade.py PROBLEM.json REVENUE SECONDS`.

It stops at that revenue or after those seconds, and prints its revenue and time as JSON.
"""

import json
import sys
import time
from pathlib import Path

from pyscipopt import Model, quicksum


def build(problem):
    model, hours, plants = Model(), range(problem["hours"]), problem["plants"]

    def by_hour(lowest, highest, kind="C"):
        return [[model.addVar(lb=lowest(own), ub=highest(own), vtype=kind) for _ in hours] for own in plants]

    volume = by_hour(lambda own: own["v_min"], lambda own: own["v_max"])
    flow, power = (by_hour(lambda _: 0, lambda own, key=key: own[key]) for key in ("q_max", "p_max"))
    spill = by_hour(lambda _: 0, lambda _: None)
    runs, starts = (by_hour(lambda _: 0, lambda _: 1, "B") for _ in range(2))
    for at, own in enumerate(plants):
        model.addCons(volume[at][-1] == own["v_final"])
        for hour in hours:
            before = [each[at][hour - 1] for each in (volume, flow, runs)] if hour else [own["v_initial"], 0, 0]
            from_above = quicksum(flow[above][hour] + spill[above][hour] for above in own["upstream"])
            gain = own["inflow"][hour] + from_above - flow[at][hour] - spill[at][hour]
            model.addCons(volume[at][hour] == before[0] + gain)
            below = 0 if own["tailwater_reservoir"] is None else volume[own["tailwater_reservoir"]][hour]
            yields = own["a"] + own["b_own"] * volume[at][hour] + own["b_down"] * below
            model.addCons(power[at][hour] == flow[at][hour] * yields)
            for amount, key in ((flow, "q"), (power, "p")):
                model.addCons(amount[at][hour] >= own[f"{key}_min"] * runs[at][hour])
                model.addCons(amount[at][hour] <= own[f"{key}_max"] * runs[at][hour])
            model.addCons(flow[at][hour] - before[1] <= own["q_ramp"])
            model.addCons(before[1] - flow[at][hour] <= own["q_ramp"])
            model.addCons(starts[at][hour] >= runs[at][hour] - before[2])
    terms = (
        problem["price"][hour] * power[at][hour] - own["start_cost"] * starts[at][hour]
        for at, own in enumerate(plants)
        for hour in hours
    )
    model.setObjective(quicksum(terms), "maximize")
    return model


def main(path, enough_eur, seconds):
    problem, started = json.loads(Path(path).read_text()), time.perf_counter()
    model = build(problem)
    model.hideOutput()
    model.setParams({"limits/time": float(seconds), "limits/primal": float(enough_eur)})
    model.optimize()
    print(json.dumps({"revenue_eur": model.getObjVal(), "solve_seconds": time.perf_counter() - started}))


if __name__ == "__main__":
    main(*sys.argv[1:])
