"""A scenario's keys for ensemble."""

from simulation.engine.scenario_part import ScenarioPart


class EnsembleKeys(ScenarioPart):
    @property
    def has_members(self) -> bool:
        return self.task == "ensemble"
