import json
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from hydrology.engine.faults import InputError
from hydrology.engine.schema import validate
from hydrology.engine.users import User
from hydrology.series_models import Series
from hydrology.series_store import StoredSeries
from simulation import examples
from simulation.engine.bundle import open_bundle
from simulation.engine.model import Model
from simulation.engine.tasks import perform
from simulation.engine.watch import Watch
from simulation.exporting import export_model
from simulation.first_start import load_examples
from simulation.importing import import_model
from simulation.models import Run, System
from simulation.systems import delete_system, system_model
from tests.random_networks import random_network
from tests.simulation.every_key import every_key
from tests.simulation.stored_models import LOG, example_files, files_of, finished_run, pond, results_of, store

pytestmark = pytest.mark.django_db


def exported(system):
    return export_model(system_model(system), StoredSeries(), system.series.all())


def elements(model):
    """As text, so that their order counts too."""
    return json.dumps(model.model_copy(update={"scenarios": {}}).dump())


def assert_round_trip(files):
    """The export has the same elements and the very same inputs, and exports to itself."""
    export = exported(store(files))
    given_file, kept_file = open_bundle(files), open_bundle(export)
    assert elements(kept_file.model) == elements(given_file.model)
    assert list(kept_file.model.scenarios) == list(given_file.model.scenarios)
    for name in given_file.model.scenarios:
        before, after = given_file.inputs(name), kept_file.inputs(name)
        for part in ("series", "measured", "initial_level_m", "restart_level_m"):
            np.testing.assert_equal(getattr(after, part), getattr(before, part))
        np.testing.assert_equal(after.clock.edges, before.clock.edges)
    assert exported(store(export)) == export


@pytest.mark.parametrize("name", examples.NAMES)
def test_export_then_import_changes_no_example(name):
    assert_round_trip(example_files(name))


@pytest.mark.parametrize("name", examples.NAMES)
def test_a_stored_example_runs_to_the_same_numbers_as_its_file(name):
    model_file = open_bundle(example_files(name))
    for scenario in store(example_files(name)).scenarios.all()[: 2 if name == "djerdap" else None]:  # no long search
        stored, direct = results_of(finished_run(scenario)), perform(model_file.inputs(scenario.name), Watch())
        np.testing.assert_equal(stored.columns, direct.columns)
        assert stored.summary["scores"] == direct.summary["scores"]


_AWKWARD = ["no", "null", "1", "007", "1e3", "1:30", "2026-01-01", "<<", "a: b", "#1", "~", "Višegrad", "Ђердап", "=A"]
names = st.sampled_from(_AWKWARD) | st.text("abZ09 _-'\"é,", min_size=1, max_size=6).filter(lambda n: n == n.strip())
turbines = st.sampled_from(
    [
        {"efficiency": 0.9, "generator_efficiency": {"power_mw": [1, 40], "efficiency": [0.95, 0.98]}},
        {"efficiency": {"discharge_m3s": [50, 5], "efficiency": [0.9, 0.7]}, "min_head_m": 0},
        {"specific_consumption": {"gross_head_m": [50, 150], "specific_consumption_m3_kwh": [8.5, 2.9]}},
        {
            "power_chart": {
                "head_m": [90, 90, 99, 99],
                "discharge_m3s": [9, 40] * 2,
                "power_mw": [6, 30, 7, 33],
                "head": "gross",
            }
        },
        {"efficiency": 0.8, "max_power_mw": {"head_m": [50, 150], "power_mw": [9, 40], "beyond": "error"}},
        {
            "efficiency": 1,
            "forbidden_zones": [{"min_power_mw": 5, "max_power_mw": {"head_m": [1, 2], "power_mw": [6, 7]}}],
        },
    ]
)


@st.composite
def cascades(draw):
    upper, lower, plant, trunk, branch, *units = draw(st.lists(names, min_size=6, max_size=8, unique=True))
    options = {
        "stamp": st.sampled_from(["start", "end", "instant"]),
        "timezone": st.sampled_from(["UTC", "Europe/Belgrade"]),
        "scale": st.floats(0.1, 10),
        "fill_gaps": st.just("3h"),
    }
    flow, level = (
        draw(st.fixed_dictionaries({"file": st.just("log.csv"), "column": st.just(column)}, optional=options))
        for column in ("inflow", "level")
    )
    model = pond(
        start="2026-03-29",  # the clocks go forward in the third hour
        end="2026-03-29 06:00",
        initial_level_m={upper: draw(st.floats(110, 190)), lower: 120},
        inflow_m3s={upper: flow, lower: draw(st.floats(-5, 5))},
        release_m3s={upper: {"file": "log.csv", "column": "inflow"}},
        operation={plant: {"mode": draw(st.sampled_from([5, "run_of_river_optimum"]))}},
        measured={f"{upper}.level_m": level},
    )
    pool = model["reservoirs"]["pond"]
    tailwater = draw(st.sampled_from([0, {"reservoir": lower}, {"outflow_m3s": [0, 9], "tailwater_m": [50, 51]}]))
    model |= {
        "name": draw(names),
        "description": draw(st.text("a \n\t:#é", max_size=8)),
        "timezone": draw(st.sampled_from(["UTC", "Europe/Belgrade"])),
        "reservoirs": {upper: pool | {"to": lower, "tailwater": tailwater}, lower: pool},
        "plants": {
            plant: {
                "reservoir": upper,
                "own_consumption": draw(st.floats(0, 0.5)),
                "conduits": {branch: {"k_s2m5": draw(st.floats(0, 1)), "fed_by": trunk}, trunk: {"k_s2m5": 0}},
                "units": {unit: draw(turbines) | {"conduit": branch} for unit in units},
            }
        },
    }
    times = np.datetime64("2026-03-28T20:00") + np.timedelta64(1, "h") * np.arange(14)
    flows = draw(st.lists(st.floats(0, 1e4), min_size=14, max_size=14))
    levels = draw(st.lists(st.floats(110, 190).map(repr) | st.just(""), min_size=13, max_size=13))
    rows = [f"{time}Z,{flow!r},{level}" for time, flow, level in zip(times, flows, ["150", *levels], strict=True)]
    heading = draw(st.sampled_from(["time,inflow,level", "t,inflow [cfs],level"]))
    return {"model.json": json.dumps(model).encode(), "log.csv": "\n".join([heading, *rows]).encode()}


@settings(max_examples=40, phases=[Phase.generate])  # shrinking through the database takes minutes
@given(files=cascades())
def test_export_then_import_changes_no_model(files):
    assert_round_trip(files)


@pytest.mark.parametrize("seed", range(12))
def test_export_then_import_changes_no_random_network(seed):
    assert_round_trip(files_of(random_network(seed)))


def test_export_then_import_changes_none_of_the_rarer_keys():
    assert_round_trip(files_of(every_key()))


def test_a_sub_basins_edges_are_stored_as_series():
    model = pond(sub_basin={"elements": ["pond"], "edge_m3s": {"spring": {"file": "log.csv", "column": "inflow"}}})
    model["nodes"] = {"spring": {"to": "pond"}}
    assert_round_trip(files_of(model))
    run = finished_run(store(files_of(model)).scenarios.get())
    assert results_of(run).columns["pond.inflow_m3s"].tolist() == [20, 40, 60, 80]


def test_a_state_from_a_file_is_stored_in_place():
    files = files_of(pond(initial_level_m={}, initial_state={"file": "before/summary.json"}))
    with pytest.raises(InputError, match=r"initial_state, before/summary.json: was not uploaded.*another scenario's"):
        store(files)
    system = store(files | {"summary.json": b'{"state": {"level_m": {"pond": 123}}}'})
    assert system.scenarios.get().keys["initial_state"] == {"level_m": {"pond": 123}}
    assert results_of(finished_run(system.scenarios.get())).columns["pond.level_m"][0] == pytest.approx(123)


def test_a_key_that_no_table_holds_is_refused_rather_than_dropped():
    class Fish(User):
        species: str

    class Later(Model):
        users: dict[str, Fish]

    keys = pond() | {"users": {"ladder": {"from": "pond", "species": "huchen"}}, "scenarios": {}}
    with pytest.raises(InputError, match=r"users.ladder.species: cannot be stored"):
        import_model(replace(open_bundle(files_of(pond())), model=validate(Later, keys)))
    assert not System.objects.exists()


def test_an_unused_column_that_cannot_be_read_is_left_out_with_a_note():
    imported = import_model(open_bundle(files_of(pond(), LOG.replace("150.1", "ice"))))
    assert [series.column for series in imported.system.series.all()] == ["inflow"]
    assert "level was left out" in imported.notes[0]


def test_a_series_outlives_its_system_while_another_uses_it():
    owner = store(files_of(pond()))
    borrower = store(files_of(pond(inflow_m3s={"pond": {"series": "pond.log.inflow"}})))
    delete_system(owner)
    assert [series.key for series in Series.objects.all()] == ["pond.log.inflow"]
    assert results_of(finished_run(borrower.scenarios.get())).columns["pond.inflow_m3s"].tolist() == [10, 20, 30, 40]


def test_a_new_site_has_every_example_with_a_run_that_is_finished_unless_it_is_slow():
    load_examples()
    assert System.objects.count() == len(examples.NAMES)
    assert not System.objects.filter(runs=None).exists()
    assert {run.status for run in Run.objects.all()} <= {"done", "queued"}
    assert Run.objects.filter(status="queued").count() <= 2
    assert Run.objects.get(system__name="Uvac").status == "done"
