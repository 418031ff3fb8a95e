"""The fitted model: whole, as a file that runs, and as a list of what changed."""

from collections.abc import Iterator
from typing import Any

from hydrology.engine.dated_tables import Dated
from hydrology.engine.faults import KeyPath
from hydrology.formats.files import FolderFiles
from simulation.engine.calibrate.catalogue import SCENARIO
from simulation.engine.calibrate.facts import Change
from simulation.engine.calibrate.keys import CALIBRATION_KEYS, CalibrationKeys
from simulation.engine.calibrate.parameters import Changes
from simulation.engine.calibrate.rebuilding import replaced, with_units_apart
from simulation.engine.model import Model
from simulation.engine.study_inputs import StudyInputs
from simulation.engine.validity import dated_tables
from simulation.engine.yaml_text import to_yaml

FITTED_NAME = "fitted.yaml"


def fitted_model(inputs: StudyInputs, groups_apart: set[KeyPath], changes: Changes) -> Model:
    """Every scenario is kept. The one that was calibrated simulates now."""
    whole = with_units_apart(inputs.whole, groups_apart)
    in_force = dict(dated_tables(with_units_apart(inputs.model, groups_apart)))
    tables, own = dict(dated_tables(whole)), ("scenarios", inputs.name)
    placed: Changes = {(*own, key): CalibrationKeys.model_fields[key].default for key in ("task", *CALIBRATION_KEYS)}
    for path, new in changes.items():
        if path[0] == SCENARIO:
            placed |= {("scenarios", name, *path[1:]): new for name in _sharing(inputs, path[1:])}
        elif path[:-1] in tables:
            placed[*path[:-1], *_period_of(tables[path[:-1]], in_force[path[:-1]]), path[-1]] = new
        else:
            placed[path] = new
    fitted: Model = replaced(whole, placed)
    return fitted


def _sharing(inputs: StudyInputs, path: KeyPath) -> list[str]:
    """A factor on a file's or a stored series corrects that record, so it goes to each scenario that uses it alike."""
    found = {
        name: next((series for own, series, _ in scenario.series() if own == path[:-1]), None)
        for name, scenario in inputs.whole.scenarios.items()
    }
    fitted = found[inputs.name]
    is_record = fitted is not None and bool(fitted.file or fitted.series)
    return [name for name, series in found.items() if name == inputs.name or (is_record and series == fitted)]


def _period_of(table: Dated, used: Dated) -> KeyPath:
    """Only the curve that the run used is changed."""
    others = enumerate(table.other_periods)
    return next((("other_periods", at) for at, other in others if other.valid_from == used.valid_from), ())


def fitted_text(inputs: StudyInputs, model: Model) -> str:
    """Tables are written in place. Series stay in their files, named so that they are found from any folder."""
    data = model.dump()
    if isinstance(inputs.source, FolderFiles):
        for keys in _naming_files(data["scenarios"]):
            keys["file"] = str((inputs.source.folder / keys["file"].replace("\\", "/")).absolute())
    return to_yaml(data)


def _naming_files(part: Any) -> Iterator[dict[str, Any]]:
    if isinstance(part, dict) and isinstance(part.get("file"), str):
        yield part
    elif isinstance(part, dict | list):
        for inner in part.values() if isinstance(part, dict) else part:
            yield from _naming_files(inner)


def changes_made(inputs: StudyInputs, model: Model) -> list[Change]:
    """Of the system, and of the scenario's own numbers."""
    before, after = inputs.whole.dump(), model.dump()
    for key in ("task", *CALIBRATION_KEYS):
        before["scenarios"][inputs.name].pop(key, None)
    return list(_differences(before, after, []))


def _differences(before: Any, after: Any, path: list[str]) -> Iterator[Change]:
    """Units that were spelled out are one change, as their order counts."""
    if before == after:
        return
    if isinstance(before, dict) and isinstance(after, dict) and (path[2:] != ["units"] or list(before) == list(after)):
        for key in before | after:
            yield from _differences(before.get(key), after.get(key), [*path, key])
    else:
        yield Change(path=path, before=before, after=after)
