"""The schema is held against an independent validator."""

import json

import pytest
from jsonschema import Draft202012Validator

from hydrology.engine.schema import Spec
from simulation import examples
from simulation.engine.bundle import open_bundle
from simulation.engine.json_schema import model_file_schema
from simulation.engine.model_file import ModelFile
from simulation.engine.yaml_text import Document
from tests.simulation.every_key import every_key
from tests.simulation.stored_models import files_of, pond

VALIDATOR = Draft202012Validator(model_file_schema())


def objections(data):
    return [
        f"{error.json_path}: {error.message[:200]}" for error in VALIDATOR.iter_errors(json.loads(json.dumps(data)))
    ]


def test_it_is_a_schema():
    Draft202012Validator.check_schema(model_file_schema())


@pytest.mark.parametrize("name", examples.NAMES)
def test_it_accepts_an_example_as_written_and_as_exported(name):
    file = ModelFile.open(examples.model_of(name))
    assert objections(file.document.data) == objections(file.model.dump()) == []


def test_it_accepts_the_reference_models(reference):
    found = {path: Document(path.read_text()).data for path in reference.rglob("*.yaml")}
    models = {path: data for path, data in found.items() if "scenarios" in data}
    assert len(models) >= 3
    assert {path: objections(data) for path, data in models.items()} == {path: [] for path in models}


def test_it_accepts_every_key_and_the_short_forms():
    assert objections(every_key()) == objections(open_bundle(files_of(every_key())).model.dump()) == []
    model = pond(operation={"mill": {"mode": 3, "power_mw": [1, None, 2.5, 0]}}) | {"nodes": {"mouth": None}}
    model["scenarios"]["morning"]["inflow_m3s"]["pond"] = {"file": "log.csv", "members": "all"}
    model["reservoirs"]["pond"]["tailwater"] = {"reservoir": "lower", "file": "rating.csv"}
    assert objections(model) == []


@pytest.mark.parametrize(
    ("path", "value"),
    [
        ("reservoirs.pond.max_levle_m", 190),
        ("reservoirs.pond.min_level_m", "low"),
        ("reservoirs.pond.level_volume", {"level_m": [1, 2]}),
        ("plants.mill.units.A.efficiency", 90),
        ("scenarios.morning.operation.mill", {"mode": "run_of_the_mill"}),
        ("scenarios.morning.operation.mill", {"mode": "uniform_power"}),
        ("scenarios.morning.inflow_m3s.pond", {"file": "log.csv", "colunm": "inflow"}),
    ],
)
def test_it_objects_to_a_mistake(path, value):
    model = place = pond()
    *steps, key = path.split(".")
    for step in steps:
        place = place[step]
    place[key] = value
    assert objections(model)


def test_it_knows_every_part_that_takes_a_short_form():
    def kinds(spec):
        return {spec}.union(*map(kinds, spec.__subclasses__()))

    in_schema = [spec for spec in kinds(Spec) if spec.__name__ in model_file_schema()["$defs"]]
    known = {"Table", "Dated", "Series", "Node", "PoolBelow", "SaintVenant", "Fit", "Spec", "Model"}
    assert {spec.prepare.__qualname__.partition(".")[0] for spec in in_schema} <= known, "teach json_schema.py its form"
