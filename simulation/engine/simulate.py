"""The simulate task: inputs in, results out."""

import time
from collections.abc import Callable
from functools import partial
from importlib.metadata import version

import numpy as np

from hydrology.engine.clock import iso_texts
from hydrology.engine.kernel.jit import load
from hydrology.engine.kernel.records import Floats
from simulation.engine.arrays import Arrays, blank_network
from simulation.engine.balance import Balance, Ledger
from simulation.engine.breaches import Breaches
from simulation.engine.cautions import cautions
from simulation.engine.dispatch.packing import load_dispatcher, needs_dispatcher
from simulation.engine.findings import in_order
from simulation.engine.hydraulics.cautions import refuse_backflow
from simulation.engine.hydraulics.junctions import Junctions
from simulation.engine.hydraulics.loading import load_rivers
from simulation.engine.hydraulics.owners import owner_accounts
from simulation.engine.hydraulics.readout import long_profiles
from simulation.engine.hydraulics.refining import with_sections_enough
from simulation.engine.inputs import Inputs
from simulation.engine.kernel.stepping import run_steps
from simulation.engine.packing.network import lay_out
from simulation.engine.packing.reaches import final_state
from simulation.engine.readout import read_columns
from simulation.engine.results import ReservoirFacts, Results, RiverFacts, Summary, order_key
from simulation.engine.scores import score
from simulation.engine.shortfalls import Shortfalls
from simulation.engine.totals import plant_totals, revenue_eur, user_totals
from simulation.engine.violations import violations

ENGINE_VERSION = version("hisweb")
COMPILING = "Compiling the engine. This happens once, and takes up to a minute."
SYNTHETIC = "Synthetic data: this model's series are generated, so its scores show how hisweb works, not how well."
BALANCE_LIMIT = 1e-9

_UNIT_STEPS_BETWEEN_REPORTS = 50_000


def load_engine(tell: Callable[[str], None] = lambda _: None, inputs: Inputs | None = None) -> None:
    """Load the compiled kernels that the inputs need, and `tell` the user if one has to be compiled first."""
    junctions = Junctions(inputs.topology) if inputs and inputs.topology.unsteady_reaches else None
    if not junctions or junctions.are_joined:
        load(run_steps, lambda: run_steps(blank_network({}), 0, 0), lambda: tell(COMPILING))
    if junctions:
        load_rivers(tell, are_joined=junctions.are_joined)
    if inputs and needs_dispatcher(inputs):
        load_dispatcher(tell)


def simulate(inputs: Inputs, progress: Callable[[float], None] = lambda _: None) -> Results:
    """Run a scenario. `progress` hears the share that is done, and may raise to stop the run."""
    load_engine(inputs=inputs)
    started = time.perf_counter()
    results = with_sections_enough(partial(_simulate, progress), inputs)
    results.summary["solve_seconds"] = time.perf_counter() - started
    return results


def _simulate(progress: Callable[[float], None], inputs: Inputs) -> Results:
    arrays = lay_out(inputs)
    run_arrays(arrays, progress)
    arrays.network = arrays.network._replace(inputs=np.zeros((0, 0)))  # its room is needed for the columns
    return report(inputs, arrays)


def run_arrays(arrays: Arrays, progress: Callable[[float], None] = lambda _: None, end: int | None = None) -> None:
    """Step from the start through the timeline, or up to its piece `end`."""
    if arrays.river:
        load_engine(inputs=arrays.inputs)
        arrays.river.start()
    step_through(arrays, progress, end)


def step_through(arrays: Arrays, progress: Callable[[float], None] = lambda _: None, end: int | None = None) -> None:
    """As `run_arrays`, with the rivers started."""
    count = len(arrays.timeline) if end is None else end
    river, work = arrays.river, len(arrays.network.units) + len(arrays.network.places)
    run = river.run if river else partial(run_steps, arrays.network)
    chunk = max(1, _UNIT_STEPS_BETWEEN_REPORTS // (work + (len(river.rivers.sections) // 4 + 1 if river else 0)))
    for first in range(0, count, chunk):
        run(first, min(first + chunk, count))
        progress(min(first + chunk, count) / count)


def report(inputs: Inputs, arrays: Arrays) -> Results:
    model, elements, clock = inputs.model, inputs.elements, inputs.clock
    if arrays.river:
        refuse_backflow(arrays.river)
    columns = read_columns(arrays)
    reach_states = {name: final_state(arrays, name) for name in elements.reaches}
    ledger = Ledger(arrays, columns, reach_states)
    balances = {name: ledger.balance(name) for name in inputs.topology.places}
    if not (balance_error := ledger.error(balances)) <= BALANCE_LIMIT:
        raise ArithmeticError(f"the water balance does not close: {balance_error:.3g} is unexplained")
    totals = {name: plant_totals(ledger, name) for name in elements.plants}
    start, end = iso_texts(clock.edges[[0, -1]], clock.zone)
    breaches = Breaches(inputs, columns)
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
        warnings=[SYNTHETIC] * model.synthetic + inputs.warnings + cautions(arrays, columns),
        violations=breaches.among(violations(arrays, columns)),
        shortfalls=in_order(Shortfalls(arrays, columns), clock),
        reservoirs={name: _reservoir_facts(ledger, name, balances[name]) for name in elements.reservoirs},
        nodes={name: RiverFacts(balance=balances[name]) for name in elements.nodes},
        reaches={name: RiverFacts(balance=balances[name]) for name in elements.reaches},
        plants=totals,
        users={name: user_totals(ledger, name) for name in elements.users},
        upstream={
            name: list(dict.fromkeys(link.source for link in inputs.topology.links_to[name])) for name in balances
        },
        sub_basin_edges=sorted(inputs.topology.edges),
        limits=breaches.bounds,
        state={
            "time": end,
            "level_m": {name: float(columns[f"{name}.level_m"][-1]) for name in elements.reservoirs},
            "reaches": {name: state.keys_in_use() for name, state in reach_states.items()},
        },
    )
    guides = breaches.guides | _orders(inputs)
    if arrays.river:
        summary["profiles"], levels_m = long_profiles(arrays.river)
        guides |= levels_m
    if owners := owner_accounts(ledger, totals):
        summary["owners"] = owners
    return Results(summary, clock.edges, columns, inputs.measured, guides)


def _orders(inputs: Inputs) -> dict[str, Floats]:
    """The releases and lock water that were ordered, by the column that shows what passed."""
    found = {}
    for (key, *names), ordered_m3s in inputs.series.items():
        if key in ("release_m3s", "lock_m3s"):
            passed = "spill_m3s" if names[0] in inputs.elements.reservoirs else "discharge_m3s"
            found[order_key(f"{names[0]}.{key if key == 'lock_m3s' else passed}")] = ordered_m3s
    return found


def _reservoir_facts(ledger: Ledger, name: str, balance: Balance) -> ReservoirFacts:
    reservoir, spilled_mwh = ledger.inputs.elements.reservoirs[name], ledger.columns.get(f"{name}.spill_mwh")
    return ReservoirFacts(
        min_level_m=reservoir.min_level_m,
        max_level_m=reservoir.max_level_m,
        initial_level_m=ledger.inputs.initial_level_m[name],
        balance=balance,
        spill_hm3=ledger.spill_terms_hm3(name),
        spill_mwh=None if spilled_mwh is None else float(spilled_mwh.sum()),
    )
