"""The spec of a reach, and each way of routing as the delay and the cells that the kernel knows."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import ConfigDict, Field, Tag

from hydrology.engine.clock import HOUR_S
from hydrology.engine.faults import refusal, suggest
from hydrology.engine.kernel.records import Floats
from hydrology.engine.saint_venant import SaintVenant
from hydrology.engine.schema import Amount, Name, Number, Positive, Spec, either, keys_of
from hydrology.engine.sections import Friction, Section, Trapezoid
from hydrology.engine.tables import Curve

MOST_CELLS = 10_000
USUAL_DX_M = 2000.0
_LEAST_TRAVEL_S = 1.0

Hours = Annotated[Amount, Field(le=100_000)]


@dataclass(frozen=True)
class Channel:
    """A delay, and then like cells. Each cell's V and E are tabulated over its flow (see kernel/routing.py)."""

    lag_s: float
    cell_count: int = 0
    flows_m3s: Floats = field(default_factory=lambda: np.array([0.0, 1.0]))
    volumes_m3: Floats = field(default_factory=lambda: np.zeros(2))
    spreads_s: Floats = field(default_factory=lambda: np.zeros(2))


class Lag(Spec):
    method: Literal["lag"]
    lag_h: Hours

    def channel(self, step_s: float) -> Channel:
        return Channel(self.lag_h * HOUR_S)

    @property
    def travel_s(self) -> float:
        return self.lag_h * HOUR_S


class Muskingum(Spec):
    method: Literal["muskingum"]
    k_h: Hours
    x: Annotated[Amount, Field(le=0.5)]
    plain: bool = False  # keep the recurrence as it is, even at a step shorter than 2KX

    def would_dip(self, step_s: float) -> bool:
        return step_s < 2 * self.k_h * HOUR_S * self.x * (1 - 1e-12)

    def channel(self, step_s: float) -> Channel:
        """Where the step is shorter than 2KX, part of K becomes a pure delay.

        The rest, K', is the longest that the step allows. A wave's travel time K and its spread K²(1 - 2X) are kept.
        """
        k_s = cell_s = self.k_h * HOUR_S
        spread_s = k_s * (1 - 2 * self.x)
        if self.would_dip(step_s) and not self.plain:
            cell_s = step_s / 2 + math.sqrt(step_s**2 / 4 + k_s * spread_s)
            spread_s = cell_s - step_s
        if k_s < _LEAST_TRAVEL_S:
            return Channel(k_s)
        return Channel(k_s - cell_s, 1, volumes_m3=np.array([0.0, cell_s]), spreads_s=np.full(2, spread_s))

    @property
    def travel_s(self) -> float:
        return self.k_h * HOUR_S


class Celerity(Curve):
    """The speed of a flood wave, dQ/dA."""

    discharge_m3s: list[Number]
    celerity_m_s: list[Number]
    beyond: Literal["error", "hold"] = "hold"

    def check(self) -> None:
        super().check()
        self.require_within("discharge_m3s", 0)
        self.require_within("celerity_m_s", 0, 100, open_low=True)


class MuskingumCunge(Friction):
    """The channel is a trapezoid written in place, a `section`, or a table of `celerity` with the water's width."""

    method: Literal["muskingum_cunge"]
    length_m: Annotated[Positive, Field(ge=1)]
    dx_m: Annotated[Positive, Field(ge=1)] | None = None
    width_m: Amount | None = None
    side_slope: Amount | None = None
    section: Section | None = None
    celerity: Celerity | None = None

    def check(self) -> None:
        if self.celerity:
            self._refuse_beside("celerity", "section", "side_slope", "manning_n", "chezy_c")
            if not self.width_m:
                raise refusal("is required beside celerity, and must be above 0.", "width_m")
        elif self.section:
            self._refuse_beside("section", "width_m", "side_slope")
        elif not (self.width_m or (self.width_m == 0 and self.side_slope)):
            raise refusal("needs the channel: width_m with side_slope, a section, or celerity with width_m.")
        if not self.celerity:
            self.require_roughness()
        if self.cell_count > MOST_CELLS:
            raise refusal(f"cuts the reach into {self.cell_count:,} cells; at most {MOST_CELLS:,} can be run.", "dx_m")

    def _refuse_beside(self, given: str, *others: str) -> None:
        for key in others:
            if getattr(self, key) is not None:
                raise refusal(f"has no use beside {given}; leave one of them out.", key)

    @property
    def cell_count(self) -> int:
        return math.ceil(self.length_m / (self.dx_m or USUAL_DX_M) - 1e-9)

    @cached_property
    def _hydraulics(self) -> tuple[Floats, Floats, Floats, Floats | float]:
        """Discharges from zero up, with their areas, celerities and widths."""
        if self.celerity:
            flows_m3s = np.union1d([0.0, *self.celerity.xs], np.geomspace(1e-3, 1e6, 600))
            flows_m3s = flows_m3s[np.diff(flows_m3s, prepend=-1.0) > 1e-9 * flows_m3s]
            middles_m_s = np.interp((flows_m3s[:-1] + flows_m3s[1:]) / 2, self.celerity.xs, self.celerity.ys)
            areas_m2 = np.append(0.0, np.cumsum(np.diff(flows_m3s) / middles_m_s))
            return flows_m3s, areas_m2, np.interp(flows_m3s, self.celerity.xs, self.celerity.ys), self.width_m or 0.0
        flow = self.uniform_flow(self.section or Trapezoid(width_m=self.width_m, side_slope=self.side_slope or 0.0))
        return flow.discharge_m3s, flow.area_m2, np.gradient(flow.discharge_m3s, flow.area_m2), flow.width_m

    def channel(self, step_s: float) -> Channel:
        flows_m3s, areas_m2, celerities_m_s, widths_m = self._hydraulics
        spreads_s = flows_m3s / (widths_m * self.slope * celerities_m_s**2)
        return Channel(0.0, self.cell_count, flows_m3s, areas_m2 * (self.length_m / self.cell_count), spreads_s)

    def travel_at_s(self, discharge_m3s: float) -> float:
        flows_m3s, _, celerities_m_s, _ = self._hydraulics
        return self.length_m / float(np.interp(discharge_m3s, flows_m3s, celerities_m_s))

    @property
    def discharge_range_m3s(self) -> tuple[float, float]:
        """The flows that the table or the survey covers."""
        if self.celerity:
            return self.celerity.xs[0], self.celerity.xs[-1]
        if not self.section:
            return 0.0, math.inf
        flow = self.uniform_flow(self.section)
        return 0.0, float(np.interp(self.section.top_m, flow.level_m, flow.discharge_m3s))


METHODS = ("lag", "muskingum", "muskingum_cunge", "saint_venant")


class _UnknownMethod(Spec):
    @classmethod
    def prepare(cls, data: Any, context: Any) -> Any:
        if "method" not in keys_of(data):
            raise refusal("needs a method, as in {method: lag, lag_h: 2}.")
        raise refusal(f"there is no method {data['method']}; {suggest(str(data['method']), METHODS)}", "method")


def _method(value: Any) -> str:
    method = keys_of(value).get("method")
    return method if method in METHODS else "unknown"


Routing = Annotated[
    Annotated[Lag, Tag("<lag>")]
    | Annotated[Muskingum, Tag("<muskingum>")]
    | Annotated[MuskingumCunge, Tag("<muskingum_cunge>")]
    | Annotated[SaintVenant, Tag("<saint_venant>")]
    | Annotated[_UnknownMethod, Tag("<unknown>")],
    either(_method),
]


class Reach(Spec):
    model_config = ConfigDict(serialize_by_alias=True)

    source: Name = Field(alias="from")
    to: Name | None = None
    routing: Routing

    def channel(self, step_s: float) -> Channel:
        assert not isinstance(self.routing, _UnknownMethod | SaintVenant)
        return self.routing.channel(step_s)

    def travel_s(self, discharge_m3s: float) -> float:
        """How long a wave on this flow takes to pass."""
        assert not isinstance(self.routing, _UnknownMethod)
        routing = self.routing
        if isinstance(routing, SaintVenant):
            return 0.0  # Its waves have no speed of their own: that depends on the levels.
        return routing.travel_at_s(discharge_m3s) if isinstance(routing, MuskingumCunge) else routing.travel_s
