import io

import pytest
import xlsxwriter

from hydrology.engine.faults import InputError
from hydrology.formats.curve_sheets import Understanding
from hydrology.formats.section_columns import SectionFile
from hydrology.formats.section_files import read_sections

UPPER = {"x_m": 0, "station_m": [0, 20.5, 40], "elevation_m": [15, 10.25, 16]}
LOWER = {"x_m": 1500, "station_m": [0, 30, 60], "elevation_m": [14, 9.5, 14]}
UPPER_ROWS, LOWER_ROWS = "0,15\n20.5,10.25\n40,16\n", "0,14\n30,9.5\n60,14\n"


def long_form(heading, upper, lower, repeats=True):
    lines = [
        f"{place if repeats or at == 0 else ',' * place.count(',')},{row}"
        for place, rows in ((upper, UPPER_ROWS), (lower, LOWER_ROWS))
        for at, row in enumerate(rows.split())
    ]
    return "\n".join([heading, *lines]).lstrip() + "\n"


PLAIN = long_form("x_m,station_m,elevation_m", "0", "1500")
LAYOUTS = {
    "the model's own": PLAIN,
    "no headings": long_form("", "0", "1500"),
    "a chainage written once": long_form("Profile,Chainage (km),Offset,Z", "P1,0", "P2,1.5", repeats=False),
    "stations as on a road": long_form("Station,Offset,Elevation", "0+000", "1+500.00"),
    "kilometres from the mouth": long_form("Survey of 2024\nRiver km,Distance [m],Bed level [m]", "944.5", "943"),
    "a row of units": long_form("Chainage,Station,Elevation\nkm,m,m", "0", "1.5"),
    "Serbian": long_form("Stacionaža,Rastojanje,Kota", "km 0+000", "km 1+500").replace(",", ";").replace(".", ","),
    "x, y and z": long_form("X,Y,Z", "0", "1500"),
    "blocks": f"Danube, km 943 to 945\nProfile 1 km 944+500\nStation,Elevation\n{UPPER_ROWS}\n"
    f"Profile 2 km 943+000\nSTATION,Z\n{LOWER_ROWS}",
    "bare blocks": f"Chainage,0\n{UPPER_ROWS}Chainage,1500\n{LOWER_ROWS}",
    "blocks between spaces": f"km 0\n{UPPER_ROWS}km 1.5\n{LOWER_ROWS}".replace(",", " "),
    "side by side": "km 0,,,km 1.5,\nY,Z,,Y,Z\n0,15,,0,14\n20.5,10.25,,30,9.5\n40,16,,60,14\n",
    "coordinates": "Chainage,Easting,Northing,Height\n0,7500000,4900000,15\n0,7500012.3,4900016.4,10.25\n"
    "0,7500024,4900032,16\n1500,100,0,14\n1500,107,30,9.5\n1500,100,60,14\n",
    "from right to left": PLAIN.replace("1500,0,14\n1500,30,9.5\n1500,60,14", "1500,60,14\n1500,30,9.5\n1500,0,14"),
}


def read(content, seen=None, **options):
    content = content.encode() if isinstance(content, str) else content
    sections = read_sections(content, SectionFile(file="survey", **options), seen or Understanding())
    return [{key: value for key, value in own.items() if key != "spots"} for own in sections]


def workbook(sheets):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"strings_to_numbers": True}) as book:
        for title, text in sheets.items():
            sheet = book.add_worksheet(title)
            for at, line in enumerate(text.splitlines()):
                sheet.write_row(at, 0, line.split(","))
    return content.getvalue()


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_same_sections(layout):
    assert read(LAYOUTS[layout]) == [UPPER, LOWER]


def test_a_workbook_may_have_a_sheet_for_each_section_or_one_for_all():
    sheets = {"km 1+500": f"Station,Elevation\n{LOWER_ROWS}", "P1": f"km 0+000\nStation,Elevation\n{UPPER_ROWS}"}
    assert read(workbook(sheets | {"Notes": "By boat"})) == [UPPER, LOWER]
    assert read(workbook({"Gauges": "a,b\n1,2\n3,4", "Points": LAYOUTS["blocks"]})) == [UPPER, LOWER]
    with pytest.raises(InputError, match="2 sheets that could be meant"):
        read(workbook({"2019": PLAIN, "2024": PLAIN}))
    with pytest.raises(InputError, match=r"P1.*line 4.*'deep'"):
        read(workbook(sheets | {"P1": sheets["P1"].replace("10.25", "deep")}))


def test_feet_become_metres_and_the_datum_is_added():
    upper, lower = read(long_form("River station (ft),Station (ft),Elevation (ft)", "10+00", "0+00"), datum_m=100)
    assert lower["x_m"] == 304.8
    assert upper == {"x_m": 0, "station_m": [0, 6.2484, 12.192], "elevation_m": [104.572, 103.1242, 104.8768]}


def test_the_guess_of_the_direction_is_told_and_can_be_overruled():
    seen, text = Understanding(), LAYOUTS["kilometres from the mouth"]
    read(text, seen)
    assert "The chainage is taken to grow upstream, as the bed rises that way." in seen.notes
    assert read(text, chainage_grows="downstream") == [LOWER | {"x_m": 943_000}, UPPER | {"x_m": 944_500}]


def test_banks_come_from_codes_or_from_columns():
    coded = "km,Station,Z,Code\n0,0,15,\n0,5,14,LB\n0,9,10,\n0,12,14,RB\n1,0,14,\n1,9,9,\n"
    in_columns = "km,Station,Z,Left bank,Right bank\n0,0,15,5,12\n0,5,14\n0,9,10\n0,12,14\n1,0,14\n1,9,9\n"
    for text in (coded, in_columns):
        assert [own.get("banks_m") for own in read(text)] == [[5, 12], None]


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (PLAIN.replace("10.25", ""), "line 3: the elevation is empty"),
        (PLAIN + "0,50,17\n0,60,18\n", "line 8: a second section has the chainage 0 m"),
        (PLAIN + "1600,0,14\n", "line 8: is the only point at the chainage 1600"),
        (PLAIN.replace("1500,", "0,"), "needs at least 2 sections"),
        (long_form("Profile,km,Offset,Z", "P1,0", "P2,", repeats=False), "line 5: begins a section, but has no chain"),
        (long_form("Section,Station,Elevation", "1", "2"), "has no column of the chainage"),
        (long_form("Chainage,Station (ft),Elevation", "0", "9"), "has feet, and no unit of the elevation"),
        (long_form("Chainage,Station,Elevation", "0+00", "15+00"), r"or as 12\+50 with the unit ft"),
        ("km,Station,Level 2019,Level 2024\n0,0,1,2\n", "Level 2019 and Level 2024 could each be the elevation"),
        (f"km 0\n{UPPER_ROWS}km 1\nkm 2\n{LOWER_ROWS}", "line 5: the section at 1 has no points"),
        (f"km 0\nY (m),Z (m)\n{UPPER_ROWS}km 1\nY (m),Z (cm)\n{LOWER_ROWS}", "not all headed alike"),
        (long_form("km,Station,Z", "0 km", "1 km"), "line 2: chainage is '0 km'"),
        ("", "is empty"),
    ],
)
def test_what_is_wrong_or_open_to_doubt_is_refused_with_its_line(text, said):
    with pytest.raises(InputError, match=said):
        read(text)
