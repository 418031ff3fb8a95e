"""Stores an uploaded model. Everything is read and checked first, and then written in one transaction."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from django.db import transaction

from hydrology.engine.faults import Fault, InputError, KeyPath
from hydrology.engine.series import FILE_OPTIONS, Readings, Series
from hydrology.formats.series_files import SeriesSheet
from hydrology.rows import save_reservoirs
from hydrology.series_store import StoredSeries, save_series
from plants.rows import save_plants
from simulation.engine.gathering import gather
from simulation.engine.model_file import ModelFile
from simulation.models import System
from simulation.systems import scenario_keys, system_keys

_Column = tuple[SeriesSheet, int, str | None]
"""A column of a file, read with a given decimal mark."""


@dataclass
class Imported:
    system: System
    notes: list[str] = field(default_factory=list)


def import_model(model_file: ModelFile) -> Imported:
    model = model_file.model
    _check_scenarios(model_file)
    columns, notes = _read_columns(model_file)
    with transaction.atomic():
        system = System.objects.create(
            name=model.name, description=model.description, synthetic=model.synthetic, timezone=model.timezone
        )
        _save_elements(model_file, system)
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


def _check_scenarios(model_file: ModelFile) -> None:
    source, faults = StoredSeries(model_file.files), list[Fault]()
    with model_file.placing_faults():
        for name in model_file.model.scenarios:
            try:
                gather(model_file.model, name, source)
            except InputError as error:
                faults += error.faults
        if faults:
            raise InputError(faults)


def _save_elements(model_file: ModelFile, system: System) -> None:
    """A key that the engine knows and no table holds is refused, not dropped."""
    model = model_file.model
    given = model.model_copy(update={"scenarios": {}}).dump()
    lost: list[KeyPath] = [(kind,) for kind in given if kind not in system_keys(system)]
    if not lost:
        save_plants(system, model.plants, save_reservoirs(system, model.reservoirs))
        lost = list(_lost_keys(given, system_keys(system)))
    if lost:
        reason = "cannot be stored by the web application yet; run this model with `hisweb run`."
        with model_file.placing_faults():
            raise InputError(Fault(path, reason) for path in lost)


def _lost_keys(given: Any, stored: Any, path: KeyPath = ()) -> Iterator[KeyPath]:
    if isinstance(given, dict) and isinstance(stored, dict):
        for key, value in given.items():
            yield from _lost_keys(value, stored.get(key), (*path, key))
    elif given != stored:
        yield path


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
