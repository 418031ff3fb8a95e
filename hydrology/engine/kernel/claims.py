"""Sharing the water at a reservoir or node among those who claim it, by priority."""

from hydrology.engine.kernel.curves import clamp
from hydrology.engine.kernel.jit import compiled
from hydrology.engine.kernel.records import Records


class Claim:
    """A withdrawal takes water away. Any other claim is that so much flows on, and the same water meets all such."""

    priority: int  # the lowest number is served first
    withdraws: bool
    wanted_m3s: float
    served_m3s: float


@compiled
def claimed(claims: Records[Claim], priority: int, but: int) -> tuple[float, float]:
    """What the claims up to `priority`, other than the one at `but`, want taken and want left to flow on."""
    taken_m3s = passing_m3s = 0.0
    for index in range(len(claims)):
        claim = claims[index]
        if claim.priority <= priority and index != but:
            if claim.withdraws:
                taken_m3s += claim.wanted_m3s
            else:
                passing_m3s = max(passing_m3s, claim.wanted_m3s)
    return taken_m3s, passing_m3s


@compiled
def serve(claims: Records[Claim], water_m3s: float, passes_anyway_m3s: float) -> tuple[float, float]:
    """Serve claims that stand in order of priority; equals get the same share of what they want.

    Returns what is taken, and what is kept back to flow on, which counts `passes_anyway_m3s` in.
    """
    taken_m3s = passing_m3s = 0.0
    first = 0
    while first < len(claims):
        end, wanted_m3s, onward_m3s = first, 0.0, passing_m3s
        while end < len(claims) and claims[end].priority == claims[first].priority:
            if claims[end].withdraws:
                wanted_m3s += claims[end].wanted_m3s
            else:
                onward_m3s = max(onward_m3s, claims[end].wanted_m3s)
            end += 1
        kept_m3s = max(passing_m3s - passes_anyway_m3s, 0.0)
        more_m3s = max(onward_m3s - passes_anyway_m3s, 0.0) - kept_m3s
        left_m3s = water_m3s - taken_m3s - kept_m3s
        share = clamp(left_m3s / (wanted_m3s + more_m3s), 0.0, 1.0) if wanted_m3s + more_m3s > 0.0 else 1.0
        for claim in claims[first:end]:
            claim.served_m3s = share * claim.wanted_m3s
        taken_m3s += share * wanted_m3s
        passing_m3s = onward_m3s - (1.0 - share) * more_m3s
        first = end
    return taken_m3s, passing_m3s
