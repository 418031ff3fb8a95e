"""What must hold between a system and a scenario's keys for calibrate."""

from hydrology.engine.faults import FaultList, refusal, suggest
from simulation.engine.calibrate.keys import CALIBRATION_KEYS, CalibrationKeys
from simulation.engine.calibrate.parameters import Parameters
from simulation.engine.calibrate.periods import kept_apart
from simulation.engine.scenario import Scenario
from simulation.engine.topology import Topology


def check_calibration(whole: Topology, scenario: Scenario, zone: str, faults: FaultList) -> None:
    if scenario.task != "calibrate":
        for key in CALIBRATION_KEYS:
            if getattr(scenario, key) != CalibrationKeys.model_fields[key].default:
                faults.add(f"is for the task calibrate, and this scenario's task is {scenario.task}.", key)
        return
    has_sound_names = not faults.faults
    if not scenario.fit:
        faults.add("is required: list the parameters to fit, as in [gorge.routing.k_h].", "fit")
    _check_measured(scenario, faults)
    if has_sound_names:
        with faults.at():
            Parameters(whole.elements, scenario)
        with faults.at("validation"):
            _check_validation(scenario, zone)


def _check_measured(scenario: Scenario, faults: FaultList) -> None:
    if not scenario.measured:
        faults.add("is required: a calibration needs a series to fit to.", "measured")
    elif not any(scenario.weights.get(column, 1) for column in scenario.measured):
        faults.add("are all 0, which leaves nothing to fit to.", "weights")
    for key in ("weights", "misfit"):
        for column in getattr(scenario, key):
            if column not in scenario.measured:
                faults.add(f"is not under measured; {suggest(column, scenario.measured)}", key, column)


def _check_validation(scenario: Scenario, zone: str) -> None:
    if scenario.validation is None:
        return
    is_apart = kept_apart(scenario, scenario.clock(zone))
    if not is_apart.any():
        raise refusal(f"holds no step of the scenario, which runs from {scenario.start} to {scenario.end}.")
    if is_apart.all():
        raise refusal("covers the whole period, which leaves no step to fit to.")
