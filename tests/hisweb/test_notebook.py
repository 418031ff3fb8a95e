import re
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import hisweb
from simulation import examples
from tests.hisweb.served import ROOT
from tests.simulation.stored_models import files_of, pond


@pytest.fixture
def model(tmp_path):
    limits = [{"quantity": "mill.discharge_m3s", "max": 35}]
    measured = {"pond.level_m": {"file": "log.csv", "column": "level"}}
    for name, content in files_of(pond(limits=limits, measured=measured) | {"timezone": "Europe/Belgrade"}).items():
        (tmp_path / name).write_bytes(content)
    return hisweb.load(str(tmp_path / "model.yaml"))


def test_a_run_gives_tables_in_the_models_zone(model):
    result = model.run()
    assert result.table["mill.discharge_m3s"].tolist() == [10, 20, 30, 40]
    assert [str(result.table.index[0]), str(result.table["end"].iloc[-1])] == [
        "2026-03-01 00:00:00+01:00",
        "2026-03-01 04:00:00+01:00",
    ]
    assert result.measured.index.equals(result.table.index)
    assert result.violations[["start", "amount"]].to_numpy().tolist() == [[result.table.index[3], 5]]
    assert result.shortfalls.empty
    assert result.summary["steps"] == 4


def test_what_is_saved_is_what_the_tables_hold(model, tmp_path):
    result = model.run("morning")
    result.save(tmp_path / "out")
    saved = pd.read_csv(tmp_path / "out" / "results.csv")
    assert list(saved) == ["start", *result.table]
    np.testing.assert_allclose(saved.iloc[:, 2:], result.table.iloc[:, 1:], rtol=1e-12)


def test_keys_change_one_run_and_not_the_model(model):
    assert model.run(inflow_m3s={"pond": np.arange(4) + 7}).table["mill.discharge_m3s"].tolist() == [7, 8, 9, 10]
    assert model.run().table["mill.discharge_m3s"].tolist() == [10, 20, 30, 40]


@pytest.mark.parametrize(
    ("use", "words"),
    [
        (lambda model: model.run("mourning", step="2h"), "did you mean morning"),
        (lambda model: model.run(stepp="2h"), "did you mean step"),
        (lambda model: model.run(inflow_m3s={"pond": pd.Series([1, 2, 3, 4])}), "inflow_m3s.pond: is a pandas table"),
        (lambda model: model.run().figure("mil"), "did you mean mill"),
        (lambda model: hisweb.load("absent.yaml"), "absent.yaml: cannot be read"),
    ],
)
def test_a_mistake_is_an_input_error_that_names_its_place(model, use, words):
    with pytest.raises(hisweb.InputError, match=words):
        use(model)


def test_a_figure_holds_the_values(model):
    traces = {(trace.meta["role"], trace.meta.get("column")): trace for trace in model.run().figure("mill").data}
    assert traces["simulated", "mill.discharge_m3s"].y[:4] == (10, 20, 30, 40)


@pytest.mark.parametrize("name", examples.NAMES[:3])
def test_plotly_accepts_every_figure_of_an_example(name):
    result = hisweb.example(name).run()
    assert "synthetic" in repr(result)
    assert all(result.figure(element).data for element in result.elements)


def test_the_manuals_example_runs_without_django(tmp_path):
    code = re.search(r"```python\n(.*?)```", (ROOT / "docs/python.md").read_text(), re.DOTALL)[1]
    code += "\nimport sys; assert not {'django', 'celery'} & set(sys.modules)"
    subprocess.run(
        [sys.executable, "-c", f"import sys; sys.path.insert(0, {str(ROOT)!r})\n{code}"], cwd=tmp_path, check=True
    )
    assert (tmp_path / "out" / "report.html").exists()
