"""What must hold between a system and a scenario's keys for ensemble."""

from collections import Counter

from hydrology.engine.faults import FaultList, suggest
from simulation.engine.columns import result_columns
from simulation.engine.ensemble.keys import MEMBER_TASKS, EnsembleKeys
from simulation.engine.scenario import Scenario
from simulation.engine.topology import Topology

_OTHER_TASK = f"only the tasks {' and '.join(MEMBER_TASKS)} have members"


def check_ensemble(whole: Topology, scenario: Scenario, zone: str, faults: FaultList) -> None:
    _check_members(scenario, faults)
    if not scenario.has_members:
        why = "the scenario has no members" if scenario.task in MEMBER_TASKS else _OTHER_TASK
        for key in ("years", "quantiles", "bands", "reliability"):
            if getattr(scenario, key) != EnsembleKeys.model_fields[key].default:
                faults.add(f"has no use, as {why}.", key)
        return
    if not any(scenario.varies(path, series) for path, series, _ in scenario.series()):
        if scenario.years:
            faults.add("needs an inflow from a file or a stored series, to take the years from.", "years")
        else:
            faults.add("an ensemble needs members: give a series members, or the scenario years.", "task")
    for key in ("years", "quantiles", "bands"):
        listed = getattr(scenario, key)
        for value, count in Counter(listed if isinstance(listed, list) else ()).items():
            if count > 1:
                faults.add(f"lists {value} more than once.", key)
    known = result_columns(whole, scenario)
    for index, column in enumerate(scenario.bands or ()):
        if column not in known:
            faults.add(f"{column} is not a result; {suggest(column, known)}", "bands", index)


def _check_members(scenario: Scenario, faults: FaultList) -> None:
    counts = {path: len(series.members) for path, series, _ in scenario.series() if series.members}
    first = next((path for path in counts if path[0] != "measured"), ())
    for path, count in counts.items():
        if path[0] == "measured":
            faults.add("a measured series cannot have members.", *path, "members")
        elif path[0] == "plan_mw":
            faults.add("a plan is the same in every member, so it cannot have members.", *path, "members")
        elif scenario.task not in MEMBER_TASKS:
            faults.add(f"{_OTHER_TASK}, and this is {scenario.task}; write task: ensemble.", *path, "members")
        elif scenario.years:
            faults.add("cannot be used beside years, which makes the members already.", *path, "members")
        elif count != counts[first]:
            other = f"{'.'.join(map(str, first))} has {counts[first]}"
            faults.add(f"lists {count}, and {other}; every series with members needs as many.", *path, "members")
