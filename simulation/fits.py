"""A calibration's proposal against the stored system: whether it still fits, and applying it."""

import json
from dataclasses import dataclass
from typing import Any, Literal

from django.db import transaction

from hydrology.changes import record, record_difference
from hydrology.engine.faults import refusal
from hydrology.engine.schema import validate
from hydrology.rows import Keys
from simulation.editing import turn_to_edit
from simulation.engine.bundle import open_bundle, unzip
from simulation.engine.calibrate.facts import CalibrationReport, Change, term_title
from simulation.engine.model import Model
from simulation.models import Run
from simulation.result_store import stored_results
from simulation.systems import put, system_keys

Standing = Literal["open", "applied", "outdated", "what_if"]
_OBSTACLES: dict[Standing, str] = {
    "applied": "The system has these values already.",
    "outdated": "What was fitted has been changed, renamed or deleted since this run. Calibrate again.",
    "what_if": "This fit is of a what-if, which is not the stored system.",
}


@dataclass(frozen=True)
class Review:
    standing: Standing
    changes: list[Change]  # all that applying it would change, in other scenarios too

    @property
    def obstacle(self) -> str:
        return _OBSTACLES.get(self.standing, "")


def proposal_of(run: Run) -> CalibrationReport | None:
    return stored_results(run.pk).summary.get("calibration") if run.status == Run.Status.DONE else None


def review_of(run: Run, proposal: CalibrationReport) -> Review:
    scenarios = {row.name: row.keys for row in run.system.scenarios.all()}
    return _review(run, proposal["changes"], _as_one(system_keys(run.system), scenarios))


@transaction.atomic
def apply_fit(run: Run, proposal: CalibrationReport) -> None:
    """Raises `InputError` unless it is open. The change log gets the old values."""
    with turn_to_edit(run.system, None) as (system, scenarios):
        keys = _as_one(system, scenarios)
        if (review := _review(run, proposal["changes"], keys)).obstacle:
            raise refusal(review.obstacle)
        for change in review.changes:
            if change["after"] is None:
                del _at(keys, change["path"][:-1])[change["path"][-1]]
            else:
                put(keys, tuple(change["path"]), change["after"])
        for name, own in keys.pop("scenarios").items():
            record_difference(f"scenario {name} of {run.system.name}", scenarios[name], own)
            scenarios[name] = own
        system.update(keys)
    lines = [f"{term_title(term)}: {term['before']:.6g} → {term['after']:.6g}" for term in proposal["terms"]]
    # The system's own entry is cut short, and would not hold a whole hill chart.
    tables = (own for own in review.changes if isinstance(own["before"], list | dict))
    lines += [f"{'.'.join(own['path'])} was {json.dumps(own['before'], ensure_ascii=False)}" for own in tables]
    record("applied", f"the fit of {run.log_subject}", lines)


def _as_one(system: Keys, scenarios: dict[str, Keys]) -> Keys:
    """As the model file that the run had: with no key at its default, and with lists for tuples."""
    return dict(json.loads(json.dumps(validate(Model, system).dump() | {"scenarios": scenarios})))


def _review(run: Run, changes: list[Change], keys: Keys) -> Review:
    if (standing := _standing(run, changes, keys)) in ("open", "applied"):
        changes = [own | {"path": path} for own in changes for path in _places(keys, own["path"])]
    return Review(standing, changes)


def _standing(run: Run, changes: list[Change], keys: Keys) -> Standing:
    model = open_bundle(unzip("the run's model", bytes(run.model))).model
    if model.scenarios[run.scenario_name].what_if:
        return "what_if"
    if not all(isinstance(_at(keys, own["path"][:-1]), dict) for own in changes):
        return "outdated"
    if all(_at(keys, own["path"]) == own["after"] for own in changes):
        return "applied"
    # A correction holds only for the table that it was made on, so the columns beside it must be as they were too.
    ran = json.loads(json.dumps(model.dump()))
    paths = (own["path"][: -1 if _is_column(own) else None] for own in changes if own["path"][0] != "scenarios")
    is_as_run = all(_at(keys, path) == _at(ran, path) for path in paths)
    return "open" if is_as_run and all(_at(keys, own["path"]) == own["before"] for own in changes) else "outdated"


def _is_column(change: Change) -> bool:
    return isinstance(change["before"], list) and isinstance(change["after"], list)


def _at(keys: Any, path: list[str]) -> Any:
    for key in path:
        keys = keys.get(key) if isinstance(keys, dict) else None
    return keys


def _places(keys: Keys, path: list[str]) -> list[list[str]]:
    """A factor on a stored series goes to each scenario that uses the series alike, as in fitted.yaml."""
    if path[0] != "scenarios" or path[-1] != "scale" or "series" not in (fitted := _at(keys, path[:-1])):
        return [path]
    return [["scenarios", name, *path[2:]] for name, own in keys["scenarios"].items() if _at(own, path[2:-1]) == fitted]
