"""Sets of units. Like units can stand in for each other, so a set is known by its code: how many of each kind run."""

import math

from hydrology.engine.kernel.jit import compiled
from hydrology.engine.kernel.records import NONE, Floats, Records
from plants.engine.kernel.dispatch.workspace import has
from plants.engine.kernel.layout import Outlook, Unit


@compiled
def code_of(units: Records[Unit], members: int) -> int:
    code = 0
    for index in range(len(units)):
        code += units[index].group_stride * has(members, index)
    return code


@compiled
def planned_set(units: Records[Unit], turn: int) -> int:
    members = 0
    for index in range(len(units)):
        members |= int(has(units[index].plan, turn)) << index
    return members


@compiled
def orders_at(units: Records[Unit], outlook: Outlook, step: int) -> tuple[int, int]:
    """The units that must run in a step, and those that are out of service."""
    must = barred = 0
    for index in range(len(units)):
        barred |= int(outlook.inputs[units[index].outage_row, step] != 0.0) << index
        must |= int(outlook.inputs[units[index].must_run_row, step] != 0.0) << index
    return must & ~barred, barred


@compiled
def locked_at(ready_s: Floats, time_s: float) -> int:
    """The units that have not yet run or rested for their minimum time."""
    locked = 0
    for index in range(len(ready_s)):
        locked |= int(ready_s[index] > time_s) << index
    return locked


@compiled
def members_for(units: Records[Unit], code: int, ran: int, must: int, barred: int, ready_s: Floats) -> int:
    """The set of a code that is nearest to the one that `ran`; NONE if there are too few units in service.

    The units that must run come first, then those that are running. The first to stop or start is the one that has
    been free to for longest.
    """
    members = 0
    for leader in range(len(units)):
        if units[leader].group_leader != leader:
            continue
        for _ in range(code // units[leader].group_stride % (units[leader].group_size + 1)):
            chosen, best = NONE, (-1, -math.inf)
            for index in range(leader, len(units)):
                if units[index].group_leader == leader and not has(members | barred, index):
                    claim = (
                        2 * has(must, index) + has(ran, index),
                        ready_s[index] if has(ran, index) else -ready_s[index],
                    )
                    if claim > best:
                        chosen, best = index, claim
            if chosen == NONE:
                return NONE
            members |= 1 << chosen
    return members
