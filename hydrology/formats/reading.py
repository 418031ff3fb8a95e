"""The one way into a series file, for pages, the API, model files and the command line alike."""

from dataclasses import replace

from hydrology.engine.faults import InputError, refusal
from hydrology.engine.series import ReadOptions
from hydrology.formats.entsoe_document import read_price_document
from hydrology.formats.entsoe_export import read_entsoe_export
from hydrology.formats.fews_json import is_json, read_pi_json
from hydrology.formats.fews_xml import read_pi_xml
from hydrology.formats.grid import Grid
from hydrology.formats.hours_across import read_hours_across
from hydrology.formats.rows_down import RowsDown
from hydrology.formats.series_file import Column, SeriesFile
from hydrology.formats.text import decode, opening, text_grid
from hydrology.formats.time_layout import find_times
from hydrology.formats.usgs_rdb import is_rdb, read_rdb
from hydrology.formats.waterml import read_waterml
from hydrology.formats.workbook import is_workbook, workbook_grids
from hydrology.formats.xml_text import Document, is_xml, text_of
from hydrology.formats.yearbook import is_yearbook, read_yearbook
from hydrology.formats.zrxp import is_zrxp, read_zrxp

_Found = tuple[str, list[Column]]


def open_series_file(name: str, content: bytes, options: ReadOptions, zone: str | None) -> SeriesFile:
    """The format is told from the content. Raises `Question` for what an option must settle, or else `InputError`."""
    return SeriesFile(name, *_recognise(name, content, options), options, zone)


def _recognise(name: str, content: bytes, options: ReadOptions) -> _Found:
    if is_workbook(content):
        return _from_worksheets(name, workbook_grids(name, content), options)
    if is_xml(content):
        return _from_xml(Document(name, content), options)
    text = decode(name, content)
    if is_json(opening(content)):
        return "FEWS PI JSON", read_pi_json(name, text, options)
    if is_zrxp(text):
        return "ZRXP", read_zrxp(name, text, options)
    if is_rdb(text):
        return "USGS RDB", read_rdb(name, text, options)
    grid = text_grid(name, text)
    return ("yearbook sheet", read_yearbook([grid], options)) if is_yearbook(grid) else _from_grid(grid, options)


def _from_xml(document: Document, options: ReadOptions) -> _Found:
    if document.root == "TimeSeries":
        return "FEWS PI XML", read_pi_xml(document, options)
    if document.root == "Publication_MarketDocument":
        return "ENTSO-E price document", read_price_document(document)
    if document.root == "Acknowledgement_MarketDocument":
        reasons = " ".join(text_of(reason, "text") for reason in document.elements({"Reason"}))
        raise refusal(f"is ENTSO-E's answer that it has no prices to give: {reasons[:300]}", spot=document.name)
    if columns := read_waterml(document, options):
        return "WaterML 2", columns
    raise refusal(
        f"is XML that begins with <{document.root[:60]}> and holds no series of FEWS PI, WaterML 2 or ENTSO-E.",
        spot=document.name,
    )


def _from_grid(grid: Grid, options: ReadOptions) -> _Found:
    if columns := read_hours_across(grid, options):
        return "sheet with hours across", columns
    if columns := read_entsoe_export(grid, options):
        return "ENTSO-E export", columns
    return "text" if grid.head.separator else "workbook", RowsDown(grid, options).columns()


def _from_worksheets(name: str, grids: list[Grid], options: ReadOptions) -> _Found:
    """The series of every worksheet. Those after the first have their worksheet's title in their names."""
    yearbooks = [grid for grid in grids if is_yearbook(grid)]
    found = [("yearbook sheet", read_yearbook(yearbooks, options))] if yearbooks else []
    others = [grid for grid in grids if not any(grid is other for other in yearbooks)]
    counts = [_dated_rows(grid, options) for grid in others]
    # A worksheet of notes may have a date with a number beside it.
    fewest = 2 if yearbooks or any(count > 2 for count in counts) else 1 if any(counts) else 0
    for grid in [grid for grid, count in zip(others, counts, strict=True) if count >= fewest]:
        kind, columns = _from_grid(grid, options)
        if any(column.is_listed for column in columns):
            found.append((kind, [_on_worksheet(column, grid.head.title, bool(found)) for column in columns]))
    if not found:
        raise refusal("holds no dates with numbers beside them.", spot=name)
    return found[0][0], [column for _, columns in found for column in columns]


def _dated_rows(grid: Grid, options: ReadOptions) -> int:
    if read_hours_across(grid, options):
        return 24
    try:
        return len(grid) - find_times(grid.head).first
    except InputError:
        return 0


def _on_worksheet(column: Column, title: str, in_name: bool) -> Column:
    full = f"{title} / {column.name}"
    return replace(column, name=full if in_name else column.name, aliases=(*column.aliases, column.name, title, full))
