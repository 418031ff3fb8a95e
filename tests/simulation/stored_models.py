"""Small models as the files that a user uploads, and the way from those into the database."""

import yaml

from simulation import examples
from simulation.engine.bundle import open_bundle
from simulation.engine.results import Results
from simulation.execution import execute_run
from simulation.importing import import_model
from simulation.models import Run
from simulation.result_store import stored_results
from simulation.runs import create_run

MW_PER_M3S = 0.8829
"""What the pond's plant makes of each m³/s at its first head: 9.81 kN/m³ × 100 m × 0.9."""

LOG = """time,inflow,level
2026-03-01 00:00,10,150.0
2026-03-01 01:00,20,150.1
2026-03-01 02:00,30,150.2
2026-03-01 03:00,40,150.3
"""


def pond(**scenario):
    """3.6 hm³ for each metre, so an hour of 1 m³/s is 1 mm. It starts 100 m above its tailwater."""
    return {
        "name": "Pond",
        "reservoirs": {
            "pond": {
                "level_volume": {"level_m": [100, 150, 200], "volume_hm3": [0, 180, 360]},
                "min_level_m": 110,
                "max_level_m": 190,
                "tailwater": 50,
            }
        },
        "plants": {
            "mill": {
                "reservoir": "pond",
                "transformer_efficiency": 1,
                "units": {"A": {"count": 2, "efficiency": 0.9, "max_discharge_m3s": 50, "idle_discharge_m3s": 2}},
            }
        },
        "scenarios": {
            "morning": {
                "start": "2026-03-01",
                "end": "2026-03-01 04:00",
                "step": "1h",
                "head_at": "start",
                "initial_level_m": {"pond": 150},
                "inflow_m3s": {"pond": {"file": "log.csv", "column": "inflow"}},
                "operation": {"mill": {"mode": "run_of_river"}},
            }
            | scenario
        },
    }


def slow_pond():
    """Some seconds of work: a choice among nine unlike units, for each of many steps."""
    model = pond(end="2027-03-01", inflow_m3s={"pond": 150}, head_at="mean")
    model["plants"]["mill"]["units"] = {
        f"A{number}": {"efficiency": {"discharge_m3s": [5, 25 + number, 50], "efficiency": [0.7, 0.9, 0.85]}}
        for number in range(1, 10)
    }
    return model


def files_of(model, log=LOG):
    return {"model.yaml": yaml.safe_dump(model, sort_keys=False, allow_unicode=True).encode(), "log.csv": log.encode()}


def example_files(name):
    return {path.name: path.read_bytes() for path in (examples.FOLDER / name).iterdir()}


def store(files):
    return import_model(open_bundle(files)).system


def finished_run(scenario):
    run = create_run(scenario, None)
    execute_run(run.pk)
    return Run.objects.get(pk=run.pk)


def results_of(run):
    assert run.status == "done", run.message
    stored = stored_results(run.pk)
    summary = stored.summary | {kind: list(stored.findings(kind)) for kind in ("violations", "shortfalls")}
    arrays = ({name: own[name][:] for name in own} for own in (stored.columns, stored.measured, stored.guides))
    return Results(summary, stored.edges, *arrays)
