"""What both optimisers share: only a plan whose replay breaks nothing is kept, and the best of those is the answer."""

import math
import time

from hydrology.engine.faults import InputError
from simulation.engine.findings import Finding
from simulation.engine.hydraulics.plans.aims import Aim
from simulation.engine.optimise.faults_of_plan import hard_faults
from simulation.engine.optimise.keeping import Keeper
from simulation.engine.optimise.plan import Plan, Replay
from simulation.engine.watch import Watch


def faults_of(replay: Replay) -> list[Finding]:
    """What it breaks, and what it orders in vain of its gates."""
    short = [
        name
        for name, flow_m3s in replay.plan.release_m3s.items()
        if (
            (flow_m3s > replay.problem.given("release_m3s", name)) & (replay.gates_m3s(name) < flow_m3s * (1 - 1e-8))
        ).any()
    ]
    return [*hard_faults(replay), *(each for each in replay.results.summary["shortfalls"] if each["element"] in short)]


class Search(Keeper):
    def __init__(self, aim: Aim, watch: Watch, started: float) -> None:
        super().__init__(aim, watch, started)
        self.aim, self.setting = aim, aim.setting

    def replay(self, plan: Plan) -> Replay | None:
        """None if a river goes dry or supercritical. It may be called on any thread."""
        try:
            return Replay.of(self.setting.problem, plan)
        except InputError:
            return None

    def consider(self, replay: Replay | None) -> bool:
        """Returns whether it is valid."""
        self.tries += 1
        if replay is None or faults_of(replay):
            return False
        self.keep(replay)
        return True

    def share_of_time(self) -> float:
        """Of the time limit, that has gone."""
        return (time.perf_counter() - self.started) / (self.setting.problem.inputs.scenario.time_limit_s or math.inf)

    def must_stop(self, share_of_time: float = 1.0) -> bool:
        """A stage that has to leave time for another stops at a share of the limit."""
        if self.watch.wants_result():
            self.stopped = "request"
        elif is_late := self.share_of_time() >= share_of_time:
            self.stopped = "time_limit"
        return self.stopped == "request" or is_late
