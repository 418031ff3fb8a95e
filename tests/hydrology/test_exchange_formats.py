"""The formats that programs write: FEWS PI, WaterML 2, USGS RDB, ZRXP and ENTSO-E. The values are made up."""

import json
from datetime import UTC, datetime

import pytest

from tests.hydrology.samples import asked, flags, names, opened, readings, refused, text, values, xlsx


def pi_series(events, location="dam", kind="instantaneous", more=""):
    return (
        f"<series><header><type>{kind}</type><locationId>{location}</locationId><parameterId>Q</parameterId>{more}"
        '<timeStep unit="hour" multiplier="1"/><missVal>-88</missVal><stationName>Višegrad</stationName>'
        "<units>m3/s</units></header>"
        + "".join(
            f'<event date="2026-07-01" time="{hour:02}:35:00" value="{value}" flag="{flag}"/>'
            for hour, (value, flag) in enumerate(events, start=9)
        )
        + "</series>"
    )


def pi(*series, zone="<timeZone>1.0</timeZone>"):
    return f'<TimeSeries xmlns="http://www.wldelft.nl/fews/PI">{zone}{"".join(series)}</TimeSeries>'


EVENTS = [(-1.5, 0), (-88, 0), ("NaN", 9), (4, 1), (5, 2), (6, 3), (7, 6)]
PI_JSON = json.dumps(
    {
        "timeSeries": [
            {
                "events": [
                    {"date": "2026-07-01", "time": f"{hour:02}:35:00", "value": value, "flag": flag}
                    for hour, (value, flag) in enumerate(EVENTS, start=9)
                ],
                "header": {"locationId": "dam", "parameterId": "Q", "missVal": -88, "units": "m3/s"},
            }
        ],
        "timeZone": "1.0",
    }
)
PI_XML = pi(pi_series(EVENTS))


@pytest.mark.parametrize("content", [PI_XML, PI_XML.encode("utf-16"), PI_JSON], ids=["XML", "UTF-16", "JSON"])
def test_pi_keeps_its_fixed_offset_in_summer_its_minutes_its_gaps_and_its_flags(content):
    found = values(content, "dam")
    assert next(iter(found)) == "2026-07-01T08:35"
    assert list(found.values()) == [-1.5, None, None, 4, 5, 6, 7]
    assert flags(content) == ["good", "missing", "missing", "corrected", "estimated", "suspect", "bad"]


def test_a_zone_that_the_file_states_wins_over_the_option_and_says_so():
    assert values(PI_XML, timezone="Asia/Tokyo") == values(PI_XML)
    assert "the option timezone was not used" in readings(PI_XML, timezone="Asia/Tokyo").notes[0]


@pytest.mark.parametrize(
    ("zone", "first"),
    [
        ("<timeZone>5.5</timeZone>", "2026-07-01T04:05"),
        ("<timeZone>-3.5</timeZone>", "2026-07-01T13:05"),
        ("<daylightSavingObservingTimeZone>CET</daylightSavingObservingTimeZone>", "2026-07-01T07:35"),
    ],
)
def test_pi_states_its_zone_in_hours_or_by_name(zone, first):
    assert list(values(pi(pi_series([(1, 0)]), zone=zone))) == [first]


def test_xml_is_decoded_as_it_declares():
    content = ('<?xml version="1.0" encoding="ISO-8859-2"?>' + PI_XML).encode("iso-8859-2")
    assert values(content, "Višegrad") == values(PI_XML)


def test_pi_dates_a_mean_by_its_end():
    assert readings(pi(pi_series(EVENTS, kind="mean"))).stamp == "end"


def test_the_members_of_a_pi_forecast_are_series_of_their_own_with_its_issue():
    more = '<ensembleMemberIndex>{}</ensembleMemberIndex><forecastDate date="2026-07-01" time="07:00:00"/>'
    content = pi(*(pi_series([(member, 0)], more=more.format(member)) for member in (0, 1)), pi_series(EVENTS, "weir"))
    assert asked(content) == ("column", ["dam / Q / member 0", "dam / Q / member 1", "weir / Q"])
    assert asked(content, "dam") == ("column", ["dam / Q / member 0", "dam / Q / member 1"])
    assert list(values(content, "member 1").values()) == [1]
    assert opened(content).columns[0].issued == datetime(2026, 7, 1, 6, tzinfo=UTC).timestamp()


def waterml(points, interpolation="Continuous", metadata=""):
    return f"""<w:Collection xmlns:w="http://www.opengis.net/waterml/2.0" xmlns:om="http://www.opengis.net/om/2.0"
      xmlns:x="http://www.w3.org/1999/xlink"><w:observationMember><om:OM_Observation>
      <om:observedProperty x:href="http://example.org/parameters/flow"/>
      <om:featureOfInterest x:href="http://example.org/stations/417" x:title="Foča"/>
      <om:result><w:MeasurementTimeseries>{metadata}<w:defaultPointMetadata><w:DefaultTVPMeasurementMetadata>
      <w:quality x:href="http://www.opengis.net/def/waterml/2.0/quality/good"/><w:uom code="cumec"/>
      <w:interpolationType x:href="http://www.opengis.net/def/waterml/2.0/interpolationType/{interpolation}"/>
      </w:DefaultTVPMeasurementMetadata></w:defaultPointMetadata>
      {"".join(f"<w:point><w:MeasurementTVP>{point}</w:MeasurementTVP></w:point>" for point in points)}
      </w:MeasurementTimeseries></om:result></om:OM_Observation></w:observationMember></w:Collection>"""


POINTS = [
    "<w:time>2026-07-01T10:00:00.000+10:00</w:time><w:value>3.5</w:value>",
    "<w:time>2026-07-01T01:00:00Z</w:time><w:value/>",
    "<w:time>2026-07-01T02:00:00Z</w:time><w:value>4</w:value><w:metadata><w:TVPMeasurementMetadata>"
    '<w:quality x:href="http://www.opengis.net/def/waterml/2.0/quality/estimate"/>'
    "</w:TVPMeasurementMetadata></w:metadata>",
]


@pytest.mark.parametrize("column", [None, "Foča", "417", "flow", "Foča / flow"])
def test_waterml_gives_values_gaps_and_qualities_under_any_of_its_names(column):
    content = waterml(POINTS)
    assert values(content, column) == {"2026-07-01T00:00": 3.5, "2026-07-01T01:00": None, "2026-07-01T02:00": 4}
    assert (flags(content), readings(content).unit) == (["good", "missing", "estimated"], "m3/s")


@pytest.mark.parametrize(
    ("interpolation", "stamp"), [("Continuous", "instant"), ("AveragePrec", "end"), ("TotalSucc", "start")]
)
def test_waterml_says_what_its_times_name(interpolation, stamp):
    assert readings(waterml(POINTS, interpolation)).stamp == stamp


def test_equidistant_waterml_counts_from_its_base_time():
    metadata = (
        "<w:metadata><w:MeasurementTimeseriesMetadata><w:baseTime>2026-07-01T00:00:00+02:00</w:baseTime>"
        "<w:spacing>PT15M</w:spacing></w:MeasurementTimeseriesMetadata></w:metadata>"
    )
    content = waterml(["<w:value>1</w:value>", "<w:value/>", "<w:value>3</w:value>"], metadata=metadata)
    assert values(content) == {"2026-06-30T22:00": 1, "2026-06-30T22:15": None, "2026-06-30T22:30": 3}


def rdb(site, rows):
    heading = [
        ["#    TS_ID       Parameter Description"],
        ["#    7001        00060     Discharge, cubic feet per second"],
        ["agency_cd", "site_no", "datetime", "tz_cd", "7001_00060", "7001_00060_cd"],
        ["5s", "15s", "20d", "6s", "14n", "10s"],
    ]
    return text([*heading, *(["USGS", site, *row] for row in rows)], "\t")


RDB = rdb(
    "0123",
    [
        ["2026-11-01 01:30", "CDT", 10, "A"],
        ["2026-11-01 01:30", "CST", 11, "A:e"],
        ["2026-11-01 02:30", "CST", "Ice", "P"],
        ["2026-11-01 03:30", "CST", 13, "P"],
    ],
)


def test_rdb_takes_each_rows_zone_and_a_reason_in_place_of_a_value():
    assert values(RDB, zone=None) == {f"2026-11-01T0{6 + at}:30": own for at, own in enumerate([10, 11, None, 13])}
    assert (flags(RDB), readings(RDB).unit) == (["good", "estimated", "missing", "provisional"], "ft3/s")


def test_a_daily_rdb_series_is_named_and_measured_by_its_description():
    comment = "#    7002        00054        00003      -1             Reservoir storage, acre feet (Mean)\n"
    content = comment + text([["datetime", "7002_00054_00003"], ["20d", "14n"], ["2026-07-01", 5]], "\t")
    assert (readings(content, "Reservoir storage").unit, readings(content).stamp) == ("acre-ft", "start")


def test_rdb_that_a_spreadsheet_saved_again_reads_the_same():
    assert values(RDB.replace("\t", ";")) == values(RDB)


def test_the_sites_of_an_rdb_file_are_kept_apart():
    content = RDB + rdb("0456", [["2026-11-01 01:30", "EST", 99, "A"]])
    assert asked(content) == ("column", ["0123 / 7001_00060", "0456 / 7001_00060"])
    assert values(content, "0456") == {"2026-11-01T06:30": 99}


ZRXP = """## a comment
#ZRXPVERSION3014.03|*|SANR41|*|SNAMEFoca|*|CNAMEQ|*|CUNITm³/s|*|
#TZUTC+1|*|RINVAL-1|*|
#LAYOUT(timestamp,value,status,remark)|*|
20260701093500 12.5 200 "read by eye"
20260701103500 -1 200
#SANR41;*;SNAMEFoca;*;CNAMEW;*;CUNITcm;*;TZMEZ;*;
202607012400 -12,5
"""


def test_each_block_of_zrxp_has_its_own_unit_zone_and_gap_marker():
    content = ZRXP.encode("latin-1")
    assert [(own.name, own.unit) for own in opened(content).columns] == [
        ("41 / Foca / Q", "m³/s"),
        ("41 / Foca / W", "cm"),
    ]
    assert values(content, "Q") == {"2026-07-01T08:35": 12.5, "2026-07-01T09:35": None}
    assert values(content, "W") == {"2026-07-01T23:00": -12.5}


def period(resolution, prices, curve="A03", start="00", end="04"):
    points = "".join(
        f"<Point><position>{at}</position><price.amount>{own}</price.amount></Point>" for at, own in prices
    )
    return (
        "<TimeSeries><in_Domain.mRID>10YCS-SERBIATSOV</in_Domain.mRID><currency_Unit.name>EUR</currency_Unit.name>"
        f"<price_Measure_Unit.name>MWH</price_Measure_Unit.name><curveType>{curve}</curveType><Period><timeInterval>"
        f"<start>2026-07-01T{start}:00Z</start><end>2026-07-01T{end}:00Z</end></timeInterval>"
        f"<resolution>{resolution}</resolution>{points}</Period></TimeSeries>"
    )


def document(*periods):
    space = "urn:iec62325.351:tc57wg16:451-3:publicationdocument:7:3"
    return f'<Publication_MarketDocument xmlns="{space}">{"".join(periods)}</Publication_MarketDocument>'


def test_prices_left_out_repeat_to_the_declared_end_and_periods_join():
    content = document(period("PT60M", [(1, 50), (3, -999)]), period("PT60M", [(1, 7)], start="04", end="06"))
    assert values(content) == {f"2026-07-01T0{at}:00": own for at, own in enumerate([50, 50, -999, -999, 7, 7])}
    assert readings(content).unit == "EUR/MWh"


def test_a_price_left_out_of_fixed_blocks_is_a_gap():
    assert list(values(document(period("PT60M", [(1, 50), (3, 0)], "A01"))).values()) == [50, None, 0, None]


def test_hourly_and_quarter_hour_prices_are_kept_apart():
    content = document(period("PT60M", [(1, 50)]), period("PT15M", [(1, 40), (16, 41)]))
    assert asked(content) == ("column", ["price / PT60M", "price / PT15M"])
    assert list(values(content, "PT60M").values()) == [50] * 4
    assert list(values(content, "15min").values()) == [40] * 15 + [41]


def test_an_export_tells_the_repeated_hour_by_its_order_and_keeps_negative_prices():
    rows = [
        [f"25.10.2026 0{hour}:00 - 25.10.2026 0{hour + 1}:00", price, "PLN"]
        for hour, price in [(1, "-5.5"), (2, "n/e"), (2, "3"), (3, "-999")]
    ]
    content = text([["MTU (CET/CEST)", "Day-ahead Price", "Currency"], *rows], ",")
    expected = {"2026-10-24T23:00": -5.5, "2026-10-25T00:00": None, "2026-10-25T01:00": 3, "2026-10-25T02:00": -999}
    assert values(content, zone="Asia/Tokyo") == expected
    assert readings(content).unit == "PLN/MWh"


def test_the_auctions_of_an_export_are_kept_apart():
    rows = [
        [f"01/07/2026 00:{start}:00 - 01/07/2026 00:{start + 15}:00", "BZN|AT", f"Sequence {auction}", start + auction]
        for start in (15, 30)
        for auction in (1, 2)
    ]
    content = text([["MTU (UTC)", "Area", "Sequence", "Price (EUR/MWh)"], *rows], ",")
    assert names(content) == ["Sequence 1 / Price (EUR/MWh)", "Sequence 2 / Price (EUR/MWh)"]
    assert values(content, "Sequence 2") == {"2026-07-01T00:15": 17, "2026-07-01T00:30": 32}


def test_an_exported_workbook_may_have_a_block_for_each_day():
    rows = [["Day-ahead Prices"], ["01.07.2026 00:00 - 03.07.2026 00:00 - CET/CEST"]]
    for day in (1, 2):
        rows += [[f"0{day}.07.2026"], ["MTU", "Day-ahead Price"], ["", "[EUR / MWh]"], ["23:00 - 00:00", f"{day}.5"]]
    assert values(xlsx(Prices=rows), zone=None) == {"2026-07-01T21:00": 1.5, "2026-07-02T21:00": 2.5}


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (PI_XML[:-30], "is not well-formed XML"),
        (PI_XML.replace('"7"', '"seven"'), "log, event 7: 'seven' is not a number"),
        (PI_XML.replace("15:35", "25:35"), "log, event 7: '2026-07-01 25:35:00' is not a time"),
        (PI_XML.replace("1.0</timeZone>", "Mars</timeZone>"), "its time zone, 'Mars', is not known"),
        (PI_JSON[:-30], "is not valid JSON"),
        (PI_JSON.replace('"date"', '"day"', 1), "needs a date, a time and a value"),
        ('{"values": [1]}', "is JSON, but not FEWS PI"),
        ("<html><body></body></html>", "begins with <html> and holds no series"),
        (RDB.replace("CDT", "XYZ"), "log, line 5: the time zone 'XYZ' is not known"),
        (ZRXP.replace("12.5", "1x"), "log, line 5: '1x' is not a number"),
        (document(period("PT60M", [(5, 1)])), "position '5' is not one of the period's 4 steps"),
        (document(period("hourly", [(1, 1)])), "'hourly' is not a length of time"),
    ],
    ids=lambda value: value[:30],
)
def test_a_spoilt_file_is_refused_with_its_place(content, words):
    assert words in refused(content)
