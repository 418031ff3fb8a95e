"""A stored system as a model file with its series files, which the command line runs to the same results."""

import posixpath
from collections.abc import Container, Iterable
from itertools import count

import numpy as np

from hydrology import series_models
from hydrology.engine.faults import InputError
from hydrology.engine.measures import is_unit
from hydrology.engine.series import Readings, ReadOptions, Series
from hydrology.formats.reading import open_series_file
from hydrology.formats.writing import TIME_HEADING, as_text, series_csv
from hydrology.series_store import StoredSeries, slug
from simulation.engine.bundle import MODEL_NAME, Bundle
from simulation.engine.model import Model
from simulation.engine.yaml_text import to_yaml
from simulation.systems import scenario_keys

INCOMPLETE_NAME = "incomplete-scenarios.yaml"


def export_model(
    model: Model, source: StoredSeries, also: Iterable[series_models.Series] = (), set_aside: Iterable[str] = ()
) -> Bundle:
    """With the series that the model's scenarios use, and `also` those.

    The scenarios to `set_aside` go into a file of their own, since one that is incomplete would spoil the model.
    """
    placed = (series for scenario in model.scenarios.values() for _, series, _ in scenario.series())
    used = [own.series for series in placed for own in series.singles]
    rows = {row.key: row for row in [*(own for own in also if own.count), *(source.row(key) for key in used if key)]}
    groups: dict[str, list[series_models.Series]] = {}
    file_names: dict[tuple[str, str, bytes], str] = {}
    for row in rows.values():
        stem = slug(posixpath.splitext(posixpath.basename(row.file))[0] or row.key)
        kind = (row.file, row.timezone, source.read(row).times.tobytes())
        groups.setdefault(file_names.setdefault(kind, _unused(stem, ".csv", groups)), []).append(row)
    headed = {name: _under_headings(group) for name, group in groups.items()}
    files = {name: {heading: source.read(row) for heading, row in own.items()} for name, own in headed.items()}
    places = {row.key: (name, heading) for name, own in headed.items() for heading, row in own.items()}

    def as_file(series: Series) -> Series:
        if series.series is None:
            return series
        row, (name, heading) = rows[series.series], places[series.series]
        zone = None if row.timezone == model.timezone else row.timezone
        keys = {"series": None, "file": name, "column": heading, "timezone": zone}
        return series.model_copy(update=keys | {"stamp": series.stamp or row.stamp or None})

    synthetic = model.synthetic or any(row.synthetic for row in rows.values())
    data = model.model_copy(update={"synthetic": synthetic}).dump()
    data["scenarios"] = {name: scenario_keys(scenario, as_file) for name, scenario in model.scenarios.items()}
    aside = {name: data["scenarios"].pop(name) for name in set_aside}
    texts = {MODEL_NAME: to_yaml(data)} | {name: series_csv(own, synthetic=synthetic) for name, own in files.items()}
    if aside:
        texts[INCOMPLETE_NAME] = to_yaml({"scenarios": aside})
    return {name: text.encode() for name, text in texts.items()}


def _under_headings(rows: list[series_models.Series]) -> dict[str, series_models.Series]:
    """Their own names, unless a reader would take one for a unit, a time or a flag: then they are numbered."""
    named: dict[str, series_models.Series] = {}
    for row in rows:
        named[_unused(*_heading(row), {TIME_HEADING, *named})] = row
    if _reads_back(named):
        return named
    return {f"series {at}" + f" [{row.unit}]" * is_unit(row.unit): row for at, row in enumerate(rows, start=1)}


def _reads_back(named: dict[str, series_models.Series]) -> bool:
    times = np.array([0, 3600])
    samples = {heading: Readings(times, np.array([1.0, 2.0]) + at, "UTC", "", "") for at, heading in enumerate(named)}
    try:
        file = open_series_file("", series_csv(samples, synthetic=False).encode(), ReadOptions(), "UTC")
        found = {heading: file.readings(file.find(heading)) for heading in named}
    except InputError:
        return False
    return all(
        np.array_equal([own.times, own.values], [times, samples[heading].values])
        and not own.stamp
        and (own.unit == named[heading].unit or not (own.unit or is_unit(named[heading].unit)))
        for heading, own in found.items()
    )


def _heading(row: series_models.Series) -> tuple[str, str]:
    """A column's name, and its unit in brackets where its file stated one."""
    name = as_text(" ".join(row.column.split()) or row.key)
    if not row.unit:
        return name, ""
    return name.removesuffix(f"[{row.unit}]").removesuffix(f"({row.unit})").rstrip(), f" [{row.unit}]"


def _unused(stem: str, ending: str, taken: Container[str]) -> str:
    names = (stem + f"-{copy}" * (copy > 1) + ending for copy in count(1))
    return next(name for name in names if name not in taken)
