"""Writing series as CSV."""

import csv
import io
import math

from hydrology.engine.clock import iso_texts
from hydrology.engine.series import Readings

_FORMULA_STARTS = ("=", "+", "-", "@")


def as_text(name: str) -> str:
    """A heading that a spreadsheet will not take for a formula."""
    return f"'{name}" if name.startswith(_FORMULA_STARTS) else name


def series_csv(readings: Readings, name: str) -> str:
    """One series, in a form that reads back to the very same values."""
    text = io.StringIO()
    text.write("# Synthetic data\n" * readings.synthetic)
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(["time", as_text(name) + (f" [{readings.unit}]" if readings.unit else "")])
    values = ("" if math.isnan(value) else repr(value) for value in readings.values.tolist())
    writer.writerows(zip(iso_texts(readings.times, readings.zone), values, strict=True))
    return text.getvalue()
