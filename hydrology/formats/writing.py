"""Writing series and tables as CSV."""

import csv
import io
import math

from hydrology.engine.clock import iso_texts
from hydrology.engine.kernel.records import Floats
from hydrology.engine.series import Readings

TIME_HEADING = "time"
_FORMULA_STARTS = ("=", "+", "-", "@")


def as_text(name: str) -> str:
    """A heading that a spreadsheet will not take for a formula."""
    return f"'{name}" if name.startswith(_FORMULA_STARTS) else name


def series_csv(columns: dict[str, Readings], *, synthetic: bool) -> str:
    """Series with the same times, under their headings, in a form that reads back to the very same values."""
    text = io.StringIO()
    text.write("# Synthetic data\n" * synthetic)
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow([TIME_HEADING, *columns])
    first = next(iter(columns.values()))
    cells = [["" if math.isnan(value) else repr(value) for value in own.values.tolist()] for own in columns.values()]
    writer.writerows(zip(iso_texts(first.times, first.zone), *cells, strict=True))
    return text.getvalue()


def table_csv(columns: dict[str, Floats], *, synthetic: bool) -> str:
    """The headings are quoted, since a spreadsheet that splits at semicolons would find a formula after one."""
    text = io.StringIO()
    text.write("# Synthetic data\n" * synthetic)
    csv.writer(text, lineterminator="\n", quoting=csv.QUOTE_ALL).writerow(map(as_text, columns))
    cells = (["" if math.isnan(value) else f"{value:.10g}" for value in own.tolist()] for own in columns.values())
    csv.writer(text, lineterminator="\n").writerows(zip(*cells, strict=True))
    return text.getvalue()
