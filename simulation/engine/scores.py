"""How well a simulated series fits a measured one."""

import math
from typing import TypedDict

import numpy as np

from hydrology.engine.kernel.records import Floats


class Scores(TypedDict):
    """A score that the data leave undefined is None."""

    n: int
    bias: float | None
    mae: float | None
    rmse: float | None
    nse: float | None
    kge: float | None
    mape_percent: float | None


def score(simulated: Floats, measured: Floats) -> Scores:
    """Gaps are left out, and from the MAPE also measured zeros. The bias is simulated less measured."""
    known = np.isfinite(simulated) & np.isfinite(measured)
    simulated, measured = simulated[known], measured[known]
    if not known.any():
        return Scores(n=0, bias=None, mae=None, rmse=None, nse=None, kge=None, mape_percent=None)
    error, nonzero = simulated - measured, measured != 0
    squared = float(np.mean(error**2))
    return Scores(
        n=len(error),
        bias=float(error.mean()),
        mae=float(np.abs(error).mean()),
        rmse=math.sqrt(squared),
        nse=1 - squared / float(measured.var()) if varies(measured) else None,
        kge=_kling_gupta(simulated, measured),
        mape_percent=100 * float(np.abs(error[nonzero] / measured[nonzero]).mean()) if nonzero.any() else None,
    )


def varies(values: Floats) -> bool:
    return bool(np.ptp(values) > 1e-12 * np.abs(values).max())


def _kling_gupta(simulated: Floats, measured: Floats) -> float | None:
    """The efficiency of Gupta et al. (2009): from the correlation and the ratios of spread and of mean."""
    if not (varies(simulated) and varies(measured) and measured.mean() != 0):
        return None
    correlation = np.corrcoef(simulated, measured)[0, 1]
    return 1 - math.hypot(correlation - 1, simulated.std() / measured.std() - 1, simulated.mean() / measured.mean() - 1)
