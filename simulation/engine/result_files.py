"""`results.csv` and `summary.json`, a part at a time, so that a run of any length is written in little memory."""

import csv
import io
import json
from collections.abc import Iterator
from itertools import islice
from typing import TYPE_CHECKING

import numpy as np
from pydantic_core import to_json

from hydrology.engine.clock import iso_texts
from hydrology.engine.kernel.records import Floats
from hydrology.formats.writing import as_text
from simulation.engine.finding_groups import KINDS

if TYPE_CHECKING:
    from simulation.engine.results import Readable

_DIGITS = 14
_POWERS = np.array([float(10**power) for power in range(23)])  # those that a float holds exactly
_CELLS_READ, _CELLS_WRITTEN = 4_000_000, 30_000
_FINDINGS_WRITTEN = 1000


def steps_at_once(column_count: int) -> int:
    """How many steps of every column are read together."""
    return min(max(_CELLS_READ // column_count, 256), 16_384)


def csv_chunks(results: "Readable") -> Iterator[str]:
    """A value that is not defined is left empty."""
    header = io.StringIO()
    csv.writer(header, lineterminator="\n").writerow(["start", "end", *map(as_text, results.columns)])
    yield header.getvalue()
    read, written = steps_at_once(len(results.columns)), max(_CELLS_WRITTEN // len(results.columns), 1)
    for first in range(0, len(results.edges) - 1, read):
        times = iso_texts(results.edges[first : first + read + 1], results.summary["timezone"])
        block = np.empty((len(results.columns), len(times) - 1))
        for row, column in zip(block, results.columns.values(), strict=True):
            row[:] = column[first : first + read]
        for start in range(0, len(times) - 1, written):
            rows = enumerate(_row_texts(block[:, start : start + written].T), start)
            yield "".join([f"{times[at]},{times[at + 1]},{row}\n" for at, row in rows])


def _row_texts(block: Floats) -> list[str]:
    """pydantic's JSON writer gives each float its shortest spelling, several times faster than Python formats one."""
    text = to_json(_rounded(block).tolist(), inf_nan_mode="constants").decode()
    return text[2:-2].replace("NaN", "").split("],[")


def _rounded(values: Floats) -> Floats:
    """To `_DIGITS` significant digits, and with no negative zero. The tiny and the huge keep all theirs."""
    sizes = np.abs(values)
    decimals = _DIGITS - 1 - np.floor(np.log10(np.where(sizes > 0, sizes, 1.0)))
    fits = (decimals >= 0) & (decimals < len(_POWERS))
    scales = _POWERS[np.where(fits, decimals, 0).astype(np.intp)]
    return np.where(fits, np.rint(values * scales) / scales, values) + 0.0


def summary_chunks(results: "Readable") -> Iterator[str]:
    """The findings come last, one on a line."""
    outline = {key: value for key, value in results.summary.items() if key not in KINDS}
    yield json.dumps(outline, indent=1, ensure_ascii=False, allow_nan=False).removesuffix("\n}")
    encode = json.JSONEncoder(ensure_ascii=False, allow_nan=False).encode
    for kind in KINDS:
        yield f',\n "{kind}": ['
        findings, before = results.findings(kind), ""
        while some := list(islice(findings, _FINDINGS_WRITTEN)):
            yield before + ",".join(f"\n  {encode(finding)}" for finding in some)
            before = ","
        yield "\n ]" if before else "]"
    yield "\n}\n"
