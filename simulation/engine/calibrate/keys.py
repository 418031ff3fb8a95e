"""A scenario's keys for calibrate."""

from simulation.engine.scenario_part import ScenarioPart


class CalibrationKeys(ScenarioPart):
    pass
