import base64
import csv
import json
import zlib
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hydrology.engine.faults import InputError
from simulation.engine.archive import Archive, pieces
from simulation.engine.bundle import open_bundle
from simulation.engine.result_files import csv_chunks, summary_chunks
from simulation.engine.simulate import simulate
from tests.simulation.stored_models import files_of, pond


class Shelf:
    """Keeps pieces, and notes which are asked for."""

    def __init__(self, kept):
        self.contents, self.asked = {(item, number): content for item, number, content in kept}, []

    def __call__(self, item, first, end):
        self.asked += [(item, number) for number in range(first, end)]
        return [self.contents[item, number] for number in range(first, end)]


def results_of(**scenario):
    return simulate(open_bundle(files_of(pond(**scenario))).inputs())


@pytest.fixture(scope="module")
def long_run():
    """Exactly two pieces of steps, with hundreds of findings of two causes that take turns."""
    seasons = {"yearly": {f"{month:02}-{day:02}": day % 3 * 20 for month in range(1, 13) for day in range(1, 29)}}
    limits = [{"quantity": "mill.discharge_m3s", "min": 5, "max": 35}]
    results = results_of(end="2029-11-25 08:00", inflow_m3s={"pond": seasons}, limits=limits)
    assert results.summary["steps"] == 2 * 16_384
    assert [group["count"] > 300 for group in results.groups] == [True, True]
    return results


def test_stored_results_come_back_bit_for_bit_and_give_the_same_files(long_run):
    stored = Archive(Shelf(pieces(long_run)))
    assert stored.edges.tolist() == long_run.edges.tolist()
    for own, original in ((stored.columns, long_run.columns), (stored.guides, long_run.guides)):
        assert {name: own[name][:].tobytes() for name in own} == {name: original[name].tobytes() for name in original}
    assert json.loads("".join(summary_chunks(stored))) == long_run.summary
    assert "".join(csv_chunks(stored)) == "".join(csv_chunks(long_run))


@pytest.mark.parametrize(("first", "end", "count"), [(0, 5, 1), (16_380, 16_390, 2), (16_384, 99_999, 1), (7, 7, 0)])
def test_a_stretch_of_one_column_reads_only_its_own_pieces(long_run, first, end, count):
    shelf = Shelf(pieces(long_run))
    values = Archive(shelf).columns["mill.power_mw"][first:end]
    assert values.tolist() == long_run.columns["mill.power_mw"][first:end].tolist()
    assert len(shelf.asked) == 1 + count


def test_results_csv_has_every_step_once_across_its_blocks(long_run):
    rows = list(csv.DictReader("".join(csv_chunks(long_run)).splitlines()))
    assert [row["start"] for row in rows[1:]] == [row["end"] for row in rows[:-1]]
    assert [float(row["pond.inflow_m3s"]) for row in rows] == pytest.approx(
        [int(row["start"][8:10]) % 3 * 20 if row["start"][8:10] < "29" else 20 for row in rows]
    )


@pytest.fixture(scope="module")
def morning():
    return results_of()


@given(st.lists(st.floats(allow_infinity=False), min_size=4, max_size=4))
def test_results_csv_keeps_fourteen_digits_of_any_number(morning, values):
    lines = "".join(csv_chunks(replace(morning, columns={"a.b": np.array(values)}))).splitlines()
    for value, text in zip(values, (line.split(",")[2] for line in lines[1:]), strict=True):
        assert text == "" if np.isnan(value) else abs(float(text) - value) <= 6e-14 * abs(value)


def test_results_csv_leaves_out_the_noise_of_the_last_digits(morning):
    text = "".join(csv_chunks(replace(morning, columns={"a.b": np.array([0.1 + 0.2, -0.0, 1 / 3, 1234567.5])})))
    assert [line.split(",")[2] for line in text.splitlines()[1:]] == ["0.3", "0.0", "0.33333333333333", "1234567.5"]


def format_1():
    """A run of the pond as release 0.1.0 stored it. The file is never to be written again."""
    kept = json.loads(Path(__file__).with_name("results_in_format_1.json").read_text())
    return [(item, number, base64.b64decode(content)) for item, number, content in kept]


def test_a_run_stored_in_format_1_opens():
    stored = Archive(Shelf(format_1()))
    assert stored.columns["mill.discharge_m3s"][:].tolist() == [10, 20, 30, 40]
    assert stored.measured["pond.level_m"][:].tolist() == [150.0, 150.1, 150.2, 150.3]
    assert [(found["start"][11:16], found["amount"]) for found in stored.findings("violations")] == [("03:00", 5)]


def test_a_format_of_a_later_release_is_refused_rather_than_misread():
    with pytest.raises(InputError, match="format 2, by a later release"):
        Archive(Shelf([(0, 0, zlib.compress(b'{"format": 2}'))]))
