"""Stores an uploaded model. Everything is read and checked first, and then written in one transaction."""

from dataclasses import dataclass, field
from itertools import product

from django.db import transaction

from hydrology.engine.faults import FaultList, InputError
from hydrology.engine.series import FILE_OPTIONS, Readings, Series
from hydrology.formats.series_file import Column, SeriesFile
from hydrology.series_store import StoredSeries, save_series
from simulation.engine.gathering import gather
from simulation.engine.model import Model
from simulation.engine.model_file import ModelFile
from simulation.models import System
from simulation.systems import save_elements, scenario_keys

_Column = tuple[SeriesFile, Column]


@dataclass
class Imported:
    system: System
    notes: list[str] = field(default_factory=list)


def import_model(model_file: ModelFile) -> Imported:
    with model_file.placing_faults():
        model = _with_states_in_place(model_file)
        _check_scenarios(model, StoredSeries(model_file.files))
    columns, notes = _read_columns(model_file)
    with transaction.atomic():
        system = System.objects.create(
            name=model.name, description=model.description, synthetic=model.synthetic, timezone=model.timezone
        )
        with model_file.placing_faults():
            save_elements(system, model)
        stored = {
            (file, column): save_series(system, file.name, column.name, readings, stamp, synthetic=model.synthetic)
            for (file, column), (readings, stamp) in columns.items()
        }

        def as_stored(series: Series) -> Series:
            if series.file is None:
                return series
            key = _column_of(model_file, series)
            row, stamp = stored[key], series.stamp or key[1].stamp or "start"
            keys = {"series": row.key, "stamp": None if stamp == (row.stamp or "start") else stamp}
            return series.model_copy(update=dict.fromkeys(FILE_OPTIONS) | keys)

        for position, (name, scenario) in enumerate(model.scenarios.items()):
            system.scenarios.create(name=name, position=position, keys=scenario_keys(scenario, as_stored))
    return Imported(system, notes)


def _with_states_in_place(model_file: ModelFile) -> Model:
    """A stored scenario has no files, so it holds the state that it starts from and the outlook that it ends by."""
    scenarios, faults = dict(model_file.model.scenarios), FaultList()
    for name, key in product(scenarios, ("initial_state", "end_from")):
        if (state := getattr(scenarios[name], key)) is None or state.file is None:
            continue
        try:
            model_file.files.content(state.file)
        except InputError as error:
            cure = (
                "If another scenario's run is to write it, run that one with `hisweb run` first, or leave this "
                "scenario out and make it from that run in the browser."
            )
            faults.add(f"{error.faults[0].reason} {cure}", "scenarios", name, key, spot=state.file)
            continue
        with faults.at("scenarios", name, key):
            scenarios[name] = scenarios[name].model_copy(update={key: state.loaded(model_file.files)})
    faults.raise_any()
    return model_file.model.model_copy(update={"scenarios": scenarios})


def _check_scenarios(model: Model, source: StoredSeries) -> None:
    faults = FaultList()
    for name in model.scenarios:
        with faults.at():
            gather(model, name, source)
    faults.raise_any()


def _column_of(model_file: ModelFile, series: Series) -> _Column:
    file = model_file.files.series_file(series, model_file.model.timezone)
    return file, file.find(series.column)


def _read_columns(model_file: ModelFile) -> tuple[dict[_Column, tuple[Readings, str]], list[str]]:
    """Every column of the series files, with its stamp: those that no scenario uses yet can be chosen in the form."""
    model, stamps = model_file.model, dict[_Column, str]()
    for scenario in model.scenarios.values():
        for series in (own for _, whole, _ in scenario.series() for own in whole.singles):
            if series.file is not None:
                stamps.setdefault(_column_of(model_file, series), series.stamp or "")
    columns, notes = {}, []
    taken = {(file.name, column.name) for file, column in stamps}
    for file in dict.fromkeys(file for file, _ in stamps):
        used = {column: stamp for (own, column), stamp in stamps.items() if own is file}
        wanted = [column for column in file.columns if column in used or (file.name, column.name) not in taken]
        for column in dict.fromkeys([*wanted, *used]):
            taken.add((file.name, column.name))
            stamp = used.get(column) or column.stamp or ("" if column in used else next(iter(used.values())))
            try:
                columns[file, column] = file.readings(column), stamp
            except InputError as error:
                notes.append(f"The unused column {column.name} was left out. {error}")
    return columns, notes
