"""The blocks that a run has beyond those of every run, for its page, its report and the terminal."""

from collections.abc import Callable, Iterable

from frontend.blocks import Block, Verdict
from frontend.calibration_blocks import calibration_blocks
from frontend.daily_plan_blocks import daily_plan_blocks
from frontend.dispatch_blocks import dispatch_blocks
from frontend.ensemble_blocks import ensemble_blocks
from frontend.owner_blocks import owner_blocks
from frontend.river_blocks import river_blocks
from frontend.schedule_blocks import schedule_blocks
from frontend.tariff_blocks import tariff_blocks
from frontend.wording import verdict
from simulation.engine.results import Readable

_MAKERS: list[Callable[[Readable], Iterable[Block]]] = [
    # In the order of the page. Each gives nothing unless the summary has its key.
    calibration_blocks,
    ensemble_blocks,
    schedule_blocks,
    river_blocks,
    owner_blocks,
    daily_plan_blocks,
    tariff_blocks,
    dispatch_blocks,
]


def run_blocks(results: Readable) -> list[Block]:
    return [block for make in _MAKERS for block in make(results)]


def run_verdict(results: Readable, blocks: list[Block]) -> Verdict:
    usual = Verdict(verdict(results.groups), "warn" if results.groups else "good")
    if results.summary["status"] == "infeasible":
        usual = Verdict("No plan can meet the hard limits.", "bad")
    return next((block.verdict for block in blocks if block.verdict), usual)
