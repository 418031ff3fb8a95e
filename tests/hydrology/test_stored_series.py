import signal
import subprocess
import sys
from math import inf, nan

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hydrology.engine.faults import InputError
from hydrology.engine.series import Flag, Readings
from hydrology.series_changes import correct_value, undo_import, write_readings, write_values
from hydrology.series_models import Series
from hydrology.series_store import read_values
from hydrology.series_uploads import Delivery, import_upload, keep_upload
from tests.hisweb.served import ROOT, new_site

MIDNIGHT = 1772323200  # of 1 March 2026 in UTC


def at(hour):
    return MIDNIGHT + round(hour * 3600)


def write(series, by_hour, **options):
    times = np.array([at(hour) for hour in by_hour], np.int64)
    return write_values(series, times, np.array(list(by_hour.values()), float), **options)


def held(series, **options):
    found = read_values(series, **options)
    hours = ((found.times - MIDNIGHT) / 3600).tolist()
    return {hour: None if np.isnan(value) else value for hour, value in zip(hours, found.values, strict=True)}


@pytest.fixture
def series():
    return Series.objects.create(key="gauge", column="Gauge", timezone="UTC")


@pytest.mark.django_db
class TestWriting:
    def test_a_push_tells_what_it_did_and_repeated_it_changes_nothing(self, series):
        write(series, {0: 1, 1: 2, 2: nan})
        first, again = (write(series, {3: -4.1, 1: 5, 2: nan}) for _ in range(2))
        assert [(own.added, own.changed, own.unchanged) for own in (first, again)] == [(1, 1, 1), (0, 0, 3)]
        assert (again.record, series.imports.count(), series.count) == (None, 2, 4)
        assert held(series) == {0: 1, 1: 5, 2: None, 3: -4.1}
        assert held(series, start=at(1), end=at(3)) == {1: 5, 2: None}
        assert list(series.points.order_by("time").values_list("value", "raw")[1:3]) == [(5, None), (None, None)]

    @pytest.mark.parametrize(
        ("times", "values", "reason"),
        [
            ([at(0), at(0)], [1, 2], "two different values"),
            ([at(0), at(1)], [2, inf], "finite"),
            ([-(10**11)], [1], "1700"),
        ],
    )
    def test_what_cannot_be_stored_is_refused_whole(self, series, times, values, reason):
        write(series, {0: 7})
        with pytest.raises(InputError, match=reason):
            write_values(series, np.array(times), np.array(values, float))
        assert held(series) == {0: 7}

    def test_a_file_whose_last_value_is_refused_takes_back_the_columns_before(self, series):
        write(series, {0: 7})
        deliveries = [
            Delivery(own, Readings(np.array([at(0), at(1)]), np.array([1, last]), "UTC", "", ""), None)
            for own, last in ((series, 2.0), (Series(key="new", timezone="UTC"), inf))
        ]
        with pytest.raises(InputError, match="finite"):
            import_upload(keep_upload("two.csv", [b""]), deliveries, "")
        assert (held(series), Series.objects.get().imports.count()) == ({0: 7}, 1)

    def test_changes_scattered_over_a_long_series_are_stored_and_undone(self, series):
        before = dict.fromkeys(range(-500_000, -497_000), 1)  # before 1970
        write(series, before)
        changes = {hour + 0.5 * (hour % 10 == 0): 2 for hour in range(-499_990, -497_010, 2)}
        record = write(series, changes).record
        assert held(series) == before | changes
        undo_import(record)
        assert (held(series), series.count) == (before, 3000)

    def test_an_import_can_be_undone_unless_a_later_one_changed_the_same_times(self, series):
        first, second, _ = (write(series, own).record for own in ({0: 1, 2: 1}, {2: 5}, {1: 9}))
        with pytest.raises(InputError, match=f"{second} has since changed the same values, first at 2026-03-01 02:00"):
            undo_import(first)
        undo_import(second)
        undo_import(first)
        assert held(series) == {1: 9}
        with pytest.raises(InputError, match="undone already"):
            undo_import(first)

    def test_a_correction_keeps_the_raw_value_and_outlasts_pushes(self, series):
        write(series, {0: 10, 1: 990}, flags=np.array([Flag.GOOD, Flag.SUSPECT], np.uint8))
        correct_value(series, at(1), 11)
        assert write(series, {1: 990}, flags=np.array([Flag.SUSPECT], np.uint8)).unchanged == 1
        assert write(series, {1: 99}).under_corrections == 1
        found = read_values(series)
        assert (found.values.tolist(), found.raw.tolist(), found.words()) == ([10, 11], [10, 99], ["good", "corrected"])
        correct_value(series, at(1), None)
        assert (held(series), read_values(series).words()) == ({0: 10, 1: 99}, ["good", "good"])

    def test_a_correction_can_fill_a_row_that_was_left_out_but_invents_none(self, series):
        write(series, {0: 1, 1: 1, 4: 1})
        correct_value(series, at(3), 2)
        for hour in (2.5, 5):
            with pytest.raises(InputError, match="none was due"):
                correct_value(series, at(hour), 2)
        assert held(series) == {0: 1, 1: 1, 3: 2, 4: 1}

    def test_another_unit_is_converted_and_what_means_something_else_is_refused(self, series):
        def deliver(unit, stamp=""):
            write_readings(series, Readings(np.array([at(0)]), np.array([2500.0]), "UTC", unit, "", stamp))

        deliver("m3/s")
        deliver("l/s", "start")
        assert (series.unit, held(series)) == ("m3/s", {0: 2.5})
        with pytest.raises(InputError, match="cm cannot be converted to m3/s"):
            deliver("cm")
        with pytest.raises(InputError, match="these times name the ends of steps"):
            deliver("m3/s", "end")


@pytest.mark.django_db
class TestForecasts:
    def test_each_time_takes_the_latest_issue_whatever_the_order_of_arrival_or_the_step(self, series):
        latest = write(series, {1: 20, 2: 21}, issued=at(-1)).record
        earlier = {0: 10, 0.5: 11, 1: 12, 1.5: 13, 3: 14}
        write(series, earlier, issued=at(-2))
        assert held(series) == {0: 10, 0.5: 11, 1: 20, 2: 21, 3: 14}
        assert held(series, issued=at(-1.5)) == earlier
        assert write(series, earlier, issued=at(-2)).record is None
        undo_import(latest)
        assert (held(series), series.issues.count(), series.count) == (earlier, 1, 5)

    def test_forecasts_and_measurements_do_not_mix(self, series):
        record = write(series, {0: 1}, issued=at(-1)).record
        with pytest.raises(InputError, match="is a forecast"):
            write(series, {0: 2})
        undo_import(record)
        write(series, {0: 2})
        with pytest.raises(InputError, match="is no forecast"):
            write(series, {0: 1}, issued=at(-1))

    @settings(max_examples=15)
    @given(
        st.lists(st.tuples(st.integers(-3, -1), st.dictionaries(st.integers(0, 8), st.integers(0, 2), min_size=1))),
    )
    def test_undoing_pushes_in_turn_passes_through_every_earlier_state(self, pushes):
        Series.objects.all().delete()
        series, steps = Series.objects.create(key="rain", timezone="UTC"), []
        for issued, values in pushes:
            steps.append((held(series), write(series, values, issued=at(issued)).record))
            assert held(series) == held(series, issued=at(0))
        for before, record in reversed(steps):
            if record:
                undo_import(record)
            assert (held(series), series.count) == (before, len(before))


@pytest.mark.django_db
def test_checks_flag_values_and_change_none_and_a_window_has_the_flags_of_the_whole(series):
    values = [-1, 2, 30, nan, 3, 4, 21, 21, 21, 22, 22, 51, 50]
    write(series, dict(enumerate(values)))
    series.minimum, series.maximum, series.spike, series.flat_h = 0, 50, 10, 2
    expected = "out_of_range good spike missing good good flat flat flat good good out_of_range good"
    assert " ".join(read_values(series).words()) == expected
    np.testing.assert_array_equal(read_values(series).values, values)
    assert " ".join(read_values(series, at(hour), at(hour + 1)).words()[0] for hour in range(13)) == expected


_KILLED = """
import time
import numpy as np
from django.core.management import call_command
from django.db.models.signals import post_save
from hydrology.series_changes import write_values
from hydrology.series_models import Import, Series

call_command("migrate", verbosity=0)
series = Series.objects.create(key="gauge", timezone="UTC")
write_values(series, np.array([0, 60]), np.array([1.0, 2.0]))

def halt(**_):
    print(series.points.count(), flush=True)
    time.sleep(300)

post_save.connect(halt, Import)
write_values(series, np.arange(100_000) * 60, np.full(100_000, 7.0))
"""
_LEFT = """
from hydrology.series_models import Series
series = Series.objects.get()
print(list(series.points.order_by("time").values_list("value", flat=True)), series.count, series.imports.count())
"""


@pytest.mark.served
def test_an_import_that_is_killed_with_all_its_points_written_leaves_the_series_as_it_was(tmp_path):
    with new_site(tmp_path) as site:
        command = [sys.executable, "manage.py", "shell", "--verbosity", "0", "--command", _KILLED]
        with subprocess.Popen(command, cwd=ROOT, env=site.environment, stdout=subprocess.PIPE, text=True) as process:
            written = process.stdout.readline()
            process.kill()
        assert (written, process.returncode) == ("100000\n", -signal.SIGKILL)
        assert site.shell(_LEFT) == "[1.0, 2.0] 2 1"
