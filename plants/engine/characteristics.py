"""The tables that describe a turbine and a generator (Vukosavić et al., sections 2.2 and 2.3)."""

from abc import abstractmethod
from collections.abc import Mapping
from functools import cached_property
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from hydrology.engine.dated_tables import Dated
from hydrology.engine.faults import refusal
from hydrology.engine.schema import Number
from hydrology.engine.tables import Curve
from hydrology.formats.curve_sheets import Shape, Understanding
from plants.engine.chart_forms import over_discharge
from plants.engine.grid import ANY_DISCHARGE_M3S, Grid
from plants.engine.hill_chart import Plane, grid_chart
from plants.engine.kernel.layout import Surface
from plants.engine.kernel.turbine import WATER_WEIGHT_MN_M3

_ENDS = np.array([0.0, 1.0])


class Turbine(Dated):
    """A unit never runs outside its turbine's table."""

    beyond: Literal["error"] = "error"

    @cached_property
    def grid(self) -> Grid:
        return self.make_grid()

    @abstractmethod
    def make_grid(self) -> Grid:
        """Check the rows, and grid them."""

    def check(self) -> None:
        super().check()
        _ = self.grid

    def _require_possible(self, power_mw: ArrayLike, head_m: ArrayLike, discharge_m3s: ArrayLike) -> None:
        efficiencies = np.asarray(power_mw) / (WATER_WEIGHT_MN_M3 * np.asarray(head_m) * np.asarray(discharge_m3s))
        for row in np.flatnonzero(efficiencies > 1 + 1e-9)[:1]:
            raise refusal(
                f"makes an efficiency of {efficiencies[row]:.3g}: more power than the water has. Check the units.",
                spot=self.spot(int(row)),
            )

    def _chart(self, column: str, surface: Surface, over_gross_head: bool = False, plane: Plane = "discharge") -> Grid:
        points = list(zip(*(self.columns[name] for name in ("head_m", "discharge_m3s", column)), strict=True))
        first_rows: dict[tuple[float, float], int] = {}
        for row, (head, discharge, value) in enumerate(points):
            first = first_rows.setdefault((head, discharge), row)
            if points[first][2] != value:
                raise refusal(f"gives the point of {self.spot(first)} another {column}.", spot=self.spot(row))
        return grid_chart(frozenset(points), surface, over_gross_head, plane)


class EfficiencyTable(Turbine):
    """Efficiency over discharge (figure 8); with heads, a hill chart (figure 6)."""

    head_m: list[Number] | None = None
    discharge_m3s: list[Number]
    efficiency: list[Number]
    gridded_over: Plane = "discharge"

    @classmethod
    def shape(cls) -> Shape:
        axes = [("head_m", "discharge_m3s", "power_mw"), ("head_m", "discharge_m3s"), ("head_m", "power_mw")]
        return Shape(tuple((*own, "efficiency") for own in [*axes, ("n11", "q11"), ("discharge_m3s",)]))

    @classmethod
    def understand(cls, data: Mapping[str, Any], files: Any, seen: Understanding) -> dict[str, Any]:
        return over_discharge(super().understand(data, files, seen), seen.notes)

    @property
    def doubts(self) -> list[str]:
        if self.grid.folded_share < 0.01:
            return []
        return [
            f"over {self.grid.folded_share:.0%} of the chart more power takes less water, so that part is left out; "
            "is its axis of power really discharge?"
        ]

    def make_grid(self) -> Grid:
        self.require_within("discharge_m3s", 0)
        self.require_within("efficiency", 0, 1)
        if max(self.efficiency) == 0:
            raise refusal("efficiency is 0 in every row.")
        if self.head_m is not None:
            self.require_within("head_m", 0, open_low=True)
            if self.gridded_over == "power":
                self.require_within("efficiency", 0, 1, open_low=True)
            return self._chart("efficiency", Surface.EFFICIENCY, plane=self.gridded_over)
        self.put_in_rising_order("discharge_m3s")
        self.require_rising("discharge_m3s")
        return Grid.of_curve(np.array(self.discharge_m3s), np.array(self.efficiency))


class PowerChart(Turbine):
    """The turbine's power over head and discharge (figure 7)."""

    head_m: list[Number]
    discharge_m3s: list[Number]
    power_mw: list[Number]
    head: Literal["net", "gross"] = "net"

    def make_grid(self) -> Grid:
        self.require_within("head_m", 0, open_low=True)
        self.require_within("discharge_m3s", 0, open_low=True)
        self.require_within("power_mw", 0)
        self._require_possible(self.power_mw, self.head_m, self.discharge_m3s)
        return self._chart("power_mw", Surface.POWER, self.head == "gross")


class SpecificConsumption(Turbine):
    """Water for each kWh at the generator's terminals, over gross head (figure 9)."""

    gross_head_m: list[Number]
    specific_consumption_m3_kwh: list[Number]

    def make_grid(self) -> Grid:
        self.put_in_rising_order("gross_head_m")
        self.require_within("gross_head_m", 0, open_low=True)
        self.require_rising("gross_head_m")
        self.require_within("specific_consumption_m3_kwh", 0, open_low=True)
        heads, consumption = np.array(self.gross_head_m), np.array(self.specific_consumption_m3_kwh)
        self._require_possible(3.6, heads, consumption)
        ends = np.zeros(len(heads)), np.full(len(heads), ANY_DISCHARGE_M3S)
        return Grid(Surface.CONSUMPTION, heads, *ends, _ENDS, np.tile(consumption[:, None], 2), over_gross_head=True)


class OptimumAndMaximum(Turbine):
    """The two regimes of figure 10. Between them discharge is linear in power (eq. 11); below them nothing is known."""

    head_m: list[Number]
    optimum_discharge_m3s: list[Number]
    optimum_power_mw: list[Number]
    max_discharge_m3s: list[Number]
    max_power_mw: list[Number]
    head: Literal["net", "gross"] = "net"

    def make_grid(self) -> Grid:
        self.put_in_rising_order("head_m")
        for column in self.columns:
            self.require_within(column, 0, open_low=True)
        self.require_rising("head_m")
        heads, optimum_m3s, optimum_mw, max_m3s, max_mw = (np.array(values) for values in self.columns.values())
        coincide = (max_m3s == optimum_m3s) & (max_mw == optimum_mw)
        for row in np.flatnonzero(((max_m3s <= optimum_m3s) | (max_mw <= optimum_mw)) & ~coincide)[:1]:
            raise refusal("the maximum must lie above the optimum in discharge and power.", spot=self.spot(int(row)))
        self._require_possible(optimum_mw, heads, optimum_m3s)
        self._require_possible(max_mw, heads, max_m3s)
        powers = np.column_stack([optimum_mw, max_mw])
        return Grid(Surface.POWER, heads, optimum_m3s, max_m3s, _ENDS, powers, self.head == "gross", optimum_m3s)


class GeneratorCurve(Curve):
    """Efficiency over the power at the terminals (figure 12)."""

    power_mw: list[Number]
    efficiency: list[Number]
    beyond: Literal["error", "hold"] = "hold"

    def check(self) -> None:
        super().check()
        self.require_within("power_mw", 0)
        self.require_within("efficiency", 0, 1, open_low=True)
        shaft_mw = np.array(self.power_mw) / np.array(self.efficiency)
        for row in np.flatnonzero(np.diff(shaft_mw) <= 0)[:1]:
            raise refusal(
                "efficiency rises so fast that more output would need less power from the turbine.",
                spot=self.spot(int(row) + 1),
            )


class ReactiveByPower(Curve):
    """A line of the generator's capability chart, such as the limit of its excitation."""

    power_mw: list[Number]
    reactive_mvar: list[Number]
    beyond: Literal["error", "hold"] = "hold"

    def check(self) -> None:
        super().check()
        self.require_within("power_mw", 0)
        self.require_within("reactive_mvar", 0)


class _LimitByHead(Curve):
    """It is never extended: that could take a unit past any rating, or below zero."""

    head_m: list[Number]
    beyond: Literal["error", "hold"] = "hold"

    def check(self) -> None:
        super().check()
        self.require_within(self.column_names()[1], 0)


class DischargeByHead(_LimitByHead):
    discharge_m3s: list[Number]


class PowerByHead(_LimitByHead):
    power_mw: list[Number]
