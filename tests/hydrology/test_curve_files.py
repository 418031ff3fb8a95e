"""Curves in users' own sheets, in PI XML and in USGS ratings. The small samples are made up."""

import json

import numpy as np
import pytest

from hydrology.engine.faults import InputError
from hydrology.engine.nodes import Rating
from hydrology.engine.reservoirs import LevelArea, LevelVolume, TailwaterRating
from hydrology.engine.schema import validate
from hydrology.engine.structures import Structure
from hydrology.formats.files import UploadedFiles
from tests.hydrology.test_series_files import workbook
from tests.models import near

FT, CFS, ACRE_FT = 0.3048, 0.028316846592, 1233.48183754752e-6

USGS = """# //FILE TYPE="NWIS RATING"
# //STATION AGENCY="USGS " NUMBER="00000001       " TIME_ZONE="EST" DST_FLAG=N
# //RATING EXPANSION="logarithmic"
# //RATING BREAKPOINT1=5.000000E+00
# //RATING OFFSET1=1.000000E+00 OFFSET2=3.000000E+00
# //RATING_INDEP ROUNDING="????" PARAMETER="Gage height (ft)"
# //RATING_DEP ROUNDING="????" PARAMETER="Discharge (ft^3/s)"
# //RATING_DATETIME BEGIN=20151001000000 BZONE=EDT END=20170205235959 EZONE=EST AGING=A
# //RATING_DATETIME BEGIN=20170206000000 BZONE=EST END=20190101000000 EZONE=-05:00 AGING=A
INDEP\tDEP\tSTOR
16N\t16N\t1S
2.0E+00\t1.0E+01\t*
5.0E+00\t1.6E+02\t*
1.1E+01\t1.28E+03\t*
"""
"""Q = 10 (h - 1)² up to 5 ft, and 160 ((h - 3) / 2)^1.5 above."""

PI = """<RatingCurves xmlns="http://www.wldelft.nl/fews/PI"><timeZone>1.0</timeZone>
<ratingCurve><header><locationId>A</locationId><startDate date="2024-03-01" time="00:00:00"/>
<stageUnit>cm</stageUnit><dischargeUnit>l/s</dischargeUnit></header><table><interpolationMethod>logarithmic
</interpolationMethod><row stage="200" discharge="1000" logScaleStageOffset="100"/><row stage="300" discharge="4000"/>
<row stage="500" discharge="16000"/></table></ratingCurve>
<ratingCurve><header><locationId>A</locationId><startDate date="2020-01-01" time="00:00:00"/><stageUnit>m</stageUnit>
</header><table><row stage="1" discharge="0"/><row stage="5" discharge="20"/></table></ratingCurve>
<ratingCurve><header><locationId>B</locationId></header><equation/></ratingCurve></RatingCurves>"""


def read(table, content, **options):
    files = UploadedFiles({"curve": content.encode() if isinstance(content, str) else content})
    return validate(table, {"file": "curve"} | options, files)


def refusal_of(table, content, **options):
    with pytest.raises(InputError) as caught:
        read(table, content, **options)
    return str(caught.value)


@pytest.mark.parametrize(
    ("heading", "metres", "hm3"),
    [
        ("Elevation (ft);Storage (acre-feet)", FT, ACRE_FT),
        ("elevation_ft;storage_af", FT, ACRE_FT),
        ("Pool elev, ft NAVD88;Capacity, 1000 ac-ft", FT, 1000 * ACRE_FT),
        ("Kota [mnm];Zapremina [10^6 m3]", 1, 1),
        ("Z (m a.s.l.);V (10³ m³)", 1, 1e-3),
        ("Stauhöhe in m ü. NN;Inhalt in Mio. m³", 1, 1),
        ("Cota (m);Volume (Mm³)", 1, 1),
        ("Отметка, м;Объём, млн м3", 1, 1),
        ("Reservoir Uvac;survey 1998\nWater level;Total volume\ncm;million m3", 0.01, 1),
        ("Water;Gross\nlevel;storage\n(m);(GL)", 1, 1),
        ("Level, m;Storage, 10^8 m3", 1, 100),
        ("Kota;Zapremina u mil. m3", 1, 1),
        ("WaterLevel;Storage m3", 1, 1e-6),
    ],
)
def test_a_level_volume_curve_is_read_under_its_owners_headings(heading, metres, hm3):
    curve = read(LevelVolume, f"{heading}\n100;0\n110;12,5\n120;40\n")
    assert curve.level_m == near([100 * metres, 110 * metres, 120 * metres])
    assert curve.volume_hm3 == near([0, 12.5 * hm3, 40 * hm3])


@pytest.mark.parametrize(
    ("table", "sheet", "words"),
    [
        (LevelVolume, "Cota;Volumen mil m3\n1;0\n2;5", "mil m3 is not a unit"),
        (LevelVolume, "Kota;Zapremina u milijardama m3\n1;0\n2;5", "is not a unit"),
        (LevelVolume, "Elevation;Storage (acre-ft)\n1;0\n2;5", "Elevation states no unit"),
        (Structure, "Level (ft) \\ Opening (ft);1;2\n10;0;0\n12;4;9", "states no unit"),
        (Structure, "Level;Gate 1;Gate 4\n10;0;0\n12;4;9", "has no column opening_m"),
    ],
)
def test_a_heading_that_could_be_misread_is_refused(table, sheet, words):
    assert words in refusal_of(table, sheet)


def test_one_sheet_gives_both_the_volumes_and_the_areas():
    sheet = "No,Level (m),Area (ha),Volume (hm3)\n1,100,0,0\n2,110,250,12\n"
    assert (read(LevelVolume, sheet).ys, read(LevelArea, sheet).ys) == ([0, 12], [0, 2.5])


def test_a_curve_may_stand_beside_a_longer_one():
    sheet = "Z 1998,V 1998 (hm3),Z 2024,V 2024 (hm3)\n1,0,1,0\n2,5,2,4\n,,3,9\n"
    assert read(LevelVolume, sheet, columns={"level_m": "Z 1998", "volume_hm3": "V 1998"}).ys == [0, 5]


def test_a_tailwater_is_told_from_the_pools_level():
    curve = read(TailwaterRating, "Forebay level (m),Tailwater level (m),Q (kcfs)\n200,50,0\n200,52,10\n")
    assert (curve.outflow_m3s, curve.tailwater_m) == (near([0, 1e4 * CFS]), [50, 52])


@pytest.mark.parametrize(
    ("sheet", "words", "options"),
    [
        ("Z,V\n1,0\n2,5", "V states no unit", {"units": {"volume_hm3": "hm3"}}),
        ("Z,V (barrels)\n1,0\n2,5", "barrels is not a unit of volume", {"units": {"volume_hm3": "hm3"}}),
        (
            "Z,Live volume (hm3),Total volume (hm3)\n1,0,0\n2,3,5",
            "could each be",
            {"columns": {"volume_hm3": "Total volume"}},
        ),
        ("foo,bar (hm3)\n1,0\n2,5", "has no column level_m", {"columns": {"level_m": "foo"}}),
        (
            "1,0\n2,5",
            "column 1, column 2",
            {"columns": {"level_m": "column 1", "volume_hm3": "column 2"}, "units": {"volume_hm3": "hm3"}},
        ),
        ("Reservoir,Z,V (hm3)\nA,7,0\n,8,1\nB,1,0\n,2,5", "holds 2 curves", {"curve": "B"}),
        (workbook(*([["Z", "V (hm3)"], [1, 0], [2, top]] for top in (4, 5))), "2 sheets", {"sheet": "Sheet2"}),
    ],
    ids=["no unit", "unknown unit", "two volumes", "unknown heading", "no headings", "two curves", "two sheets"],
)
def test_what_is_ambiguous_is_refused_with_the_option_that_settles_it(sheet, words, options):
    message = refusal_of(LevelVolume, sheet)
    assert words in message
    assert f"option {next(iter(options))}" in message
    assert read(LevelVolume, sheet, **options).columns == {"level_m": [1, 2], "volume_hm3": [0, 5]}


@pytest.mark.parametrize(
    "sheet",
    [
        "Level (m),Gate opening (cm),Flow (m3/s)\n10,50,0\n12,50,4\n10,100,0\n12,100,9\n",
        "Level \\ Opening;0,5;1\n10;0;0\n12;4;9\n",
        "Z (m),a = 50 cm,a = 100 cm\n10,0,0\n12,4,9\n",
    ],
)
def test_a_gates_table_may_be_a_list_or_a_matrix(sheet):
    lines = read(Structure, sheet).lines
    assert {opening: flows.tolist() for opening, (_, flows) in lines.items()} == {0.5: [0, 4], 1: [0, 9]}


def test_a_usgs_rating_follows_a_power_law_with_each_offset_both_ways():
    rating, stages_m, flows_m3s = read(Rating, USGS), np.array([3, 4, 7.5]) * FT, np.array([40, 90, 540]) * CFS
    assert rating.discharge_at(stages_m) == near(flows_m3s)
    assert rating.level_at(flows_m3s) == near(stages_m)
    assert rating.discharge_at(np.array([0.5, 1.5]) * FT) == near([0, 2.5 * CFS])
    assert (rating.valid_from, rating.valid_until) == ("2015-10-01T00:00:00-04:00", "2019-01-01T00:00:00-05:00")


def test_a_usgs_rating_on_its_gauge_zero_serves_as_a_tailwater_to_a_millimetre():
    curve = read(TailwaterRating, USGS, datum_m=100)
    assert np.interp(np.array([40, 540]) * CFS, curve.xs, curve.ys) == pytest.approx(
        [100 + 3 * FT, 100 + 7.5 * FT], abs=1e-3
    )


def test_an_expanded_usgs_rating_is_read_with_its_shifts_as_it_stands():
    rows = "INDEP\tSHIFT\tDEP\tSTOR\n1.00\t0.1\t10\t*\n1.01\t0.1\t11\t\n1.02\t0.1\t11\t\n1.03\t0.1\t12\t\n"
    rating = read(Rating, USGS.partition("\nINDEP")[0] + "\n" + rows)
    assert (rating.offset_m, rating.discharge_m3s) == (None, near([10 * CFS, 11 * CFS, 12 * CFS]))


def test_a_locations_pi_ratings_become_the_periods_of_one_curve():
    old, new = read(Rating, PI, curve="A").periods
    assert (old.valid_from, new.valid_from) == ("2020-01-01T00:00:00+01:00", "2024-03-01T00:00:00+01:00")
    assert (old.discharge_at(np.array([4.0])), new.discharge_at(np.array([4.0]))) == (near([15]), near([9]))


@pytest.mark.parametrize(
    ("table", "content", "options", "words"),
    [
        (Rating, PI, {}, "holds 2 curves"),
        (Rating, PI, {"curve": "B"}, "only a rating that is a table"),
        (Rating, PI.replace('"4000"', '"x"'), {"curve": "A"}, "A, row 2: discharge is 'x'"),
        (Rating, '<!DOCTYPE a [<!ENTITY b "c">]><RatingCurves>&b;</RatingCurves>', {}, "entities"),
        (Rating, USGS.replace("1.6E+02", "?"), {}, "line 13: DEP is '?'"),
        (Rating, USGS.replace("OFFSET1=1", "OFFSET1=2"), {}, "not above the offset"),
        (Rating, USGS.replace("Discharge (ft^3/s)", "Storage (acre-ft)"), {}, "not a unit of discharge"),
        (LevelVolume, USGS, {}, "is a USGS rating, and a table of level_m and volume_hm3 is needed"),
    ],
    ids=range(8),
)
def test_a_rating_file_that_cannot_be_used_is_refused_with_the_reason(table, content, options, words):
    assert words in refusal_of(table, content, **options)


def test_a_fit_finds_the_power_law_that_made_the_gaugings():
    rows = "".join(
        f"2024-05-{day + 1:02},{100 * h},{12 * (h - 0.4) ** 1.7}\n" for day, h in enumerate([2, 0.6, 3.5, 1, 1, 1.4])
    )
    rating = read(Rating, f"Date,Stage (cm),Q (m3/s)\n{rows}", fit=True)
    assert rating.offset_m[0] == pytest.approx(0.4, abs=1e-5)
    assert rating.discharge_at(np.array([0.8, 3])) == pytest.approx([12 * 0.4**1.7, 12 * 2.6**1.7], rel=1e-5)
    assert (rating.level_m[0], rating.level_m[-1]) == near((0.6, 3.5))


@pytest.mark.parametrize(
    ("flows", "words"),
    [([0, 1, 2, 3], "at 4 levels or more"), ([9, 7, 4, 1], "do not rise"), ([1, 10, 100, 1000], "offset_m")],
)
def test_gaugings_that_settle_no_rating_are_refused(flows, words):
    with pytest.raises(InputError, match=words):
        validate(Rating, {"level_m": [1, 2, 3, 4], "discharge_m3s": flows, "fit": True})


@pytest.mark.parametrize("name", ["columbia_level_volume.xlsx", "fews_pi_ratingcurves.xml", "usgs_rating.rdb"])
def test_the_reference_curves_are_read_as_expected(reference, name):
    factors = {"m": 1, "ft": FT, "m3": 1e-6, "m3/s": 1, "ft3/s": CFS}
    expected = json.loads((reference / "files/expected.json").read_text())[name]["curves"]
    assert expected
    for curve in expected:
        table, options = (LevelVolume, {"units": {"volume_hm3": "m3"}}) if curve["y"] == "V" else (Rating, {})
        found = read(table, (reference / "files" / name).read_bytes(), curve=curve["name"], **options)
        scale = factors[curve["x_unit"]], factors[curve["y_unit"]]
        assert np.column_stack([found.xs, found.ys]) / scale == pytest.approx(np.array(curve["points"]), rel=1e-9)
        for x, y in curve["interpolated"]:
            assert found.discharge_at(np.array([x * scale[0]])) / scale[1] == pytest.approx([y], abs=1e-4)
