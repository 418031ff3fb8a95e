"""`hisweb read`: how a series file is understood."""

import math
import os
import re
import sys
from pathlib import Path
from typing import Any

import numpy as np

from hydrology.engine.clock import Times
from hydrology.engine.faults import Fault, InputError
from hydrology.engine.schema import validate
from hydrology.engine.series import Flag, Readings, ReadOptions
from hydrology.engine.spacing import calendar_of, is_regular, with_missing_rows
from hydrology.formats.limits import require_size
from hydrology.formats.questions import Question
from hydrology.formats.reading import open_series_file
from hydrology.formats.series_file import Column

_ROWS_AT_ONCE = 50_000
_OPTION = re.compile(rf"the option ({'|'.join(ReadOptions.model_fields)}):?|\b(column|date_order|duplicates|decimal):")
_STAMPS = {
    "start": "Each value stands for the interval that starts at its time.",
    "end": "The file dates each interval by its end; it is shown by its start.",
    "instant": "Each value is a reading at its time.",
    "": "The file does not say whether its times name starts, ends or instants; they are shown as they stand.",
}


def read(path: Path, arguments: dict[str, Any]) -> int:
    options = validate(ReadOptions, {key: arguments[key] for key in ReadOptions.model_fields})
    require_size(str(path), path.stat().st_size)
    try:
        file = open_series_file(str(path), path.read_bytes(), options, "UTC")
        column = file.find(arguments["column"])
        readings = file.readings(column)
    except Question as question:
        raise InputError(Fault((), _with_flags(fault.reason), fault.spot) for fault in question.faults) from None
    summary = f"{path}: read as {file.format}; series {column.name}; unit {readings.unit or 'not stated'}"
    notes = [*map(_with_flags, readings.notes), _STAMPS[readings.stamp], *_absent(readings)]
    print(summary + (f"; zone {column.zone}." if column.zone else "."), *notes, sep="\n", file=sys.stderr)
    try:
        _print(_starts(readings, column), readings)
    except BrokenPipeError:  # as under `| head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return 0


def _with_flags(text: str) -> str:
    return _OPTION.sub(lambda found: "--" + (found[1] or found[2]).replace("_", "-"), text)


def _starts(readings: Readings, column: Column) -> Times:
    times = readings.times
    if readings.stamp != "end" or (column.step is None and len(times) < 2):
        return times
    step, zone = (column.step, readings.zone) if column.step else calendar_of(times, readings.zone)
    starts = step.shift(times, -1, zone)
    return starts if column.step else np.maximum(starts, np.append(starts[0], times[:-1]))


def _absent(readings: Readings) -> list[str]:
    if len(readings.times) < 3:
        return []
    step, zone = calendar_of(readings.times, readings.zone)
    if not is_regular(readings.times, step, zone):
        return []
    try:
        count = len(with_missing_rows(readings.times, readings.values, step, zone, 1)[0]) - len(readings.times)
    except InputError:
        return ["Most steps between its first and last time have no row."]
    return [f"Steps between its first and last time that have no row: {count:,}."] * (count > 0)


def _print(times: Times, readings: Readings) -> None:
    words, flags = [flag.word for flag in Flag], readings.quality
    sys.stdout.write("time,value,flag\n")
    for first in range(0, len(times), _ROWS_AT_ONCE):
        some = slice(first, first + _ROWS_AT_ONCE)
        texts = np.datetime_as_string(times[some].astype("datetime64[s]")).tolist()
        rows = zip(texts, readings.values[some].tolist(), flags[some].tolist(), strict=True)
        sys.stdout.write(
            "".join(f"{time}Z,{'' if math.isnan(value) else value},{words[flag]}\n" for time, value, flag in rows)
        )
