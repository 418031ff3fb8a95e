"""A model file as people write it."""

import json
from pathlib import Path

import pytest

from hydrology.engine.faults import InputError
from hydrology.formats.files import UploadedFiles
from simulation.engine.model_file import ModelFile
from simulation.engine.simulate import simulate
from simulation.engine.yaml_text import to_yaml
from simulation.examples import FOLDER, NAMES

TEXT = """\
name: Višegrad dam
reservoirs:
  no:
    level_volume: {level_m: [010, 20], volume_hm3: [0, 1e3]}
    min_level_m: 10
    max_level_m: 20
scenarios:
  2026:
    start: 2026-07-23
    end: 2026-07-24
    step: 1h
    initial_level_m: {no: 15}
"""
LAKE = {"level_volume": {"level_m": [10, 20], "volume_hm3": [0, 1000]}, "min_level_m": 10, "max_level_m": 20}
DAY = {"start": "2026-07-23", "end": "2026-07-24", "step": "1h", "initial_level_m": {"no": 15}}
DATA = {"format": 1, "name": "Višegrad dam", "reservoirs": {"no": LAKE}, "scenarios": {"2026": DAY}}
FORMS = {
    "YAML": TEXT,
    "byte-order mark and Windows line ends": TEXT.replace("\n", "\r\n").encode("utf-8-sig"),
    "UTF-16": TEXT.encode("utf-16"),
    "code page": TEXT.encode("cp1250"),
    "no-break spaces": TEXT.replace(" ", "\xa0"),
    "dates with full stops": TEXT.replace("2026-07-23", "23.07.2026.").replace("2026-07-24", "24.7.2026"),
    "other dates": TEXT.replace("2026-07-23", "7/23/2026").replace("2026-07-24", "24 Jul 2026"),
    "merged keys": TEXT.replace("    step: 1h\n", "    <<: {step: 1h, start: 2000-01-01}\n"),
    "JSON": json.dumps(DATA),
    "JSON with tabs": json.dumps(DATA, indent="\t", ensure_ascii=False),
}


def read(content):
    return ModelFile.read("model.yaml", content.encode() if isinstance(content, str) else content, UploadedFiles({}))


@pytest.mark.parametrize("content", FORMS.values(), ids=FORMS)
def test_every_usual_form_of_a_file_gives_the_same_model(content):
    assert read(content).model.dump() == DATA


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("", "model.yaml: is empty"),
        ("time,q\n2026-01-01,1\n", "is not a model"),
        (
            TEXT.replace("    min_level_m", "\tmin_level_m"),
            "line 5: is not valid YAML: the line is indented with a tab",
        ),
        (TEXT.replace("20], volume", "20, volume"), "line 4: is not valid YAML"),
        (TEXT.replace("max_level_m", "min_level_m"), "line 6: min_level_m is given twice, first in line 5"),
        (TEXT.replace("min_level_m: 10", "min_level_m: 10,5"), "line 5: reservoirs.no.min_level_m: expected a number"),
        (TEXT.replace("2026-07-23", "07/06/2026"), "line 9: scenarios.2026.start: '07/06/2026' could have the day or"),
        (TEXT.replace("2026-07-23", "23.07.26"), "'23.07.26' is not a time"),
        (TEXT.replace("Višegrad dam", "!!python/name:os.getcwd"), "a model is plain data"),
        ("format: 2\n" + TEXT, "line 1: format: is 2"),
        ("name: " + "[" * 50 + "]" * 50, "is nested more than 40 deep"),
    ],
)
def test_a_spoilt_model_is_refused_with_its_line(content, words):
    with pytest.raises(InputError) as caught:
        read(content)
    assert words in str(caught.value)


def test_every_fault_is_reported_at_once():
    with pytest.raises(InputError) as caught:
        read(TEXT.replace("min_level_m: 10", "min_level_m: low").replace("1h", "hourly"))
    assert [fault.origin for fault in caught.value.faults] == ["model.yaml, line 5", "model.yaml, line 11"]


@pytest.mark.parametrize("name", NAMES)
def test_a_model_that_is_written_out_reads_back_the_same(name):
    data = ModelFile.open(FOLDER / name / "model.yaml").model.dump()
    assert read(to_yaml(data)).model.dump() == data


def test_the_manuals_example_runs_and_meets_its_orders():
    page = (Path(__file__).parents[2] / "docs" / "model-file.md").read_text(encoding="utf-8")
    summary = simulate(read(page.split("```yaml")[1].split("```")[0]).inputs()).summary
    assert summary["energy_mwh"] == pytest.approx(6 * (30 + 12 + 34))
