"""`hisweb run` and `hisweb example`, as the contract for other programs has them."""

import csv
import json
import subprocess
import sys

import pandas as pd
import pytest

from hisweb.cli import main

MODEL = """\
format: 1
name: Dam
timezone: Europe/Belgrade
reservoirs:
  lake:
    level_volume: {level_m: [100, 200, 300], volume_hm3: [0, 36, 72]}
    min_level_m: 150
    max_level_m: 250
    tailwater: 100
plants:
  hpp:
    reservoir: lake
    units:
      A: {count: 2, efficiency: 0.9, max_power_mw: 50, start_cost_eur: 100}
scenarios:
  night: &night
    start: 2026-03-29 01:00
    end: 2026-03-29 05:00
    step: 1h
    head_at: start
    initial_level_m: {lake: 200}
    inflow_m3s: {lake: {file: log.csv, column: inflow}}
    price_eur_mwh: [10, 20, 30]
    operation:
      hpp: {mode: uniform_power, power_mw: [0, 40, 120]}
    measured:
      lake.level_m: {file: log.csv, column: level}
  idle:
    <<: *night
    operation:
      hpp: {mode: 3, power_mw: 0}
"""
LOG = "time,inflow,level\n2026-03-29 01:00,0,200\n2026-03-29 03:00,30,199.8\n2026-03-29 04:00,30,199\n"


@pytest.fixture
def folder(tmp_path, monkeypatch):
    (tmp_path / "model.yaml").write_text(MODEL, encoding="utf-8")
    (tmp_path / "log.csv").write_text(LOG, encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    return tmp_path


def summary_of(out, *arguments):
    assert main(["run", *map(str, arguments), "--out", str(out)]) == 0
    return json.loads((out / "summary.json").read_text(encoding="utf-8"))


def test_results_csv_has_a_row_for_each_step_and_the_columns_of_the_contract(folder):
    summary_of(folder / "out", "model.yaml")
    rows = list(csv.DictReader((folder / "out" / "results.csv").read_text(encoding="utf-8").splitlines()))
    quantities = {
        "lake": "level_m volume_hm3 inflow_m3s spill_m3s outflow_m3s",
        "hpp": "discharge_m3s power_mw energy_mwh units_running hours_running fulfilment specific_consumption_m3_kwh",
        "hpp.A1": "discharge_m3s power_mw net_head_m",
        "hpp.A2": "discharge_m3s power_mw net_head_m",
    }
    assert list(rows[0])[:2] == ["start", "end"]
    assert set(rows[0]) >= {f"{element}.{name}" for element, names in quantities.items() for name in names.split()}
    assert [(row["start"], row["end"]) for row in rows] == [
        ("2026-03-29T01:00:00+01:00", "2026-03-29T03:00:00+02:00"),
        ("2026-03-29T03:00:00+02:00", "2026-03-29T04:00:00+02:00"),
        ("2026-03-29T04:00:00+02:00", "2026-03-29T05:00:00+02:00"),
    ]
    assert float(rows[1]["hpp.discharge_m3s"]) == pytest.approx(40 / 0.99 / 0.8829, rel=1e-10)
    assert rows[0]["hpp.specific_consumption_m3_kwh"] == ""


def test_summary_json_has_the_keys_of_the_contract_and_a_shortfall_is_no_failure(folder, capsys):
    summary = summary_of(folder / "out", "model.yaml")
    assert (summary["status"], summary["fitted"], summary["warnings"], summary["violations"]) == ("ok", {}, [], [])
    assert summary["balance_error"] <= 1e-9
    assert summary["solve_seconds"] > 0
    assert summary["energy_mwh"] == pytest.approx(40 + 99)
    assert summary["revenue_eur"] == pytest.approx(40 * 20 + 99 * 30 - 2 * 100)
    assert set(summary["scores"]["lake.level_m"]) == {"n", "bias", "mae", "rmse", "nse", "kge", "mape_percent"}
    [entry] = summary["shortfalls"]
    assert set(entry) >= {"element", "rule", "start", "end", "amount", "message"}
    assert entry["amount"] == pytest.approx(21)
    assert entry["message"] in capsys.readouterr().out
    assert "Dam" in (folder / "out" / "report.html").read_text(encoding="utf-8")


def test_a_scenario_is_chosen_by_name(folder):
    assert summary_of(folder / "out", "model.yaml", "--scenario", "idle")["energy_mwh"] == 0


def test_paths_are_relative_to_the_model_file(folder, monkeypatch):
    monkeypatch.chdir(folder.parent)
    assert summary_of(folder / "new" / "out", f"{folder.name}/model.yaml")["steps"] == 3


MISTAKES = {
    "falling curve": (
        "[0, 36, 72]",
        "[0, 36, 30]",
        "line 6: reservoirs.lake.level_volume, row 3: volume falls from 36",
    ),
    "flat curve": ("[0, 36, 72]", "[0, 36, 36]", "line 6: reservoirs.lake.level_volume, row 3: volume stays at 36"),
    "ragged table": ("[0, 36, 72]", "[0, 36]", "reservoirs.lake.level_volume: its columns differ in length"),
    "unknown key": ("max_power_mw", "max_power", "line 14: plants.hpp.units.A.max_power: unknown key; did you mean"),
    "NaN": ("tailwater: 100", "tailwater: .nan", "line 9: reservoirs.lake.tailwater: NaN is not a number"),
    "NaN in a list": ("[0, 40, 120]", "[0, .nan, 120]", "line 25: scenarios.night.operation.hpp.power_mw"),
    "NaN as a word": ("[0, 40, 120]", "[0, NaN, 120]", "line 25: scenarios.night.operation.hpp.power_mw"),
    "NaN in a file": ("03:00,30", "03:00,NaN", "inflow_m3s.lake, log.csv, column inflow: has a gap from 2026-03-29 03"),
    "short list": ("[0, 40, 120]", "[0, 40]", "line 25: scenarios.night.operation.hpp.power_mw: is too short"),
    "short file": ("2026-03-29 04:00,30,199\n", "", "inflow_m3s.lake, log.csv, column inflow: is too short"),
    "gap": ("03:00,30", "03:00,", "has a gap from 2026-03-29 03:00+02:00 to 2026-03-29 04:00+02:00"),
    "start too high": ("{lake: 200}", "{lake: 251}", "line 21: scenarios.night.initial_level_m.lake: 251 m is outside"),
    "start too low": ("{lake: 200}", "{lake: 149}", "initial_level_m.lake: 149 m is outside the reservoir's limits"),
    "limits swapped": ("max_level_m: 250", "max_level_m: 120", "reservoirs.lake.max_level_m: 120 m must be above"),
    "per cent": ("efficiency: 0.9", "efficiency: 90", "plants.hpp.units.A.efficiency: must be at most 1"),
    "negative power": ("[0, 40, 120]", "[0, -40, 120]", "power_mw: is -40 at 2026-03-29 03:00+02:00"),
    "missing file": ("file: log.csv, column: inflow", "file: lgo.csv", "inflow_m3s.lake, lgo.csv: cannot be read"),
    "wrong column": ("column: inflow", "column: inflw", "log.csv: has no column inflw; did you mean inflow?"),
    "wrong reservoir": ("reservoir: lake", "reservoir: lak", "plants.hpp.reservoir: there is no reservoir lak"),
    "wrong result": ("lake.level_m", "lake.level", "is not a result; did you mean lake.level_m?"),
    "no tailwater": ("    tailwater: 100\n", "", "reservoirs.lake.tailwater: is required"),
    "no mode": ("mode: uniform_power, ", "", "scenarios.night.operation.hpp: needs a mode"),
    "no order": (", power_mw: [0, 40, 120]", "", "scenarios.night.operation.hpp.power_mw: is required"),
    "broken YAML": ("{lake: 200}", "{lake: 200", "is not valid YAML"),
}


@pytest.mark.parametrize(("right", "wrong", "words"), MISTAKES.values(), ids=MISTAKES)
def test_a_mistake_exits_with_2_names_its_place_and_writes_nothing(folder, capsys, right, wrong, words):
    name, text = ("model.yaml", MODEL) if right in MODEL else ("log.csv", LOG)
    (folder / name).write_text(text.replace(right, wrong), encoding="utf-8")
    assert main(["run", "model.yaml", "--out", "out"]) == 2
    message = capsys.readouterr().err
    assert message.startswith("model.yaml, line ")
    assert words in message
    assert not (folder / "out").exists()


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("run absent.yaml --out out", "absent.yaml: cannot be read"),
        ("run . --out out", "cannot be read"),
        ("run log.csv --out out", "log.csv: is not a model"),
        ("run model.yaml --scenario nigt --out out", "there is no scenario nigt; did you mean night?"),
        ("run model.yaml --out log.csv", "log.csv: "),
        ("example uvak here", "did you mean uvac?"),
        ("example uvac .", "model.yaml: exists already"),
    ],
)
def test_a_wrong_argument_exits_with_2_and_overwrites_nothing(folder, capsys, arguments, words):
    assert main(arguments.split()) == 2
    assert words in capsys.readouterr().err
    assert {path.name: path.read_text(encoding="utf-8") for path in folder.iterdir()} == {
        "model.yaml": MODEL,
        "log.csv": LOG,
    }


def test_the_process_itself_exits_with_2_and_no_traceback(folder):
    (folder / "model.yaml").write_text(MODEL.replace("36, 72", "36, 36"), encoding="utf-8")
    command = [sys.executable, "-m", "hisweb", "run", "model.yaml", "--out", "out"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (2, "")
    assert done.stderr.count("\n") == 1
    assert "volumes must rise with level" in done.stderr


def test_a_copied_example_runs(tmp_path):
    assert main(["example", "uvac", str(tmp_path / "uvac")]) == 0
    summary = summary_of(tmp_path / "out", tmp_path / "uvac" / "model.yaml")
    assert (summary["start"][:10], summary["end"][:10], summary["synthetic"]) == ("1982-07-01", "1983-07-01", True)


@pytest.mark.parametrize(
    ("plant", "scenario", "record", "most_rmse_m"),
    [
        ("dworshak", "year_2015", "daily.csv", 0.35),
        ("little_goose", "days_2015", "hourly.csv", 0.06),
        ("little_goose", "weeks_2015", "hourly.csv", 0.20),
    ],
)
def test_a_real_plants_record_is_reproduced(reference, tmp_path, plant, scenario, record, most_rmse_m):
    folder = reference / "plants" / plant
    scores = summary_of(tmp_path, folder / "model.yaml", "--scenario", scenario)["scores"]
    assert scores["pool.level_m"]["rmse"] <= most_rmse_m
    assert scores["plant.discharge_m3s"]["nse"] >= 0.99

    # The same figure from the two files, without the product's own alignment and scoring.
    simulated, measured = pd.read_csv(tmp_path / "results.csv"), pd.read_csv(folder / record, index_col=0)
    if record == "daily.csv":
        times = simulated["start"].str[:10]
    else:
        times, measured.index = pd.to_datetime(simulated["end"], utc=True), pd.to_datetime(measured.index, utc=True)
    errors_m = simulated["pool.level_m"] - measured["level_m"].reindex(times).to_numpy()
    assert errors_m.count() > 0.95 * len(simulated)
    assert (errors_m**2).mean() ** 0.5 == pytest.approx(scores["pool.level_m"]["rmse"])
