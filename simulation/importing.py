"""Stores an uploaded model. Everything is read and checked first, and then written in one transaction."""

from dataclasses import dataclass, field

from django.db import transaction

from hydrology.engine.faults import FaultList, InputError
from hydrology.engine.series import FILE_OPTIONS, Readings, Series
from hydrology.formats.series_files import SeriesSheet
from hydrology.series_store import StoredSeries, save_series
from simulation.engine.gathering import gather
from simulation.engine.model import Model
from simulation.engine.model_file import ModelFile
from simulation.models import System
from simulation.systems import save_elements, scenario_keys

_Column = tuple[SeriesSheet, int, str | None]
"""A column of a file, read with a given decimal mark."""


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
            (sheet, column, decimal): save_series(
                system, sheet.sheet.name, sheet.name(column), readings, stamp, synthetic=model.synthetic
            )
            for (sheet, column, decimal), (readings, stamp) in columns.items()
        }

        def as_stored(series: Series) -> Series:
            if series.file is None:
                return series
            row = stored[_column_of(model_file, series)]
            stamp = None if (series.stamp or "start") == (row.stamp or "start") else series.stamp or "start"
            return series.model_copy(update=dict.fromkeys(FILE_OPTIONS) | {"series": row.key, "stamp": stamp})

        for position, (name, scenario) in enumerate(model.scenarios.items()):
            system.scenarios.create(name=name, position=position, keys=scenario_keys(scenario, as_stored))
    return Imported(system, notes)


def _with_states_in_place(model_file: ModelFile) -> Model:
    """A stored scenario has no files, so it holds the state that it starts from."""
    scenarios, faults = dict(model_file.model.scenarios), FaultList()
    for name, scenario in scenarios.items():
        if (state := scenario.initial_state) is None or state.file is None:
            continue
        path = ("scenarios", name, "initial_state")
        try:
            model_file.files.content(state.file)
        except InputError as error:
            cure = (
                "If another scenario's run is to write it, run that one with `hisweb run` first, or leave this "
                "scenario out and go on from that run's page."
            )
            faults.add(f"{error.faults[0].reason} {cure}", *path, spot=state.file)
            continue
        with faults.at(*path):
            scenarios[name] = scenario.model_copy(update={"initial_state": state.loaded(model_file.files)})
    faults.raise_any()
    return model_file.model.model_copy(update={"scenarios": scenarios})


def _check_scenarios(model: Model, source: StoredSeries) -> None:
    faults = FaultList()
    for name in model.scenarios:
        with faults.at():
            gather(model, name, source)
    faults.raise_any()


def _column_of(model_file: ModelFile, series: Series) -> _Column:
    sheet = model_file.files.series_sheet(series, model_file.model.timezone)
    return sheet, sheet.find(series.column), series.decimal


def _read_columns(model_file: ModelFile) -> tuple[dict[_Column, tuple[Readings, str]], list[str]]:
    """Every column of the series files, with its stamp: those that no scenario uses yet can be chosen in the form."""
    model, stamps = model_file.model, dict[_Column, str]()
    for scenario in model.scenarios.values():
        for _, series, _ in scenario.series():
            if series.file is not None:
                stamps.setdefault(_column_of(model_file, series), series.stamp or "")
    columns, notes = {}, []
    for sheet in dict.fromkeys(sheet for sheet, _, _ in stamps):
        used = {key: stamp for key, stamp in stamps.items() if key[0] is sheet}
        (_, _, usual_decimal), usual_stamp = next(iter(used.items()))
        unused = sheet.columns.keys() - {column for _, column, _ in used}
        wanted = used | {(sheet, column, usual_decimal): usual_stamp for column in unused}
        for key in sorted(wanted, key=lambda key: key[1]):
            try:
                columns[key] = sheet.readings(*key[1:]), wanted[key]
            except InputError as error:
                notes.append(f"The unused column {sheet.name(key[1])} was left out. {error}")
    return columns, notes
