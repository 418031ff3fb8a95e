"""Stores a reservoir's inflow, computed back from stored series, as a series of its own."""

from hydrology.engine.back_inflow import InflowRecord, inflow_from_record
from hydrology.engine.faults import refusal
from hydrology.engine.schema import validate
from hydrology.rows import Keys
from hydrology.series_models import Series
from hydrology.series_store import StoredSeries, save_series
from simulation.engine.network_checks import no_such
from simulation.models import System
from simulation.systems import system_model

_SOURCE = "computed"


def store_inflow(system: System, reservoir: str, keys: Keys) -> tuple[Series, tuple[str, ...]]:
    """Always a new series, so that no scenario changes unasked. Gives it, and what was done to make it."""
    model, record, source = system_model(system, {}), validate(InflowRecord, keys), StoredSeries()
    if reservoir not in model.reservoirs:
        raise refusal(no_such("reservoir", reservoir, model.reservoirs), "reservoir")
    found = inflow_from_record(model.reservoirs[reservoir].level_volume, record, model.timezone, source)
    used = (source.row(own.series) for own in (record.level_m, *record.outflow_m3s) if own.series)
    synthetic = system.synthetic or any(row.synthetic for row in used)
    return save_series(system, _SOURCE, f"{reservoir} inflow", found, "start", synthetic=synthetic), found.notes
