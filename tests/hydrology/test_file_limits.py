"""Files that would take too much to read are refused before they do."""

import io
import zipfile

import pytest
import xlsxwriter

from hydrology.formats.limits import MOST_BYTES, MOST_UNPACKED_BYTES
from tests.hydrology.samples import ods, refused, values
from tests.hydrology.test_exchange_formats import PI_XML, document, period


def test_entities_are_not_expanded(tmp_path):
    (tmp_path / "value").write_text("7")
    for entity in ('"7"', f'SYSTEM "{(tmp_path / "value").as_uri()}"'):
        content = f"<!DOCTYPE TimeSeries [<!ENTITY e {entity}>]>" + PI_XML.replace("-88</missVal>", "&e;</missVal>")
        assert "has a DOCTYPE" in refused(content)


def test_a_workbook_with_a_cell_in_its_far_corner_is_refused():
    content = io.BytesIO()
    with xlsxwriter.Workbook(content) as book:
        page = book.add_worksheet()
        page.write("A1", 1)
        page.write("XFD1048576", 1)
    assert "more than 30,000,000 cells" in refused(content.getvalue())


def test_only_the_repeats_of_filled_cells_count_in_ods():
    rows = [["date", "q"], ["2026-01-13", 1]]
    repeats = '<table:table-row table:number-rows-repeated="1000000"><table:table-cell {}/></table:table-row>'
    empty = 'table:number-columns-repeated="1024"'
    assert len(values(ods(rows, repeats.format(empty)))) == 1
    filled = f'{empty} office:value-type="float" office:value="1"'
    assert "more than 30,000,000 cells" in refused(ods(rows, repeats.format(filled)))


def test_a_workbook_that_would_unpack_too_large_is_refused():
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        archive.writestr("xl/sharedStrings.xml", "")
        archive.infolist()[0].file_size = MOST_UNPACKED_BYTES + 1
    assert "larger than 500 MB when unpacked" in refused(content.getvalue())


TOO_MUCH = {
    "larger than 200 MB": lambda: bytes(MOST_BYTES + 1),
    "more than 10,000,000 lines": lambda: "\n" * 10_000_001,
    "more than 1,000,000 characters in a line": lambda: "," * 2_000_000,
    "more than 30,000,000 cells": lambda: "1," * 100_000 + "\n2026-01-13,1" * 400,
    "nested more than 40 deep": lambda: "<TimeSeries>" + "<a>" * 50,
    "nested too deep": lambda: "[" * 100_000,
    "more than 5,000,000 prices": lambda: document(period("PT1S", [(1, 1)]).replace("<end>2026", "<end>2126")),
}


@pytest.mark.parametrize("words", TOO_MUCH)
def test_a_file_past_a_limit_is_told_which(words):
    assert words in refused(TOO_MUCH[words]())
