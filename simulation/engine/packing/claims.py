"""Users and guaranteed flows, and the calls by which places upstream keep water for them.

A claim makes a call at every node upstream that has a junior user, as far as the next reservoir or split. A user who is
supplied by a reservoir makes one at every reservoir on the way from there too.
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

GUARANTEED = 0
"""The priority of a guaranteed flow."""


def guarantee_of(place: str) -> str:
    """The key, among the outputs, of what a place's guaranteed flow lacks."""
    return f"{place}..guarantee"


@dataclass(eq=False)
class _Claim:
    place: str
    priority: int
    series: KeyPath
    user: str | None = None
    river: list[str] = field(default_factory=list)  # of a call: the places from the claimant's up to its own
    own: dict[str, "_Claim"] = field(default_factory=dict)  # the claimant's claim and calls, by place


class ClaimPlan:
    def __init__(self, inputs: Inputs) -> None:
        self.inputs, self.topology, users = inputs, inputs.topology, inputs.elements.users
        guarantees = (path for path in inputs.series if path[0] == "guaranteed_flow_m3s")
        claims = [_Claim(str(path[1]), GUARANTEED, path) for path in guarantees]
        claims += [_Claim(user.source, user.priority, ("demand_m3s", name), name) for name, user in users.items()]
        self.claims = claims + [call for claim in claims for call in self._calls(claim)]

    @property
    def counts(self) -> dict[str, int]:
        return {"claims": len(self.claims), "hops": sum(len(claim.river[1:]) for claim in self.claims)}

    def _calls(self, claim: _Claim) -> Iterator[_Claim]:
        topology, elements = self.topology, self.inputs.elements
        supplier = elements.users[claim.user].supplied_by if claim.user else None
        supply = topology.river_between(supplier, claim.place) if supplier in elements.reservoirs else []
        own, rivers = {claim.place: claim}, [[claim.place]]
        while rivers:
            river = rivers.pop()
            for name in (link.source for link in topology.links_to[river[-1]] if link.kind == "river"):
                if name in elements.reservoirs and name not in supply:
                    continue
                rivers.append([*river, name])
                has_junior = any(elements.users[user].priority > claim.priority for user in topology.users_at[name])
                if has_junior or name in elements.reservoirs:
                    own[name] = _Claim(name, claim.priority, claim.series, river=rivers[-1], own=own)
                    yield own[name]

    def pack(self, arrays: Arrays) -> None:
        network = arrays.network
        self.claims.sort(key=lambda claim: (arrays.places[claim.place], claim.priority))
        numbers: dict[_Claim | None, int] = {claim: at for at, claim in enumerate(self.claims)}
        for at, claim in enumerate(self.claims):
            place, record, links = (
                network.places[arrays.places[claim.place]],
                network.claims[at],
                network.claim_links[at],
            )
            place.first_claim, place.end_claim = at if place.end_claim == 0 else place.first_claim, at + 1
            record.priority, record.withdraws = claim.priority, claim.user is not None
            links.return_way = arrays.ways.get(("return", claim.user or ""), NONE)
            links.return_share = self.inputs.elements.users[claim.user].return_share if claim.user else 0.0
            arrays.coupled |= bool(claim.river) or (not claim.user and claim.place in arrays.pools)
            if not claim.river:
                links.wanted_row = arrays.series_row(claim.series)
                links.output = arrays.add_outputs(claim.user or guarantee_of(claim.place), 1)
                continue
            links.wanted_row, links.output = arrays.add_row(self._wanted_on_arrival(arrays, claim)), NONE
            links.first_hop, links.end_hop = arrays.take("hops", len(claim.river) - 1)
            for hop, name, upper in zip(network.hops[links.first_hop :], claim.river, claim.river[1:], strict=False):
                hop.place, hop.way = arrays.places[name], arrays.ways["river", upper]
                hop.claim = numbers.get(claim.own.get(name), NONE)

    def _wanted_on_arrival(self, arrays: Arrays, call: _Claim) -> Floats:
        """What the claimant will want when water that leaves now has come through the reaches on the way."""
        wanted_m3s, edges, reaches = (
            self.inputs.series[call.series],
            self.inputs.clock.edges,
            self.inputs.elements.reaches,
        )
        flow_m3s = max(float(wanted_m3s.max()), 1.0)
        lead_s = round(sum(reaches[name].travel_s(flow_m3s) for name in call.river if name in reaches))
        held = Trace(np.append(edges, edges[-1] + lead_s + 1), np.append(wanted_m3s, wanted_m3s[-1]), FLOW, "UTC")
        return held.over(arrays.timeline.edges + lead_s)
