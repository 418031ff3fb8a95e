"""Adds the series of one file to a stored system."""

import posixpath
from dataclasses import dataclass
from itertools import count

from django.db import transaction

from hydrology import series_models
from hydrology.engine.faults import InputError, refusal
from hydrology.engine.series import Series
from hydrology.formats.files import UploadedFiles
from hydrology.series_store import save_series
from simulation.models import System


@dataclass(frozen=True)
class Attached:
    series: list[series_models.Series]
    notes: list[str]


def attach_series(system: System, reading: Series, content: bytes, *, synthetic: bool) -> Attached:
    """Every column of the file that `reading` names. None that is stored is replaced, so no scenario changes."""
    source = UploadedFiles({str(reading.file): content}).series_file(reading, system.timezone)
    columns, errors = {}, {}
    for column in source.columns:
        try:
            columns[column] = source.readings(column)
        except InputError as error:
            errors[column] = error
    if not columns:
        raise next(iter(errors.values()), refusal("has no column of numbers.", spot=source.name))
    stem, ending = posixpath.splitext(str(reading.file))
    with transaction.atomic():
        names = (stem + f" ({copy})" * (copy > 1) + ending for copy in count(1))
        file = next(name for name in names if not system.series.filter(file=name).exists())
        synthetic = synthetic or system.synthetic
        stored = [
            save_series(system, file, column.name, readings, reading.stamp or column.stamp, synthetic=synthetic)
            for column, readings in columns.items()
        ]
    return Attached(stored, [f"The column {own.name} was left out. {error}" for own, error in errors.items()])
