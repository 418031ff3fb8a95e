"""The one door to every task. Each is imported when it is asked for, so that a simulation starts quickly."""

from importlib import import_module

from simulation.engine.dispatch.comparison import add_comparisons
from simulation.engine.inputs import Inputs
from simulation.engine.results import Results
from simulation.engine.simulate import load_engine, simulate
from simulation.engine.watch import Watch

_PACKAGES = {"check_plan": "optimise", "optimise": "optimise", "calibrate": "calibrate", "ensemble": "ensemble"}


def perform(inputs: Inputs, watch: Watch) -> Results:
    load_engine(watch.tell, inputs)
    if inputs.scenario.task == "simulate":
        simulated = simulate(inputs, watch.advance)
        add_comparisons(inputs, simulated)
        return simulated
    package = "ensemble" if inputs.scenario.has_members else _PACKAGES[inputs.scenario.task]
    results: Results = import_module(f"simulation.engine.{package}.task").perform(inputs, watch)
    return results
