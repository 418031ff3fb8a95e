"""Solves a hydroenergy problem with RTC-Tools: `python rtc_tools_cascade.py PROBLEM.json FOLDER`.

The cascade is a Modelica model whose heads come in by homotopy, as RTC-Tools has it for nonlinear problems. IPOPT
solves it with no least loads, and the starts are charged afterwards. The compiled model is cached in the folder. It
prints its figures as JSON.
"""

import json
import logging
import sys
import time
from pathlib import Path

import numpy as np
from rtctools.optimization.collocated_integrated_optimization_problem import CollocatedIntegratedOptimizationProblem
from rtctools.optimization.homotopy_mixin import HomotopyMixin
from rtctools.optimization.modelica_mixin import ModelicaMixin
from rtctools.optimization.timeseries import Timeseries

RUNNING = 1e-4  # hm³ an hour


def modelica(plants):
    """Time is in hours."""
    names, equations = ["parameter Real theta;", "input Real price(fixed=true);"], []
    for at, own in enumerate(plants):
        names += [
            f"Real v{at}(min={own['v_min']}, max={own['v_max']}, start={own['v_initial']}, fixed=true);",
            f"Real p{at}(min=0, max={own['p_max']}, nominal={own['p_max']});",
            f"input Real q{at}(fixed=false, min=0, max={own['q_max']});",
            f"input Real s{at}(fixed=false, min=0);",
            f"input Real inflow{at}(fixed=true);",
        ]
        from_above = "".join(f" + q{above} + s{above}" for above in own["upstream"])
        equations.append(f"der(v{at}) = inflow{at}{from_above} - q{at} - s{at};")
        yields = f"{own['a']}"
        for factor, pool in ((own["b_own"], at), (own["b_down"], own["tailwater_reservoir"])):
            if pool is not None:
                yields += f" + ({factor}) * (theta * v{pool} + (1 - theta) * {plants[pool]['v_initial']})"
        equations.append(f"p{at} = q{at} * ({yields});")
    return "\n".join(["model Cascade", *names, "equation", *equations, "end Cascade;", ""])


class Cascade(HomotopyMixin, ModelicaMixin, CollocatedIntegratedOptimizationProblem):
    def __init__(self, problem, **keys):
        self.problem = problem
        super().__init__(**keys)

    def times(self, variable=None):
        return np.arange(self.problem["hours"] + 1.0)

    def constant_inputs(self, ensemble_member):
        given = {f"inflow{at}": own["inflow"] for at, own in enumerate(self.problem["plants"])}
        inputs = super().constant_inputs(ensemble_member)
        for name, values in (given | {"price": self.problem["price"]}).items():
            inputs[name] = Timeseries(self.times(), np.append(0.0, values))
        return inputs

    def path_objective(self, ensemble_member):
        return -1e-4 * self.state("price") * sum(self.state(f"p{at}") for at in range(len(self.problem["plants"])))

    def constraints(self, ensemble_member):
        found, times = [], self.times()
        for at, own in enumerate(self.problem["plants"]):
            found.append((self.state_at(f"v{at}", times[-1]), own["v_final"], own["v_final"]))
            flows = [self.state_at(f"q{at}", hour) for hour in times]
            found.append((flows[0], 0.0, 0.0))
            found += [(flows[hour + 1] - flows[hour], -own["q_ramp"], own["q_ramp"]) for hour in range(len(times) - 1)]
        return found

    def solver_options(self):
        options = super().solver_options()
        options["ipopt"] |= {"print_level": 0, "sb": "yes"}
        return options | {"print_time": False}


def main(path, folder):
    logging.getLogger("rtctools").setLevel(logging.ERROR)
    problem, source = json.loads(Path(path).read_text()), Path(folder) / "Cascade.mo"
    if not source.exists():
        source.write_text(modelica(problem["plants"]))
    started = time.perf_counter()
    cascade = Cascade(problem, model_folder=folder, model_name="Cascade", input_folder=folder, output_folder=folder)
    if not cascade.optimize():
        sys.exit("RTC-Tools found no solution.")
    results, revenue_eur, too_low = cascade.extract_results(), 0.0, 0
    for at, own in enumerate(problem["plants"]):
        flows, powers = results[f"q{at}"][1:], results[f"p{at}"][1:]
        runs = flows > RUNNING
        revenue_eur += powers @ problem["price"] - own["start_cost"] * np.sum(np.diff(runs * 1, prepend=0) > 0)
        too_low += int(np.sum(runs & ((flows < own["q_min"] - RUNNING) | (powers < own["p_min"] - RUNNING))))
    seconds = time.perf_counter() - started
    print(json.dumps({"revenue_eur": revenue_eur, "solve_seconds": seconds, "hours_below_least_load": too_low}))


if __name__ == "__main__":
    main(*sys.argv[1:])
