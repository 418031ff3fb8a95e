"""Plans as people have them in files."""

import io

import pytest
import xlsxwriter

from hydrology.engine.faults import InputError
from hydrology.engine.series import ReadOptions
from simulation.desk.days import day_clock
from simulation.desk.drafts import layout_of
from simulation.desk.plan_files import read_plan
from simulation.desk.setpoints import setpoints_csv
from tests.simulation.desk.desks import MILL, TOMORROW, approved, new_desk

pytestmark = pytest.mark.django_db

POWERS_MW = [hour + 0.5 for hour in range(24)]


def read(content, step="1h", desk=None):
    content = content.encode() if isinstance(content, str) else content
    return read_plan(
        "my plan.csv", content, ReadOptions(), layout_of(desk or new_desk()), day_clock(TOMORROW, step, "UTC"), 0
    )


def lines(heading, row, count=24):
    return "\r\n".join([heading, *(row.format(hour=hour, next=hour + 1) for hour in range(count))])


def workbook():
    with xlsxwriter.Workbook(content := io.BytesIO()) as book:
        sheet = book.add_worksheet()
        for at, row in enumerate([["Plan"], ["hour", "Mill"], *enumerate(POWERS_MW, 1), ["Total", sum(POWERS_MW)]]):
            sheet.write_row(at, 0, row)
    return content.getvalue()


@pytest.mark.parametrize(
    "content",
    [
        lines("time,mill", "2026-03-11 {hour:02}:00,{hour}.5"),
        lines("Datum;MILL (MW)", "11.03.2026 {hour:02}:00;{hour},5").encode("utf-16"),
        lines("time,mill [kW]", "2026-03-11T{hour:02}:00Z,{hour}500"),
        lines("čas;mill", "{hour:02}:00;{hour},5").encode("cp1250"),
        lines("hour\tmill_mw", "{next}\t{hour}.5"),
        lines("mill", "{hour}.5"),
        lines("hour,mill\r\nh,kW", "{next},{hour}500"),
        workbook(),
    ],
    ids=["ISO", "German", "kilowatts", "times of day", "hours counted", "one column", "units", "workbook"],
)
def test_a_plan_is_read_however_it_is_spelt(content):
    assert read(content) == {MILL: POWERS_MW}


def test_hours_fill_their_quarters():
    assert read(lines("mill", "{hour}.5"), "15min")[MILL][:5] == [0.5] * 4 + [1.5]


def test_the_set_points_read_back():
    plan = approved(new_desk(), [10 + mw for mw in POWERS_MW])
    assert read(setpoints_csv(plan), desk=plan.desk) == plan.cells


@pytest.mark.parametrize(
    ("content", "reason"),
    [
        (lines("time,mill", "2026-03-12 {hour:02}:00,5"), "my plan.csv: mill has no value for 00:00 on 2026-03-11"),
        (lines("time,mill", "{next:02}:00,5").replace("01:00", "06:00"), "begins at 06:00"),
        (lines("mill", "5", 23), "has 23 rows of values, and this day has 24 hours"),
        (lines("time,forge", "2026-03-11 {hour:02}:00,5"), "no column headed by a plant's name: mill"),
        (lines("hour,forge", "{next},5"), "no column headed by a plant's name: mill"),
        (lines("hour,mill", "{next},5").replace("7,5", "7,five"), "line 8: mill is 'five', which is not a number"),
    ],
)
def test_a_file_that_does_not_fit_is_refused_with_the_place(content, reason):
    with pytest.raises(InputError, match=reason):
        read(content)
