"""A scenario's keys for rivers in unsteady flow."""

from simulation.engine.scenario_part import ScenarioPart


class HydraulicsKeys(ScenarioPart):
    pass
