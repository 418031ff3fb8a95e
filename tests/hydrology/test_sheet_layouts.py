"""Yearbooks, dispatchers' sheets, and the other ways in which people lay out a series. The values are made up."""

import calendar
from datetime import date, datetime, time, timedelta
from pathlib import Path

import pytest

from tests.hydrology.samples import asked, flags, names, ods, opened, readings, refused, text, values, xlsx

MONTHS = {
    "English": list(calendar.month_abbr)[1:],
    "Roman": ["I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX", "X", "XI", "XII"],
    "numbers": list(range(1, 13)),
    "Cyrillic": ["јан", "феб", "мар", "апр", "мај", "јун", "јул", "авг", "сеп", "окт", "нов", "дец"],
    "Croatian": ["sij", "velj", "ožu", "tra", "svi", "lip", "srp", "kol", "ruj", "lis", "stu", "pro"],
}


def yearbook(year, months=MONTHS["Roman"], title="Mean daily flow (m3/s), {}", order=range(1, 13)):
    """The value of 7 March is 307."""
    rows = [[title.format(year)], ["Day", *(months[month - 1] for month in order)]]
    for day in range(1, 32):
        rows.append([day, *(100 * own + day if day <= calendar.monthrange(year, own)[1] else "-" for own in order)])
    return [*rows, ["Mean", *[1.5] * 12], ["Max", *[9] * 12]]


def days(first, count):
    dates = [first + timedelta(days=at) for at in range(count)]
    return {f"{day}T00:00": 100 * day.month + day.day for day in dates}


@pytest.mark.parametrize("months", MONTHS.values(), ids=MONTHS)
@pytest.mark.parametrize("form", [text, lambda rows: xlsx((2, 1), Flow=rows), ods], ids=["text", "XLSX", "ODS"])
def test_a_yearbook_gives_every_day_of_its_year(months, form):
    content = form(yearbook(2024, months))
    assert values(content, "Mean daily flow", zone="UTC") == days(date(2024, 1, 1), 366)
    assert readings(content).unit == "m3/s"


def test_years_under_each_other_or_on_worksheets_are_one_series():
    untitled = {f"Q {year}": yearbook(year, title="Flow") for year in (2023, 2024)}
    for content in (text(yearbook(2023) + yearbook(2024)), xlsx(**untitled)):
        assert values(content, zone="UTC") == days(date(2023, 1, 1), 731)


def test_worksheets_of_one_year_are_stations():
    assert names(xlsx(Lim=yearbook(2023), Tara=yearbook(2023))) == ["Lim / Mean daily flow", "Tara / Mean daily flow"]


def test_a_water_year_begins_in_the_year_before():
    content = text(yearbook(2024, title="Flow 2023/24", order=[10, 11, 12, *range(1, 10)]))
    assert values(content, zone="UTC") == days(date(2023, 10, 1), 366)


def test_a_yearbook_without_one_clear_year_asks_for_it():
    assert asked(text(yearbook(2023, title="Flow"))) == ("year", [])
    content = text([["Highest in 1974"], *yearbook(2023)])
    assert asked(content) == ("year", ["1974", "2023"])
    assert values(content, year=2023, zone="UTC") == days(date(2023, 1, 1), 365)
    assert asked(text(yearbook(2024, title="Flow 2023")))[0] == "year"


def hourly(first, count):
    """The values 1, 2, ... by the ends of their hours."""
    return {(first + timedelta(hours=at)).isoformat()[:16]: at for at in range(1, count + 1)}


HOURS = {
    "numbers": list(range(1, 25)),
    "H1": [f"H{hour}" for hour in range(1, 25)],
    "ends": [f"{hour:02}:00" for hour in range(1, 25)],
    "intervals": [f"{hour:02}-{hour + 1:02}" for hour in range(24)],
}


@pytest.mark.parametrize("hours", HOURS.values(), ids=HOURS)
@pytest.mark.parametrize("form", [text, lambda rows: xlsx(Plan=rows)], ids=["text", "XLSX"])
def test_hour_1_of_a_dispatchers_sheet_ends_at_one_o_clock(hours, form):
    rows = [["Output [MW]"], ["Date", *hours, "Total"], ["13.01.2026", *range(1, 25), 300]]
    content = form([*rows, ["14.01.2026", *range(25, 49), 876], ["Total", *[0] * 25]])
    assert values(content, "Output") == hourly(datetime(2026, 1, 12, 23), 48)
    assert (readings(content).stamp, readings(content).unit) == ("end", "MW")


@pytest.mark.parametrize(
    "cells",
    [[*range(1, 24), ""], [1, 2, "", *range(3, 24)], [1, 2, 0, *range(3, 24)], [*range(1, 24), 0]],
    ids=["last empty", "third empty", "third zero", "last zero"],
)
def test_the_day_of_23_hours_is_read_however_its_absent_hour_is_shown(cells):
    content = text([["Date", *range(1, 25)], ["29.03.2026", *cells]])
    assert values(content) == hourly(datetime(2026, 3, 28, 23), 23)


@pytest.mark.parametrize("hours", [range(1, 26), [1, 2, "3A", "3B", *range(4, 25)]], ids=["25", "3A and 3B"])
def test_the_day_of_25_hours_keeps_them_all(hours):
    ordinary = [*range(26, 50), ""] if 25 in hours else [26, 27, 28, "", *range(29, 50)]
    content = text([["Date", *hours], ["25.10.2026", *range(1, 26)], ["26.10.2026", *ordinary]])
    assert values(content) == hourly(datetime(2026, 10, 24, 22), 49)


def test_24_values_on_the_day_of_23_hours_ask_for_the_zone():
    content = text([["Date", *range(1, 25)], ["29.03.2026", *range(1, 25)]])
    assert asked(content) == ("timezone", ["+01:00", "UTC"])
    assert values(content, timezone="+01:00") == hourly(datetime(2026, 3, 28, 23), 24)


def test_plants_that_share_the_days_of_a_dispatchers_sheet_are_kept_apart():
    rows = [["13.01.2026", "Uvac", *[0] * 24], ["", "Piva", *range(1, 25)]]
    rows += [["14.01.2026", "Uvac", *[0] * 24], ["", "Piva", *range(25, 49)]]
    content = text([["Date", "Plant", *range(1, 25)], *rows])
    assert asked(content) == ("column", ["Uvac", "Piva"])
    assert values(content, "Piva") == hourly(datetime(2026, 1, 12, 23), 48)


def test_a_title_may_give_the_month_of_the_days_or_the_day_of_the_plants():
    rows = [["Output, January 2026"], ["Day", *range(1, 25), "1-24"], [13, *range(1, 25), 0], [14, *range(25, 49), 0]]
    assert values(xlsx(Plan=rows)) == hourly(datetime(2026, 1, 12, 23), 48)
    rows = [["Plan for 13.01.2026"], ["", "", *range(1, 25)], ["Uvac", "MW", *[0] * 24], ["Piva", "kW", *range(1, 25)]]
    assert values(text(rows), "Piva") == hourly(datetime(2026, 1, 12, 23), 24)
    assert readings(text(rows), "Piva").unit == "kW"


def test_the_months_of_a_yearbook_share_one_decimal_mark():
    content = text([["2026"], ["Day", "Jan", "Feb", "Mar"], [1, "980", "1.001", "900"], [2, "990", "1.002", "910"]])
    assert asked(content)[0] == "decimal"
    assert values(content, decimal=",", zone="UTC")["2026-02-01T00:00"] == 1001


def test_a_column_of_units_gives_the_unit():
    assert readings("date;value;unit\n2026-01-13;5;l/s\n2026-01-14;6;l/s\n").unit == "l/s"
    assert "rows in l/s and rows in m3/s" in refused("date;value;unit\n2026-01-13;5;l/s\n2026-01-14;6;m3/s\n")


def test_cet_alone_keeps_summer_time_unless_the_option_says_otherwise():
    content = "time (CET);q\n2026-07-01 12:00;1\n"
    assert list(values(content, zone=None)) == ["2026-07-01T10:00"]
    assert list(values(content, timezone="+01:00")) == ["2026-07-01T11:00"]


@pytest.mark.parametrize(
    ("words", "zone"),
    [
        ("Etc/GMT-1", "Etc/GMT-1"),
        ("CET (UTC+1)", "+01:00"),
        ("Asia/Tokyo", "Asia/Tokyo"),
        ("UTC+1/UTC+2", ""),
        ("local", ""),
    ],
)
def test_a_title_states_a_zone_only_if_it_names_one(words, zone):
    assert opened(daily(1, top=f"# Time zone: {words}\n")).columns[0].zone == zone


def test_a_gauges_readings_are_not_its_name():
    assert names("date;gauge;q\n2026-01-13;120;5\n2026-01-14;121;6\n") == ["gauge", "q"]


def test_hours_that_do_not_count_from_1_are_times_of_day():
    content = "date;hour;h\n13.01.2026;7;1\n13.01.2026;19;2\n"
    assert (values(content), readings(content).stamp) == ({"2026-01-13T06:00": 1, "2026-01-13T18:00": 2}, "")


def test_a_unit_may_follow_a_comma():
    assert readings("Дата;Расход, л/с\n13.01.2026;5\n".encode("cp1251"), "Расход").unit == "l/s"


def test_a_stage_called_h_is_no_unit():
    assert names("Gauge;Drina;Foča\ndate;H;Q\n13.01.2026;1;2\n") == ["H", "Q"]


def test_a_column_that_counts_through_the_day_holds_hours_whatever_its_name():
    rows = [[f"{13 + at // 24}.01.2026", at % 24 + 1, at + 1] for at in range(48)]
    assert values(text([["date", "period", "q"], *rows])) == hourly(datetime(2026, 1, 12, 23), 48)


def test_24_columns_of_units_are_not_hours():
    assert len(names(text([["Date", *(f"G{at}" for at in range(1, 25))], ["13.01.2026", *range(24)]]))) == 24


EXPECTED = {"2026-01-13T22:00": 1.5, "2026-01-13T23:00": -2, "2026-01-14T00:00": 3}
FORMS = {
    "ODS": ods(
        [["time", "q"], *([datetime(2026, 1, 13, 23) + timedelta(hours=at), [1.5, -2, 3][at]] for at in range(3))]
    ),
    "cells of dates and times": xlsx(
        (3, 2),
        Log=[
            ["date", "time", "q"],
            [date(2026, 1, 13), 23 / 24, 1.5],
            [date(2026, 1, 13), 1.0, -2],
            [date(2026, 1, 14), time(1), 3],
        ],
    ),
    "a date only beside its first hour": "date;time;q\n13.01.2026;23:00;1,5\n;24:00;-2\n14.01.2026;01:00;3\n",
    "the time before the date": "time;date;q\n23:00;13.01.2026;1,5\n00:00;14.01.2026;-2\n01:00;14.01.2026;3\n",
    "numbered hours": "date;hour;q\n13.01.2026;23;1,5\n13.01.2026;24;-2\n14.01.2026;1;3\n",
    "spans of hours": "date;period;q\n13.01.2026;22-23;1,5\n13.01.2026;23-24;-2\n14.01.2026;00-01;3\n",
    "one heading over date and time": "time q\n2026-01-13 23:00 1.5\n2026-01-14 00:00 -2\n2026-01-14 01:00 3\n",
    "a dated title and remarks below": "Printed;20.01.2026;page;1\nt;q\n"
    "13.1.2026 23:00;1,5\n14.1.2026 0:00;-2\n14.1.2026 1:00;3\nNumber of values;3\n",
    "a logger's clock": "date,time,q\n2026-01-13,2300,1.5\n2026-01-14,0,-2\n2026-01-14,100,3\n",
    "a column for each part": "YYYY MM DD HH MM q\n2026 1 13 23 0 1.5\n2026 1 14 0 0 -2\n2026 1 14 1 0 3\n",
    "intervals": "date;period;q\n13.01.2026;23:00-24:00;1,5\n14.01.2026;00:00-01:00;-2\n14.01.2026;01:00-02:00;3\n",
    "full stops in the time": "time;q\n13.1.2026 23.00;1,5\n14.1.2026 0.00;-2\n14.1.2026 1.00;3\n",
    "a zone in the heading": "time (UTC+2),q\n2026-01-14 00:00,1.5\n2026-01-14 01:00,-2\n2026-01-14 02:00,3\n",
    "a zone in a comment": "# Time zone: UTC\nt,q\n2026-01-13 22:00,1.5\n2026-01-13 23:00,-2\n2026-01-14 00:00,3\n",
    "dates in the title": "From;13.01.2026\nTo;14.01.2026\nt;q\n"
    "13.1.2026 23:00;1,5\n14.1.2026 0:00;-2\n14.1.2026 1:00;3",
    "numbered rows and quality codes": "No,time,q,quality\n"
    "1,2026-01-13 23:00,1.5,40\n2,2026-01-14 00:00,-2,40\n3,2026-01-14 01:00,3,40\n",
    "a logger's three rows of headings": '"TOA5","Dam"\n"TIMESTAMP","q"\n"TS","m3/s"\n"","Avg"\n'
    '"2026-01-13 23:00:00",1.5\n"2026-01-14 00:00:00",-2\n"2026-01-14 01:00:00",3\n',
}


@pytest.mark.parametrize("content", FORMS.values(), ids=FORMS)
def test_every_layout_gives_the_same_series(content):
    assert (names(content), values(content)) == (["q"], EXPECTED)


@pytest.mark.parametrize(("heading", "keys"), [("station", ("0101", "0102")), ("where", ("Lim", "Tara"))])
def test_stations_under_each_other_are_kept_apart(heading, keys):
    rows = [[key, f"2026-01-{day}", day + at] for at, key in enumerate(keys) for day in (13, 14)]
    content = text([[heading, "date", "q"], *rows])
    assert asked(content) == ("column", [f"{key} / q" for key in keys])
    assert list(values(content, keys[1]).values()) == [14, 15]


def test_every_worksheet_offers_its_series():
    content = xlsx(Lim=[["date", "q"], ["2026-01-13", 1]], Notes=[["none"]], Tara=[["date", "q"], ["2026-01-13", 2]])
    assert names(content) == ["q", "Tara / q"]
    assert [*values(content, "Lim").values(), *values(content, "Tara").values()] == [1, 2]


def daily(*cells, top=""):
    return top + text([["date", "q"], *([f"2026-01-{13 + at}", cell] for at, cell in enumerate(cells))])


def test_declared_and_customary_markers_are_gaps_and_other_negatives_are_values():
    content = daily(-999, -777, "-", -99, -5, top="# Missing values: -99\n")
    assert list(values(content).values()) == [None, None, None, None, -5]
    assert list(values(daily(-99, 12, top="Missing values: 12\n")).values()) == [-99, 12]
    assert list(values(daily(-99, 1), missing="-99").values()) == [None, 1]
    assert list(values(daily("dry", 1), missing="dry").values()) == [None, 1]


def test_a_column_of_flags_belongs_to_the_series_before_it():
    content = "date,q,q_flag,h\n2026-01-13,1,estimated,5\n2026-01-14,2,,6\n"
    assert (flags(content, "q"), flags(content, "h")) == (["estimated", "good"], ["good", "good"])


def test_two_values_for_one_time_are_asked_about():
    content = daily(1, 2) + "2026-01-13;5\n2026-01-14;\n"
    assert asked(content) == ("duplicates", ["first", "last", "mean"])
    for keep, value in {"first": 1, "last": 5, "mean": 3}.items():
        assert list(values(content, duplicates=keep).values()) == [value, 2]


def test_the_other_questions_name_their_options():
    assert asked("t;q\n01/02/2026;1\n01/03/2026;2\n") == ("date_order", ["dmy", "mdy"])
    assert asked(daily("5.400", 980)) == ("decimal", [".", ","])
    assert asked(daily(1), zone=None) == ("timezone", [])
    assert "Europe/Belgrade was assumed" in readings(daily(1)).notes[0]
    assert opened(daily(1)).columns[0].zone == ""


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (xlsx((3, 2), Log=[["date", "q"], ["2026-01-13", 1], ["2026-01-14", "x"]]), "line 6: q is 'x'"),
        (text(yearbook(2023)).replace("31;131;-", "31;131;7"), "line 33: has a value for 2023-02-31"),
        (text(yearbook(2023)).replace("\n7;", "\n7x;"), "line 9: '7x' is not a day of the month"),
        (text([["Date", *range(1, 25)], ["13.01.2026", *range(24)], ["41.01.2026", *range(24)]]), "line 3: '41.01"),
        (text([["Date", *range(1, 26)], ["13.01.2026", *range(1, 26)]]), "hour 25 of 2026-01-13 does not exist"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "workbook",
)
def test_a_spoilt_sheet_is_refused_with_its_line(content, words):
    assert words in refused(content)


def test_an_old_excel_workbook_gives_its_dates_gaps_and_unit():
    """It has a title, a blank row, headings, and three hours from 09:35 local time."""
    content = Path(__file__).with_name("gauge.xls").read_bytes()
    assert values(content) == {"2026-07-01T07:35": 12.5, "2026-07-01T08:35": None, "2026-07-01T09:35": -0.25}
    assert readings(content).unit == "m3/s"
