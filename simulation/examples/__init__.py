"""The bundled examples: published facts of real plants, with synthetic curves and series."""

import shutil
from pathlib import Path

from hydrology.engine.faults import refusal, suggest

FOLDER = Path(__file__).parent
_SIMPLEST_FIRST = ("uvac", "visegrad", "vrla", "narmada", "drina", "crn_drim", "djerdap")
NAMES = tuple(name for name in _SIMPLEST_FIRST if (FOLDER / name / "model.yaml").exists())


def model_of(name: str) -> Path:
    if name not in NAMES:
        raise refusal(f"there is no example {name}; {suggest(name, NAMES)}")
    return FOLDER / name / "model.yaml"


def copy_example(name: str, target: Path) -> Path:
    """Copy an example's files into a folder, never over a file that differs. Returns its model file."""
    sources = sorted(model_of(name).parent.iterdir())
    for source in sources:
        if (copy := target / source.name).exists() and copy.read_bytes() != source.read_bytes():
            raise refusal("exists already and would be overwritten; choose another folder.", spot=str(copy))
    target.mkdir(parents=True, exist_ok=True)
    for source in sources:
        shutil.copyfile(source, target / source.name)
    return target / "model.yaml"
