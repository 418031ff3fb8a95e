"""Series files as people and their programs write them."""

import io
from datetime import datetime, timedelta

import pytest
import xlsxwriter

from hydrology.engine.clock import iso_texts
from hydrology.engine.faults import InputError
from hydrology.engine.series import Series
from hydrology.formats.files import UploadedFiles
from tests.models import near

PLAIN = "time,q\n2026-01-13 23:00,1234.5\n2026-01-14 00:00,-0.25\n2026-01-14 01:00,7\n"
EXPECTED = {"2026-01-13T22:00": 1234.5, "2026-01-13T23:00": -0.25, "2026-01-14T00:00": 7}


def read(content, column="q", **options):
    """The values by their times in UTC, from a file that is kept in Belgrade."""
    files = UploadedFiles({"log": content.encode() if isinstance(content, str) else content})
    readings = files.readings(Series(file="log", column=column, **options), "Europe/Belgrade")
    return {time[:16]: value for time, value in zip(iso_texts(readings.times, "UTC"), readings.values, strict=True)}


def refusal(content, **options):
    with pytest.raises(InputError) as caught:
        read(content, **options)
    return str(caught.value)


def sheet(times=("2026-01-13 23:00", "2026-01-14 00:00", "2026-01-14 01:00"), values=(1234.5, -0.25, 7), by=";"):
    return f"time{by}q\n" + "".join(f"{time}{by}{value}\n" for time, value in zip(times, values, strict=True))


def workbook(*sheets):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"default_date_format": "dd.mm.yyyy hh:mm"}) as book:
        for rows in sheets:
            page = book.add_worksheet()
            for line, cells in enumerate(rows):
                page.write_row(line, 0, cells)
    return content.getvalue()


CELLS = [
    ["time", "q"],
    *([datetime(2026, 1, 13, 23) + timedelta(hours=row), value] for row, value in enumerate(EXPECTED.values())),
]
FORMS = {
    "byte-order mark": PLAIN.encode("utf-8-sig"),
    "UTF-16": PLAIN.encode("utf-16"),
    "UTF-16 without a mark": PLAIN.encode("utf-16-le"),
    "Windows line ends": PLAIN.replace("\n", "\r\n"),
    "old Mac line ends": PLAIN.replace("\n", "\r"),
    "tabs": PLAIN.replace(",", "\t"),
    "bars": PLAIN.replace(",", " | "),
    "declared separator": "sep=;\n" + sheet(),
    "decimal commas": sheet(values=["1.234,5", "-0,25", "7"]),
    "quoted decimal commas": sheet(values=['"1234,5"', '"-0,25"', "7"], by=","),
    "quoted thousands": sheet(values=['"1,234.5"', "-.25", "+7"], by=","),
    "spaces and a true minus": sheet(values=["1\xa0234,5", "−0,25", "7e0"]),
    "dates with full stops": sheet(["13.1.2026. 23:00", "14.1.2026. 0:00", "14.1.2026. 1:00"]),
    "American dates": sheet(["1/13/2026 11:00 PM", "1/14/2026 12:00 AM", "1/14/2026 1:00 AM"]),
    "month names": sheet(["13 Jan 2026 23:00", "14-Jan-26 00:00", "January 14, 2026 01:00"]),
    "midnight as 24:00": sheet(["2026-01-13 23:00", "2026-01-13 24:00", "2026-01-14 01:00"]),
    "offsets": sheet(["2026-01-13T22:00Z", "2026-01-14T00:00+01:00", "2026-01-13T19:00:00-0500"]),
    "spreadsheet serials": sheet(["46035.958333333", "46036", "46036.041666667"]),
    "date and time apart": "date;" + sheet(["13.01.2026;23:00", "14.01.2026;00:00", "14.01.2026;01:00"]),
    "newest first": "\n".join(["time,q", *reversed(PLAIN.splitlines()[1:])]),
    "title, comment and blank rows": "Gauge at the dam\n# exported\n,\n\n" + PLAIN.replace("\n", "\n\n"),
    "row of units": PLAIN.replace("q\n", "q\n,m3/s\n"),
    "heading in capitals with a unit": PLAIN.replace("q", " Q (m³/s) "),
    "total": PLAIN + "Total,1241.25\n",
    "two exports end to end": PLAIN + PLAIN,
    "workbook": workbook(CELLS),
    "workbook with notes first": workbook([["Exported by the dispatcher"], ["Year", 2026], ["Do not edit"]], CELLS),
    "workbook of text": workbook([line.split(",") for line in PLAIN.splitlines()]),
}


@pytest.mark.parametrize("content", FORMS.values(), ids=FORMS)
def test_every_usual_form_of_a_file_gives_the_same_series(content):
    assert read(content) == EXPECTED


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("Višegrad", "cp1250"),
        ("Potpeć", "cp1250"),
        ("čvor", "cp1250"),
        ("Đerdap", "cp1250"),
        ("доток", "cp1251"),
        ("débit", "cp1252"),
        ("rivière", "cp1252"),
    ],
)
def test_a_heading_in_a_windows_code_page_is_found(name, encoding):
    assert read(PLAIN.replace("q", name).encode(encoding), column=name) == EXPECTED


def test_a_stray_byte_does_not_garble_the_rest_of_a_utf_8_file():
    assert read(b"# \xb0C\n" + PLAIN.replace("q", "Potpeć čvor").encode(), column="Potpeć čvor") == EXPECTED


@pytest.mark.parametrize("order", [1, -1], ids=["oldest first", "newest first"])
def test_the_hour_that_comes_twice_keeps_both_its_values(order):
    times = [f"2026-10-25 0{hour}:00" for hour in (1, 2, 2, 3)]
    found = read(sheet(times[::order], [1, 2, 3, 4][::order]))
    assert found == {"2026-10-24T23:00": 1, "2026-10-25T00:00": 2, "2026-10-25T01:00": 3, "2026-10-25T02:00": 4}


def test_an_ambiguous_date_needs_its_order():
    content = sheet(["01/02/2026", "01/03/2026"], [1, 2])
    assert "log, line 2: 01/02/2026 could have the day or the month first" in refusal(content)
    assert list(read(content, date_order="dmy")) == ["2026-01-31T23:00", "2026-02-28T23:00"]
    assert list(read(content, date_order="mdy")) == ["2026-01-01T23:00", "2026-01-02T23:00"]


@pytest.mark.parametrize(
    ("content", "decimal"),
    [
        (sheet(values=["5.400", "5.250", "980"]), ","),
        (sheet(["13.01.2026", "14.01.2026", "15.01.2026"], ["5.400", "5.250", "4.980"]), ","),
        (sheet(values=["5,400", "5,250", "4,980"], by="\t"), "."),
        (sheet(values=['"5,400"', '"5,250"', '"4,980"'], by=","), "."),
    ],
)
def test_a_mark_that_may_be_for_thousands_needs_the_option_decimal(content, decimal):
    assert "could be a decimal mark or a thousands mark" in refusal(content)
    assert list(read(content, decimal=decimal).values())[:2] == [5400, 5250]


@pytest.mark.parametrize("mark", [".", ","])
def test_three_decimals_in_every_row_are_decimals(mark):
    assert list(read(sheet(values=[f"980{mark}12{digit}" for digit in "345"])).values()) == near(
        [980.123, 980.124, 980.125]
    )


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("", "log: is empty"),
        ("time,q\n", "holds no column of dates"),
        (PLAIN.replace("q", "flow"), "has no column q; choose from flow"),
        (PLAIN.replace("-0.25", "#DIV/0!"), "line 3: q is '#DIV/0!', which is not a number"),
        (PLAIN.replace("-0.25", "inf"), "line 3: q is 'inf'"),
        (PLAIN.replace("-0.25", "5 m3/s"), "a unit belongs in the heading"),
        (PLAIN.replace("-0.25", "0,25"), "line 3: has 3 values under 2 headings"),
        (PLAIN.replace("2026-01-13 23:00", "#REF!"), "line 2: '#REF!' is not a time"),
        (PLAIN.replace("2026-01-14 00:00", "2026-02-30 00:00"), "line 3: '2026-02-30 00:00' is not a time"),
        (PLAIN + "2026-01-14 00:00,9\n" + "2026-01-14 02:00,9\n", "line 5: q has a second value for 2026-01-14 00:00"),
        (sheet(["2026-03-29 01:00", "2026-03-29 02:00"], [1, 2]), "line 3: 2026-03-29 02:00 does not exist"),
        ("date q level\n2026-01-01 5 200\n2026-01-02   201\n", "line 3: has 2 values under 3 headings"),
        ("date H (m) q P\n2026-01-01 200 5 9\n2026-01-02 201 6 9\n", "line 2: has 4 values under 5 headings"),
        ("time,q,q\n2026-01-01,1,2\n", "2 columns are called q"),
        (b"PK\x03\x04 cut off", "cannot be read as a workbook"),
        (b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR", "neither text nor a workbook"),
    ],
)
def test_a_spoilt_file_is_refused_with_its_line(content, words):
    assert words in refusal(content)
