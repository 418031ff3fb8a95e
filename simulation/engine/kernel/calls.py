"""Calls: how much must leave a place so that a claim further down can be met."""

from hydrology.engine.kernel.claims import claimed
from hydrology.engine.kernel.curves import between
from hydrology.engine.kernel.jit import compiled
from hydrology.engine.kernel.records import NONE
from simulation.engine.kernel.layout import SETTLED, ClaimLinks, Kind, Network, Place
from simulation.engine.kernel.rivers import arriving


@compiled
def renew_calls(network: Network, place: Place, step: int, follow: float) -> bool:
    """Work a place's calls out from the latest flows. True if one has changed."""
    changed = False
    for index in range(place.first_claim, place.end_claim):
        claim, links = network.claims[index], network.claim_links[index]
        if links.output == NONE:
            called_m3s = _call(network, links, step)
            if abs(called_m3s - claim.wanted_m3s) > 0.1 * SETTLED * max(called_m3s, 1.0):
                claim.wanted_m3s, changed = between(claim.wanted_m3s, called_m3s, follow), True
    return changed


@compiled
def _call(network: Network, links: ClaimLinks, step: int) -> float:
    """Going upstream, each place adds what its senior claims take, and gives what else it has."""
    needed_m3s = float(network.inputs[links.wanted_row, step])
    if needed_m3s <= 0.0:
        return 0.0
    for hop in network.hops[links.first_hop : links.end_hop]:
        place, withdraws = network.places[hop.place], hop.claim != NONE and network.claims[hop.claim].withdraws
        claims = network.claims[place.first_claim : place.end_claim]
        taken_m3s, passing_m3s = claimed(claims, links.claimant_priority, hop.claim - place.first_claim)
        entering_m3s = taken_m3s + (needed_m3s + passing_m3s if withdraws else max(needed_m3s, passing_m3s))
        at_hand_m3s = arriving(network, place, step) - network.ways[hop.way].flow_m3s
        for at in range(hop.juniors, hop.juniors + hop.junior_count):
            junior = int(network.tables[at])
            at_hand_m3s += network.claims[junior].served_m3s * (1.0 - network.claim_links[junior].return_share)
        if place.kind == Kind.POOL:
            at_hand_m3s += network.pool_links[place.index].spare_m3s - network.pools[place.index].inflow_m3s
        needed_m3s = entering_m3s - at_hand_m3s
        if needed_m3s <= 0.0:
            return 0.0
    return needed_m3s
