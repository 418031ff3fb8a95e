"""A run reads its series from files of its own. Whatever a stored series is called, they must come through the same."""

import pytest

from hydrology.series_models import Series
from simulation.engine.bundle import open_bundle, unzip
from simulation.runs import create_run
from tests.hydrology.test_stored_series import write
from tests.simulation.stored_models import files_of, pond, store

pytestmark = pytest.mark.django_db

NAMES = [
    "",
    "flow [l/s]",
    "Q (cfs)",
    "Q cfs",
    "q_cfs",
    "flag",
    "time",
    "Date",
    "hour",
    "2026",
    "#1",
    '=a;"b",c',
    "Q (UTC+3)",
]


@pytest.mark.parametrize(("unit", "factor"), [("", 1), ("l/s", 0.001)])
def test_no_name_changes_what_a_run_reads(unit, factor):
    scenario = store(files_of(pond())).scenarios.get()
    series = Series.objects.create(key="gauge", timezone="UTC", unit=unit)
    write(series, {0: 1, 1: 2, 2: 3, 3: 4})
    scenario.keys["inflow_m3s"]["pond"] = {"series": "gauge"}
    for name in NAMES:
        Series.objects.filter(key="gauge").update(column=name)
        inputs = open_bundle(unzip("run", bytes(create_run(scenario, None).model))).inputs()
        assert inputs.series["inflow_m3s", "pond"] / factor == pytest.approx([1, 2, 3, 4]), name
