"""Series go out with their flags, and come back the same."""

import csv
import io
import zipfile

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hydrology.engine.series import Flag, Readings
from hydrology.formats.export import WRITERS
from hydrology.formats.numbers import GAP_NUMBERS
from tests.hydrology.samples import opened

NAMES = ["q", "Višegrad / доток", "=1+1", "-dz", "@a", "+b", 'a "b", <c> & d', "x;=y", "2026", "h"]
NUMBERS = st.floats(-1e12, 1e12).filter(lambda number: number not in GAP_NUMBERS)


@st.composite
def tables(draw):
    times = np.array(sorted(draw(st.sets(st.integers(-(10**9), 4 * 10**9), min_size=1, max_size=8))))
    zone = draw(st.sampled_from(["UTC", "Europe/Belgrade", "Asia/Kolkata", "America/St_Johns"]))
    stamp, columns = draw(st.sampled_from(["start", "end", "instant"])), {}
    for name in draw(st.lists(st.sampled_from(NAMES), min_size=1, max_size=3, unique=True)):
        flags = np.array([draw(st.sampled_from(Flag)) for _ in times], np.uint8)
        values = np.where(flags == Flag.MISSING, np.nan, [draw(NUMBERS) for _ in times])
        columns[name] = Readings(times, values, zone, draw(st.sampled_from(["", "m3/s", "cm"])), "", stamp, flags)
    return columns


@pytest.mark.parametrize("kind", WRITERS)
@settings(max_examples=60)
@given(columns=tables(), synthetic=st.booleans())
def test_what_is_written_reads_back_the_same(kind, columns, synthetic):
    file = opened(WRITERS[kind].write(columns, synthetic=synthetic), zone=None)
    for name, written in columns.items():
        found = file.readings(file.find(name))
        assert (found.unit, found.stamp or "start") == (written.unit, written.stamp)
        assert (list(found.times), list(found.quality)) == (list(written.times), list(written.quality))
        # A workbook keeps 16 significant digits.
        np.testing.assert_allclose(found.values, written.values, rtol=1e-15 if kind == "xlsx" else 0)


FORMULAS = {name: Readings(np.array([0]), np.array([-1.5]), "UTC", "", "") for name in ("=A1", "+A1", "-A1", "@A1")}


def test_no_text_in_csv_begins_as_a_formula_does_and_numbers_stay_numbers():
    heading, row = csv.reader(io.StringIO(WRITERS["csv"].write(FORMULAS).decode()))
    assert heading[1::2] == ["'=A1", "'+A1", "'-A1", "'@A1"]
    assert all(cell.startswith("'") for cell in heading[2::2])
    assert row[1::2] == ["-1.5"] * 4


def test_a_workbook_holds_no_formula():
    sheet = zipfile.ZipFile(io.BytesIO(WRITERS["xlsx"].write(FORMULAS))).read("xl/worksheets/sheet1.xml")
    assert b"<t>=A1</t>" in sheet
    assert b"<f>" not in sheet


@pytest.mark.parametrize("kind", ["csv", "pi-xml", "pi-json"])
def test_synthetic_series_say_so(kind):
    assert b"synthetic" in WRITERS[kind].write(FORMULAS, synthetic=True).lower()
