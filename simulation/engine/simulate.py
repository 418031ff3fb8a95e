"""The simulate task: inputs in, results out."""

import time
from collections.abc import Callable
from importlib.metadata import version

from hydrology.engine.clock import iso_texts
from hydrology.engine.kernel.jit import is_on_disk
from simulation.engine.arrays import Arrays, blank_network, lay_out
from simulation.engine.balance import water_balance
from simulation.engine.cautions import cautions
from simulation.engine.findings import Findings
from simulation.engine.inputs import Inputs
from simulation.engine.kernel.stepping import run_steps
from simulation.engine.readout import read_columns
from simulation.engine.results import ReservoirFacts, Results, Summary
from simulation.engine.scores import score
from simulation.engine.totals import plant_totals, revenue_eur

ENGINE_VERSION = version("hisweb")
COMPILING = "Compiling the engine. This happens once, and takes up to a minute."
SYNTHETIC = "Synthetic data: this model's series are generated, so its scores show how hisweb works, not how well."
BALANCE_LIMIT = 1e-9

_UNIT_STEPS_BETWEEN_REPORTS = 50_000


def load_engine(tell: Callable[[str], None] = lambda _: None) -> None:
    """Load the compiled kernel, and `tell` the user if it has to be compiled first."""
    if not getattr(run_steps, "signatures", True):
        if not is_on_disk(run_steps):
            tell(COMPILING)
        run_steps(blank_network(), 0, 0)


def simulate(inputs: Inputs, progress: Callable[[float], None] = lambda _: None) -> Results:
    """Run a scenario. `progress` hears the share that is done, and may raise to stop the run."""
    load_engine()
    started = time.perf_counter()
    arrays = lay_out(inputs)
    count = len(arrays.timeline)
    chunk = max(1, _UNIT_STEPS_BETWEEN_REPORTS // max(1, len(inputs.model.unit_names)))
    for first in range(0, count, chunk):
        run_steps(arrays.network, first, min(first + chunk, count))
        progress(min(first + chunk, count) / count)
    results = _report(inputs, arrays)
    results.summary["solve_seconds"] = time.perf_counter() - started
    return results


def _report(inputs: Inputs, arrays: Arrays) -> Results:
    model, clock = inputs.model, inputs.clock
    columns = read_columns(inputs, arrays)
    findings = Findings(inputs, arrays, columns)
    balances, balance_error = water_balance(inputs, arrays, columns)
    if not balance_error <= BALANCE_LIMIT:
        raise ArithmeticError(f"the water balance does not close: {balance_error:.3g} is unexplained")
    totals = {name: plant_totals(inputs, arrays, columns, name) for name in model.plants}
    start, end = iso_texts(clock.edges[[0, -1]], clock.zone)
    summary = Summary(
        status="ok",
        model=model.name,
        scenario=inputs.name,
        synthetic=model.synthetic,
        engine_version=ENGINE_VERSION,
        timezone=clock.zone,
        start=start,
        end=end,
        step=inputs.scenario.step,
        steps=len(clock),
        balance_error=balance_error,
        energy_mwh=float(sum(plant["energy_mwh"] for plant in totals.values())),
        revenue_eur=revenue_eur(inputs, columns, totals),
        solve_seconds=0.0,
        scores={name: score(columns[name], inputs.measured[name]) for name in columns if name in inputs.measured},
        fitted={},
        warnings=[SYNTHETIC] * model.synthetic + inputs.warnings + cautions(inputs, arrays),
        violations=findings.violations(),
        shortfalls=findings.shortfalls(),
        reservoirs={
            name: ReservoirFacts(
                min_level_m=reservoir.min_level_m,
                max_level_m=reservoir.max_level_m,
                initial_level_m=inputs.initial_level_m[name],
                balance=balances[name],
            )
            for name, reservoir in model.reservoirs.items()
        },
        plants=totals,
    )
    return Results(summary, clock.edges, columns, inputs.measured)
