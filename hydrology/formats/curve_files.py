"""A curve from a file of any format, which is told from the content."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import pairwise
from typing import Any

import numpy as np

from hydrology.engine.faults import InputError, refusal, suggest
from hydrology.engine.power_laws import along_power_laws, finely
from hydrology.formats.curve_headings import QUANTITIES, unit_factor
from hydrology.formats.curve_sheets import CurveFile, Shape, Understanding, chosen_curve, read_curve_sheet
from hydrology.formats.files import Files
from hydrology.formats.numbers import is_number
from hydrology.formats.pi_ratings import read_pi_ratings
from hydrology.formats.sheet import Sheet
from hydrology.formats.stated_rating import StatedRating
from hydrology.formats.text import decode
from hydrology.formats.usgs_ratings import is_usgs_rating, read_usgs_rating
from hydrology.formats.workbook import is_workbook, read_worksheets
from hydrology.formats.xml_text import is_xml

_LEVELS = ("level_m", "tailwater_m", "offset_m")


def read_curves(files: Files, shape: Shape, options: CurveFile, seen: Understanding) -> list[dict[str, Any]]:
    """The keys of a table for each period that the file has of the chosen curve, the latest last."""
    if options.datum_m and not set(shape.names) & set(_LEVELS):
        raise refusal("applies only to a table of levels.", "datum_m")
    tables = list(_tables(files, shape, options, seen))
    for table in tables:
        for name in table.keys() & set(_LEVELS) if options.datum_m else ():
            table[name] = [round(level + options.datum_m, 9) for level in table[name]]
    return sorted(tables, key=lambda table: table.get("valid_from", ""))


def _tables(files: Files, shape: Shape, options: CurveFile, seen: Understanding) -> Iterator[dict[str, Any]]:
    name, content = options.file, files.content(options.file)
    if is_workbook(content):
        yield read_curve_sheet(_worksheet(content, shape, options, seen), shape, options, seen)
        return
    if options.sheet is not None:
        raise refusal(f"{name} is not a workbook.", "sheet")
    if is_xml(content):
        seen.form, ratings = "Delft-FEWS PI rating curves", read_pi_ratings(name, content)
    elif is_usgs_rating(text := decode(name, content)):
        seen.form, ratings = "a USGS rating", read_usgs_rating(name, text)
    else:
        yield read_curve_sheet(files.sheet(name), shape, options, seen)
        return
    chosen = chosen_curve(options, (rating.name for rating in ratings), seen)
    yield from (_of_rating(rating, shape, options, seen) for rating in ratings if rating.name == chosen)


def _worksheet(content: bytes, shape: Shape, options: CurveFile, seen: Understanding) -> Sheet:
    """The one that is named, or the only one with such a table."""
    sheets = {sheet.title: sheet for sheet in read_worksheets(options.file, content) if sheet.rows}
    if not sheets:
        raise refusal("is empty.", spot=options.file)
    seen.sheets = [title for title, sheet in sheets.items() if _holds_numbers(sheet)] or list(sheets)[:1]
    if options.sheet is not None:
        if options.sheet not in sheets:
            raise refusal(f"has no sheet {options.sheet}; {suggest(options.sheet, sheets)}", spot=options.file)
        return sheets[options.sheet]
    fitting = seen.sheets
    if len(fitting) > 1:
        fitting = [title for title in fitting if _has_columns(sheets[title], shape, options)] or fitting
    if len(fitting) > 1:
        reason = f"has {len(fitting)} sheets that could be meant; say which with the option sheet: "
        raise refusal(reason + suggest("", fitting), spot=options.file)
    return sheets[fitting[0]]


def _holds_numbers(sheet: Sheet) -> bool:
    return any(all(sum(map(is_number, row.cells)) > 1 for row in pair) for pair in pairwise(sheet.rows))


def _has_columns(sheet: Sheet, shape: Shape, options: CurveFile) -> bool:
    trial = Understanding()
    with suppress(InputError):
        read_curve_sheet(sheet, shape, options, trial)
    return any(trial.columns.keys() >= set(form) for form in shape.forms)


def _of_rating(rating: StatedRating, shape: Shape, options: CurveFile, seen: Understanding) -> dict[str, Any]:
    spot = f"{options.file}, {rating.name}"
    level = next((name for name in shape.forms[-1] if name in _LEVELS), None)
    flow = next((name for name in shape.names if name.endswith("_m3s")), None)
    if not level or not flow:
        raise refusal(f"is {seen.form}, and a table of {' and '.join(shape.forms[-1])} is needed.", spot=options.file)
    if rating.unreadable or len(rating.stages) < 2:
        raise refusal(rating.unreadable or "needs at least 2 rows.", spot=spot)
    if options.columns:
        raise refusal(f"does not apply to {seen.form}.", "columns")
    for name in options.units.keys() - {level, flow}:
        raise refusal(f"unknown key; {suggest(name, (level, flow))}", "units", name)
    for name, stated in ((level, rating.stage_unit), (flow, rating.discharge_unit)):
        seen.units[name] = options.units.get(name) or stated or next(iter(QUANTITIES[name].measure.factors))
        if not stated and name not in options.units:
            if name == flow and unit_factor(level, seen.units[level]) == unit_factor(level, "ft"):
                reason = (
                    f"has stages in feet and no unit of discharge; give it with the option units: {{{flow}: UNIT}}."
                )
                raise refusal(reason, spot=spot)
            seen.assume(name)
    metres, m3s = (unit_factor(name, seen.units[name]) for name in (level, flow))
    levels, flows = np.array(rating.stages) * metres, np.array(rating.discharges) * m3s
    table: dict[str, Any] = {"spots": list(rating.spots)}
    if rating.offsets and "offset_m" in shape.names:
        table["offset_m"] = _rounded(np.array(rating.offsets) * metres)
    elif rating.offsets:
        offsets = np.array(rating.offsets) * metres
        if (np.diff(levels) <= 0).any() or ((levels <= offsets) & (flows > 0)).any():
            raise refusal("its stages must rise from row to row, and lie above the offset.", spot=spot)
        fine = finely(levels)
        levels, flows, table["spots"] = fine, along_power_laws(fine, levels, flows, offsets), []
        seen.notes.append("The logarithmic rating is tabulated finely, since this table is joined by straight lines.")
    seen.notes += [note for note in rating.notes if note not in seen.notes]
    period = {"valid_from": rating.valid_from, "valid_until": rating.valid_until}
    return table | {level: _rounded(levels), flow: _rounded(flows)} | {key: at for key, at in period.items() if at}


def _rounded(values: Any) -> list[float]:
    return [float(f"{value:.12g}") for value in values]
