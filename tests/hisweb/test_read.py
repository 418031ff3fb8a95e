"""`hisweb read`, and the same files in a model."""

import pytest

from hisweb.cli import main
from hydrology.engine.alignment import trace
from hydrology.engine.clock import Clock, Duration, instant
from hydrology.engine.measures import FLOW
from hydrology.engine.series import Series
from hydrology.formats.files import UploadedFiles
from tests.hydrology.samples import text
from tests.hydrology.test_exchange_formats import RDB, pi, pi_series

LOG = "date;time;h [cm];q\n01.07.2026;10:35;-999;2\n01.07.2026;09:35;12,5;1\n"


@pytest.fixture
def read(tmp_path, capsys):
    def run(content, *flags):
        (tmp_path / "log").write_text(content)
        return main(["read", str(tmp_path / "log"), *flags]), *capsys.readouterr()

    return run


def test_it_prints_utc_ascending_in_the_files_unit_with_a_gap_empty(read):
    status, out, err = read(LOG, "--column", "h", "--timezone", "Europe/Belgrade")
    assert (status, out) == (0, "time,value,flag\n2026-07-01T07:35:00Z,12.5,good\n2026-07-01T08:35:00Z,,missing\n")
    assert "unit cm" in err
    assert "-999 was taken for a gap" in err


def test_an_assumed_zone_goes_to_standard_error(read):
    status, out, err = read(LOG, "--column", "q")
    assert (status, out.splitlines()[1]) == (0, "2026-07-01T09:35:00Z,1.0,good")
    assert "UTC was assumed; --timezone sets it" in err


@pytest.mark.parametrize(
    ("content", "first"),
    [
        (pi(pi_series([(1, 0)], kind="accumulative")), "2026-07-01T07:35:00Z,1.0,good"),
        (text([["date", *range(1, 25)], ["2026-07-01", *range(1, 25)]]), "2026-06-30T23:00:00Z,1.0,good"),
    ],
    ids=["PI", "hours across"],
)
def test_an_interval_is_shown_by_its_start(read, content, first):
    assert read(content, "--timezone", "+01:00")[1].splitlines()[1] == first


@pytest.mark.parametrize(
    ("content", "flag", "value"),
    [
        (LOG, "--column", "q"),
        ("t;q\n01/02/2026;1\n01/03/2026;2\n", "--date-order", "mdy"),
        ("t;q\n2026-01-01;1\n2026-01-01;2\n", "--duplicates", "last"),
        ("t;q\n2026-01-01;5.400\n2026-01-02;980\n", "--decimal", ","),
        ("day;Jan;Feb;Mar\n1;1;2;3\n2;4;5;6\n", "--year", "2026"),
    ],
)
def test_an_ambiguity_names_the_flag_that_settles_it(read, content, flag, value):
    status, out, err = read(content)
    assert (status, out, flag in err) == (2, "", True)
    assert read(content, flag, value)[0] == 0


def test_a_zone_west_of_greenwich_can_be_given_as_an_offset(read):
    assert read(LOG, "--column", "q", "--timezone", "UTC-5")[1].splitlines()[1].startswith("2026-07-01T14:35")


def test_a_model_converts_the_files_unit_after_its_gaps_are_marked():
    start = instant("2026-11-01T06:30", "UTC")
    clock = Clock.over(start, start + 3 * 3600, Duration(3600, "s"), "UTC")
    files = UploadedFiles({"log": RDB.replace("Ice", "-999999").encode()})
    found = trace(Series(file="log", column="Discharge", fill_gaps="1h"), FLOW, clock, files)
    assert found.over(clock.edges) == pytest.approx([cfs * 0.028316846592 for cfs in (10.5, 11.5, 12.5)])
