"""Files from agencies and platforms, against the results recorded for them by others."""

import json
from datetime import datetime

import numpy as np
import pytest

from hydrology.engine.series import Flag, ReadOptions
from hydrology.formats.reading import open_series_file

FORMATS = {
    "croatia_gauge_hourly_dst.csv": "text",
    "entsoe_fi_2021_hourly_spring_excerpt.csv": "ENTSO-E export",
    "entsoe_fi_2025_15min_autumn_excerpt.csv": "ENTSO-E export",
    "fews_pi_timeseries.json": "FEWS PI JSON",
    "fews_pi_timeseries.xml": "FEWS PI XML",
    "usgs_daily.rdb": "USGS RDB",
    "usgs_waterml2_daily.xml": "WaterML 2",
    "yearbook_day_by_month_2013.xls": "yearbook sheet",
    "zrxp_oberammergau_daily.zrx": "ZRXP",
}
STEPS_S = {"PT15M": 900, "PT1H": 3600, "P1D": 86400}


def seconds(text):
    return datetime.fromisoformat(text).timestamp()


def test_no_file_with_series_is_left_untried(reference):
    expected = json.loads((reference / "files" / "expected.json").read_text())
    assert {name for name, file in expected.items() if file["series"]} == set(FORMATS)


@pytest.mark.parametrize("name", FORMATS)
def test_a_file_gives_its_expected_series(reference, name):
    expected = json.loads((reference / "files" / "expected.json").read_text())[name]["series"]
    zone = None if expected[0]["time_zone_stated"] else expected[0]["time_zone"]
    file = open_series_file("upload", (reference / "files" / name).read_bytes(), ReadOptions(timezone=zone), None)
    assert file.format == FORMATS[name]
    assert [column.name for column in file.columns] == [series["name"] for series in expected]
    for series in expected:
        found = file.readings(file.find(series["name"]))
        times, values = found.times, found.values
        assert found.unit == (series["unit"] if series["unit_stated"] else "")
        if file.format != "text":  # which does not say
            assert found.stamp == series["time_is"].removeprefix("interval_")
        assert (len(values), Flag.MISSING in found.quality) == (series["count"], False)
        assert list(times[[0, -1]]) == [seconds(series["first_time"]), seconds(series["last_time"])]
        assert list(values[[0, -1]]) == [series["first_value"], series["last_value"]]
        assert (values.min(), values.max()) == (series["min"], series["max"])
        assert values.sum() == pytest.approx(series["sum"], abs=1e-6)
        if series["step"]:
            assert (np.diff(times) // STEPS_S[series["step"]] - 1).sum() == series["missing"]
        for row in series["clock_change"]:
            assert list(values[times == seconds(row["time"])]) == [row["value"]]
