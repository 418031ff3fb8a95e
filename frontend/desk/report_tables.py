"""A report as tables, which the page and the workbook both show."""

import io
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from frontend.figures.day_charts import Chart
from hydrology.engine.kernel.records import Floats


class Heading(NamedTuple):
    title: str
    unit: str = ""
    decimals: int | None = None  # None for text
    is_signed: bool = False


@dataclass
class Table:
    """A number that is not known is NaN."""

    title: str
    headings: list[Heading]
    rows: list[list[Any]]
    note: str = ""
    has_total: bool = False  # in its last row
    links: dict[str, str] = field(default_factory=dict)  # by a cell's text
    is_on_page: bool = True


@dataclass
class Report:
    title: str
    system: str
    zone: str
    is_synthetic: bool
    verdict: str = ""
    notes: list[str] = field(default_factory=list)
    charts: dict[str, list[tuple[str, Chart]]] = field(default_factory=dict)  # by the title of the table below them
    tables: list[Table] = field(default_factory=list)


def known_sum(values: Any) -> float:
    """NaN, and not 0, where none is known."""
    return float(np.nansum(values)) if np.isfinite(values).any() else np.nan


def largest(values: Floats) -> float:
    """In size, with its sign."""
    return float(values[np.nanargmax(np.abs(values))]) if np.isfinite(values).any() else np.nan


def as_workbook(report: Report) -> bytes:
    """A worksheet for each table. Numbers are not rounded, and text is never taken for a formula."""
    import xlsxwriter

    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        for table in report.tables:
            _write(book, report, table)
    return content.getvalue()


def _write(book: Any, report: Report, table: Table) -> None:
    sheet, bold = book.add_worksheet(table.title[:31]), book.add_format({"bold": True})
    sheet.write_string(0, 0, f"{report.system}: {report.title}" + " (synthetic data)" * report.is_synthetic, bold)
    sheet.write_string(1, 0, " ".join([f"Times are in {report.zone}.", table.note, *report.notes]).strip())
    for at, heading in enumerate(table.headings):
        is_text, places = heading.decimals is None, "0" * (heading.decimals or 0)
        look = {"bold": True, "text_wrap": True, "bottom": 1, "align": "left" if is_text else "right"}
        sheet.write_string(3, at, heading.title + f" [{heading.unit}]" * bool(heading.unit), book.add_format(look))
        width = min(max(12, *(len(str(row[at])) + 2 for row in table.rows), 0), 70) if is_text else 15
        sheet.set_column(
            at, at, width, None if is_text else book.add_format({"num_format": f"#,##0.{places}".rstrip(".")})
        )
        for line, row in enumerate(table.rows, 4):
            if isinstance(row[at], str):
                sheet.write_string(line, at, row[at])
            elif np.isfinite(row[at]):
                sheet.write_number(line, at, row[at])
    sheet.freeze_panes(4, 1)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    sheet.repeat_rows(3)
