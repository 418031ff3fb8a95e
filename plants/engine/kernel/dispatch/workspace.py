"""The records in which the dispatcher works during one call. A set of units is a number with a bit for each."""

from typing import NamedTuple

from hydrology.engine.kernel.jit import compiled
from hydrology.engine.kernel.records import Floats, Records

MOST_POINTS = 112
MOST_DEPTH = 96
PRICES = 32
MOST_SETS = 64

GAIN = 1e-6
"""A loading is worth looking for if it may be better by this share."""


class Point:
    """A unit's load, on its curve at frozen heads."""

    discharge_m3s: float
    power_mw: float  # -inf in a forbidden zone
    hull_mw: float  # on the least concave curve above the points that are still open
    slope: float  # of that curve, up to the next point
    corner_before: int


class Span:
    """The first and last point that are open to a unit."""

    low: int
    high: int


class Lane:
    """A unit, with the heads frozen but for the losses that are its own."""

    is_member: bool
    own_k_s2m5: float  # of the conduits that feed it alone
    open_head_m: float  # its net head without their loss
    frozen_m3s: float
    first: int  # its points
    count: int
    twin: int  # the first member with the same curve, which may be itself
    trunk: int  # its uppermost branch, or NONE
    most_mw: float

    # The allocation under way.
    low: int
    high: int
    at: int
    share: float  # of the way to the next point
    marginal: float

    # Its outcomes, as points and shares of the way to the next.
    best: float
    above: float
    below: float


class Branch:
    """A conduit that some of the units share. A flow Q costs them weight·Q·(Q² - frozen²) of their frozen power."""

    weight: float
    frozen_m3s: float
    discharge_m3s: float


class Candidate:
    members: int
    promise_mw: float  # no loading of it gives more power from the flow of the best so far
    rank_mw: float


class Search:
    # What is asked.
    must: int
    barred: int
    reserve_mw: float

    # The best trial so far, judged in this order.
    unmet: int  # units that must run and do not
    miss: float
    lack_mw: float  # of the reserve
    cost: float  # the discharge for a power, or the negative power for a discharge
    above: float  # the least load above the demand that any trial gave

    marginal: float  # MW for one more m³/s, in the last allocation
    candidate_count: int
    tried_count: int


class Work(NamedTuple):
    search: Search
    lanes: Records[Lane]
    points: Records[Point]
    spans: Records[Span]  # a row for each open node of the allocation
    branches: Records[Branch]
    candidates: Records[Candidate]  # those that are listed, then those that were tried
    profits: Floats  # by kind, unit and price


@compiled
def has(members: int, index: int) -> bool:
    return (members >> index) & 1 == 1


@compiled
def size(members: int) -> int:
    count = 0
    while members:
        members, count = members & (members - 1), count + 1
    return count
