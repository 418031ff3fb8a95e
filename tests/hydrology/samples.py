"""Opens small made-up series files."""

import io
import math
import zipfile
from datetime import date

import pytest
import xlsxwriter

from hydrology.engine.clock import iso_texts
from hydrology.engine.faults import InputError
from hydrology.engine.series import Flag, ReadOptions
from hydrology.formats.questions import Question
from hydrology.formats.reading import open_series_file


def opened(content, zone="Europe/Belgrade", **options):
    content = content.encode() if isinstance(content, str) else content
    return open_series_file("log", content, ReadOptions(**options), zone)


def readings(content, column=None, **options):
    file = opened(content, **options)
    return file.readings(file.find(column))


def values(content, column=None, **options):
    """By their times in UTC, None for a gap."""
    found = readings(content, column, **options)
    pairs = zip(iso_texts(found.times, "UTC"), found.values.tolist(), strict=True)
    return {time[:16]: None if math.isnan(value) else value for time, value in pairs}


def flags(content, column=None, **options):
    return [Flag(flag).word for flag in readings(content, column, **options).quality]


def names(content, **options):
    return [column.name for column in opened(content, **options).columns]


def refused(content, column=None, **options):
    with pytest.raises(InputError) as caught:
        readings(content, column, **options)
    return str(caught.value)


def asked(content, column=None, **options):
    """The option, which the message must name, and its choices."""
    with pytest.raises(Question) as caught:
        readings(content, column, **options)
    assert caught.value.option in str(caught.value)
    return caught.value.option, list(caught.value.choices)


def text(rows, by=";"):
    return "".join(by.join(map(str, cells)) + "\n" for cells in rows)


def xlsx(corner=(0, 0), **sheets):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"default_date_format": "dd.mm.yyyy hh:mm"}) as book:
        for title, rows in sheets.items():
            page = book.add_worksheet(title)
            for line, cells in enumerate(rows):
                page.write_row(corner[0] + line, corner[1], cells)
    return content.getvalue()


def ods(rows, more=""):
    def cell(value):
        if isinstance(value, str):
            return f'<table:table-cell office:value-type="string"><text:p>{value}</text:p></table:table-cell>'
        if isinstance(value, date):
            return f'<table:table-cell office:value-type="date" office:date-value="{value.isoformat()}"/>'
        return f'<table:table-cell office:value-type="float" office:value="{value}"/>'

    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"' for name in ("office", "table", "text")
    )
    body = "".join(f"<table:table-row>{''.join(map(cell, cells))}</table:table-row>" for cells in rows)
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f'<office:document-content {spaces}><office:body><office:spreadsheet><table:table table:name="Log">'
            f"{body}{more}</table:table></office:spreadsheet></office:body></office:document-content>",
        )
    return content.getvalue()
