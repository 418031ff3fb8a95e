"""What `python -m benchmarks.fuzz` has found, each cut down to its cause."""

import pytest

from benchmarks.fuzz import fuzz
from hydrology.engine.faults import InputError
from hydrology.engine.schema import validate
from hydrology.formats.files import UploadedFiles
from hydrology.formats.sheet import Row
from plants.engine.characteristics import EfficiencyTable
from simulation.engine.bundle import to_zip, unzip
from tests.hydrology.samples import refused


def test_a_cell_of_five_thousand_digits_is_refused():
    assert refused(f"a;b;c;{'9' * 5000}\nx;1;2;3\n")


def test_a_zip_that_has_lost_its_first_byte_is_refused():
    with pytest.raises(InputError, match="cannot be unpacked"):
        unzip("model.zip", to_zip({"model.yaml": b"name: Pond"})[1:])


def test_a_long_text_that_is_given_as_a_hill_chart_is_gone_through_once_and_not_for_each_of_its_top_rows(monkeypatch):
    looks = []
    monkeypatch.setattr(Row, "is_footnote", property(lambda row: not looks.append(row)))
    with pytest.raises(InputError):
        validate(EfficiencyTable, {"file": "notes"}, UploadedFiles({"notes": b"some words\n" * 1000}))
    assert 0 < len(looks) < 5000


def test_the_fuzzer_reports_a_parser_that_crashes(monkeypatch, tmp_path):
    monkeypatch.setattr("benchmarks.fuzz.open_bundle", lambda _: 1 / 0)
    assert fuzz(0.5, 0, tmp_path) >= 1
    assert list(tmp_path.glob("ZeroDivisionError-*/model.*"))
