"""Powers that a plant cannot give, below its least load or in a forbidden zone, moved to the nearest that it can."""

import numpy as np

from hydrology.engine.kernel.records import Floats
from simulation.engine.hydraulics.plans.bench import Orders
from simulation.engine.hydraulics.plans.setting import Setting
from simulation.engine.optimise.linear.expression import Marks

_CLEARANCE = 0.01
"""As a share of the power, kept from the edge of a gap, which moves with the head."""

_HALVINGS = 12
_FAR = 100.0
"""Times its size, a bound that binds no plant. With it all programs are of one build."""


class Rounding:
    """It remembers to which side of a gap each power went, so that the next programs stay there."""

    def __init__(self, setting: Setting) -> None:
        self.setting = setting
        self.forget()

    def forget(self) -> None:
        count = len(self.setting.problem.hours)
        self.least_mw = {key: np.full(count, -_FAR * mw) for key, mw in self.setting.size_mw.items()}
        self.most_mw = {key: np.full(count, _FAR * mw) for key, mw in self.setting.size_mw.items()}

    def rounded(self, power_mw: Orders, heads_m: Orders) -> Orders:
        """What one step gains or loses by it, the next gap makes up."""
        done_mw, tops_mw = self._done_mw(power_mw, heads_m), self._tops_mw(power_mw, heads_m)
        gaps = {
            key: _is_short(done_mw[key], mw) & _is_short(done_mw[key], tops_mw[key]) for key, mw in power_mw.items()
        }
        if not any(own.any() for own in gaps.values()):
            return power_mw
        beyond_mw, found = self._beyond_mw(power_mw, tops_mw, heads_m), {key: mw.copy() for key, mw in power_mw.items()}
        for key, own in found.items():
            owed_mw = 0.0
            for step in np.flatnonzero(gaps[key]):
                wanted_mw, far_mw = (
                    own[step] + owed_mw,
                    min(beyond_mw[key][step] * (1 + _CLEARANCE), tops_mw[key][step], key=abs),
                )
                sides_mw = sorted([done_mw[key][step] * (1 - _CLEARANCE), far_mw])
                goes_up = wanted_mw > np.mean(sides_mw)
                own[step] = (self.least_mw if goes_up else self.most_mw)[key][step] = sides_mw[int(goes_up)]
                owed_mw = wanted_mw - own[step]
        return found

    def _done_mw(self, power_mw: Orders, heads_m: Orders) -> Orders:
        return {key: outcome.power_mw for key, outcome in self.setting.bench.run(power_mw, heads_m).items()}

    def _tops_mw(self, power_mw: Orders, heads_m: Orders) -> Orders:
        """The most in the direction of each order."""
        turbines_mw, pumps_mw = (self.setting.bench.most_mw(heads_m, sign) for sign in (1.0, -1.0))
        return {key: np.where(mw < 0, pumps_mw[key], turbines_mw[key]) for key, mw in power_mw.items()}

    def _beyond_mw(self, power_mw: Orders, tops_mw: Orders, heads_m: Orders) -> Orders:
        """A plant gives the most that it can of an order, so this is the least order of which it gives more."""
        near_mw, far_mw = dict(power_mw), dict(tops_mw)
        for _ in range(_HALVINGS):
            middle_mw = {key: (near_mw[key] + far_mw[key]) / 2 for key in power_mw}
            for key, done_mw in self._done_mw(middle_mw, heads_m).items():
                is_beyond = np.abs(done_mw) >= np.abs(power_mw[key])
                near_mw[key] = np.where(is_beyond, near_mw[key], middle_mw[key])
                far_mw[key] = np.where(is_beyond, done_mw, far_mw[key])
        return far_mw


def _is_short(done_mw: Floats, wanted_mw: Floats) -> Marks:
    return np.asarray(np.abs(done_mw) < np.abs(wanted_mw) * (1 - 1e-6))
