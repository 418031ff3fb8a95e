"""The reactive power that a generator has to spare (Awasthi et al., figure 6)."""

import numpy as np

from hydrology.engine.kernel.records import Floats
from plants.engine.characteristics import ReactiveByPower


def spare_mvar(rated_mva: float, power_mw: Floats, limit: ReactiveByPower | float | None) -> Floats:
    """What the stator's rating leaves beside the active power, within a limit such as that of the excitation."""
    by_stator_mvar = np.sqrt(np.maximum(rated_mva**2 - power_mw**2, 0.0))
    if isinstance(limit, ReactiveByPower):
        return np.minimum(by_stator_mvar, np.interp(power_mw, limit.xs, limit.ys))
    return by_stator_mvar if limit is None else np.minimum(by_stator_mvar, limit)
