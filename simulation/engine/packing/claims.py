"""Users and guaranteed flows, and the calls by which places upstream keep water for them.

A claim makes a call on every junior user at a node upstream, as far as the next reservoir, split or unsteady
river. A user who is supplied by a reservoir makes one at every reservoir on the way from there too.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from hydrology.engine.alignment import Trace
from hydrology.engine.faults import KeyPath
from hydrology.engine.kernel.records import NONE, Floats
from hydrology.engine.measures import FLOW
from simulation.engine.arrays import Arrays
from simulation.engine.inputs import Inputs
from simulation.engine.kernel.layout import ClaimLinks


def guarantee_of(place: str) -> str:
    """The key, among the outputs, of what a place's guaranteed flow lacks."""
    return f"{place}..guarantee"


@dataclass(eq=False)
class _Claim:
    """Guaranteed flows have rank 0 and users twice their priority, which leaves room for a call just before each."""

    place: str
    rank: int
    series: KeyPath
    user: str | None = None
    claimant: "_Claim | None" = None  # of a call
    rivers: dict[str, list[str]] = field(default_factory=dict)  # for each place that it can call on, those up to it
    own: dict[str, "_Claim"] = field(default_factory=dict)  # itself and its calls of its own rank, by place


class ClaimPlan:
    def __init__(self, inputs: Inputs) -> None:
        self.inputs, self.topology = inputs, inputs.topology
        self.users = {
            name: _Claim(user.source, 2 * user.priority, ("demand_m3s", name), name)
            for name, user in inputs.elements.users.items()
        }
        claims = [_Claim(str(path[1]), 0, path) for path in inputs.series if path[0] == "guaranteed_flow_m3s"]
        claims += self.users.values()
        self.claims = claims + [call for claim in claims for call in self._calls(claim)]

    @property
    def counts(self) -> dict[str, int]:
        hops = sum(len(claim.claimant.rivers[claim.place]) - 1 for claim in self.claims if claim.claimant)
        return {"claims": len(self.claims), "hops": hops}

    def _calls(self, claim: _Claim) -> Iterator[_Claim]:
        topology, elements = self.topology, self.inputs.elements
        supplier = elements.users[claim.user].supplied_by if claim.user else None
        supply = topology.river_between(supplier, claim.place) if supplier in elements.reservoirs else []
        claim.own[claim.place], rivers = claim, [[claim.place]]
        while rivers:
            river = rivers.pop()
            for name in (link.source for link in topology.links_to[river[-1]] if link.kind == "river"):
                if (name in elements.reservoirs and name not in supply) or topology.is_unsteady(name):
                    continue
                claim.rivers[name] = [*river, name]
                rivers.append(claim.rivers[name])
                if name in elements.reservoirs:
                    claim.own[name] = _Claim(name, claim.rank, claim.series, claimant=claim)
                    yield claim.own[name]
                    continue
                ranks = {self.users[user].rank for user in topology.users_at[name]}
                yield from (_Claim(name, rank - 1, claim.series, claimant=claim) for rank in ranks if rank > claim.rank)

    def pack(self, arrays: Arrays) -> None:
        network = arrays.network
        self.claims.sort(key=lambda claim: (arrays.places[claim.place], claim.rank))
        numbers: dict[_Claim | None, int] = {claim: at for at, claim in enumerate(self.claims)}
        for at, claim in enumerate(self.claims):
            place = network.places[arrays.places[claim.place]]
            place.first_claim, place.end_claim = at if place.end_claim == 0 else place.first_claim, at + 1
            record, links = network.claims[at], network.claim_links[at]
            record.priority, record.withdraws = claim.rank, claim.user is not None
            links.return_way = arrays.ways.get(("return", claim.user or ""), NONE)
            links.return_share = self.inputs.elements.users[claim.user].return_share if claim.user else 0.0
            arrays.coupled |= claim.claimant is not None
            if claim.claimant:
                self._pack_call(arrays, links, claim, claim.claimant, numbers)
            else:
                links.wanted_row = arrays.series_row(claim.series)
                links.output = arrays.add_outputs(claim.user or guarantee_of(claim.place), 1)

    def _pack_call(
        self, arrays: Arrays, links: ClaimLinks, call: _Claim, claimant: _Claim, numbers: dict[_Claim | None, int]
    ) -> None:
        river = claimant.rivers[call.place]
        links.wanted_row, links.output = arrays.add_row(self._wanted_on_arrival(arrays, claimant, river)), NONE
        links.claimant_priority = claimant.rank
        links.first_hop, links.end_hop = arrays.take("hops", len(river) - 1)
        # Users on side rivers who are more junior than the one that is called on give way first.
        rivers = [
            (user, claimant.rivers.get(user.place, [])) for user in self.users.values() if user.rank > call.rank + 1
        ]
        for at, hop in enumerate(arrays.network.hops[links.first_hop : links.end_hop]):
            name, upper = river[at : at + 2]
            hop.place, hop.way = arrays.places[name], arrays.ways["river", upper]
            hop.claim = numbers.get(claimant.own.get(name), NONE)
            juniors = [numbers[user] for user, way in rivers if name in way[:-1] and upper not in way]
            hop.junior_count, hop.juniors = len(juniors), arrays.store.block(juniors)

    def _wanted_on_arrival(self, arrays: Arrays, claimant: _Claim, river: list[str]) -> Floats:
        """What the claimant will want when water that leaves now has come through the reaches on the way."""
        wanted_m3s, edges = self.inputs.series[claimant.series], self.inputs.clock.edges
        reaches, flow_m3s = self.inputs.elements.reaches, max(float(wanted_m3s.max()), 1.0)
        lead_s = round(sum(reaches[name].travel_s(flow_m3s) for name in river if name in reaches))
        held = Trace(np.append(edges, edges[-1] + lead_s + 1), np.append(wanted_m3s, wanted_m3s[-1]), FLOW, "UTC")
        return held.over(arrays.timeline.edges + lead_s)
