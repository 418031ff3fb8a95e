"""A scenario's own changes to its system."""

from simulation.engine.scenario_part import ScenarioPart


class WhatIfKeys(ScenarioPart):
    pass
