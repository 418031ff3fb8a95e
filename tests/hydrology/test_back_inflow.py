import csv

import numpy as np
import pytest
import yaml

from hisweb.cli import main
from hydrology.engine.back_inflow import InflowRecord, inflow_from_record
from hydrology.engine.faults import InputError
from hydrology.engine.reservoirs import LevelVolume
from hydrology.engine.schema import validate
from hydrology.formats.files import UploadedFiles
from tests.models import POND, lake_model


def log(levels_m, outflows_m3s):
    """A row's level is that at its hour's end."""
    hours = np.datetime64("2026-01-01T00:00") + np.arange(len(levels_m)) * np.timedelta64(1, "h")
    rows = (f"{hour},{level},{flow}\n" for hour, level, flow in zip(hours, levels_m, outflows_m3s, strict=True))
    return "time,level,out\n" + "".join(rows)


def computed(levels_m, outflows_m3s, **keys):
    """In the pond, 100 m³/s is a metre an hour."""
    series = {"level_m": {"file": "log.csv", "column": "level"}, "outflow_m3s": [{"file": "log.csv", "column": "out"}]}
    record = validate(InflowRecord, series | {"step": "1h"} | keys)
    files = UploadedFiles({"log.csv": log(levels_m, outflows_m3s).encode()})
    return inflow_from_record(validate(LevelVolume, POND), record, "UTC", files)


def test_the_inflow_is_what_the_pool_gained_and_what_left_it():
    assert computed([200, 201, 200.9, 201.4], [0, 10, 20, 30]).values == pytest.approx([110, 10, 80])


@pytest.mark.parametrize("seed", range(20))
def test_gauge_noise_gives_no_negative_flow_and_the_volume_is_kept(seed):
    random = np.random.default_rng(seed)
    true_m3s, out_m3s = 3 + 3 * np.sin(np.arange(500) / 40), random.uniform(0, 6, 500)
    levels_m = (200 + np.cumsum(true_m3s - out_m3s) / 100 + random.normal(0, 0.05, 500)).round(3)
    raw_m3s = 100 * np.diff(levels_m) + out_m3s[1:]
    found = computed(levels_m, out_m3s).values
    assert (raw_m3s.min() < -5, found.min() >= 0) == (True, True)
    assert found.sum() == pytest.approx(raw_m3s.sum(), rel=1e-9)
    assert np.std(found - true_m3s[1:]) < np.std(raw_m3s - true_m3s[1:]) / 5


def test_across_missing_levels_the_inflow_is_the_mean_and_a_missing_outflow_leaves_a_gap():
    found = computed([200, "", 202, 203, 204], [0, 10, 30, "", 5])
    assert found.values == pytest.approx([120, 120, np.nan, 105], nan_ok=True)
    assert "the level is missing 1 time;" in " ".join(found.notes)


@pytest.mark.parametrize(
    ("levels_m", "keys", "words"),
    [
        ([200, 199, 198], {}, "loses more water than the outflows account for"),
        ([20000, 20010, 20020], {}, "in one unit and on one datum"),
        ([200, 201, 202], {"step": "1mo"}, "step: is longer than the period"),
        ([200, 201, 202], {"start": "2027-01-01", "end": "2027-01-02"}, "fewer than two levels"),
    ],
)
def test_a_record_that_gives_no_inflow_is_refused(levels_m, keys, words):
    with pytest.raises(InputError, match=words):
        computed(levels_m, [1, 1, 1], **keys)


def test_the_command_writes_an_inflow_with_which_the_model_follows_the_levels(tmp_path):
    scenario = {"inflow_m3s": {"lake": {"file": "in.csv"}}, "release_m3s": {"lake": [10, 20, 30]}}
    model = lake_model({"level_volume": POND}, start="2026-01-01 01:00", hours=4, **scenario)
    (tmp_path / "model.yaml").write_text(yaml.safe_dump(model))
    (tmp_path / "log.csv").write_text(log([200, 201, 200.9, 201.4], [0, 10, 20, 30]))
    path, record, out = (str(tmp_path / name) for name in ("model.yaml", "log.csv", "in.csv"))
    options = ["--level", "level", "--outflow", "out", "--step", "1h", "--out", out]
    assert main(["inflow", path, "lake", record, *options]) == 0
    assert main(["run", path, "--out", str(tmp_path)]) == 0
    with (tmp_path / "results.csv").open() as file:
        assert [float(row["lake.level_m"]) for row in csv.DictReader(file)] == pytest.approx([201, 200.9, 201.4])
