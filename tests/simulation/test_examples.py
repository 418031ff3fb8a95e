import shutil

import pandas as pd
import pytest

from simulation.engine.model_file import ModelFile
from simulation.engine.simulate import simulate
from simulation.examples import FOLDER, NAMES
from simulation.examples.generate import generate


@pytest.mark.parametrize("name", sorted(set(NAMES) - {"drina", "crn_drim", "djerdap"}))
def test_every_scenario_of_a_single_plant_meets_its_orders_and_says_that_it_is_synthetic(name):
    model_file = ModelFile.open(FOLDER / name / "model.yaml")
    assert model_file.model.scenarios
    for scenario in model_file.model.scenarios:
        summary = simulate(model_file.inputs(scenario)).summary
        assert summary["energy_mwh"] > 0
        assert summary["shortfalls"] == summary["violations"] == []
        [warning] = summary["warnings"]
        assert warning.startswith("Synthetic data")


def test_the_examples_series_come_again_from_their_seed(tmp_path):
    shutil.copytree(FOLDER, tmp_path, ignore=shutil.ignore_patterns("*.csv"), dirs_exist_ok=True)
    generate(tmp_path)
    made = sorted(tmp_path.glob("*/*.csv"))
    assert {path.parent.name for path in made} >= {"uvac", "visegrad", "vrla", "drina"}
    for path in made:
        shipped = FOLDER / path.relative_to(tmp_path)
        assert shipped.read_text(encoding="utf-8").startswith("# Synthetic data")
        pd.testing.assert_frame_equal(pd.read_csv(path, comment="#"), pd.read_csv(shipped, comment="#"))
