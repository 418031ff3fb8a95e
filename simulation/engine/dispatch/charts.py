"""A plant's operating charts, computed from its units' data. Each is a table with the model file's column names."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from hydrology.engine.faults import refusal
from hydrology.engine.kernel.records import Floats
from hydrology.engine.reservoirs import PoolBelow
from plants.engine.grid import ANY_HEAD_M
from plants.engine.kernel.turbine import WATER_WEIGHT_MN_M3
from simulation.engine.dispatch.bench import Bench, Conditions, Outcome
from simulation.engine.dispatch.shares import shares_table
from simulation.engine.model import Model

Columns = dict[str, Floats]

LEVELS, HEADS, FLOWS, BANDS = 9, 13, 49, 3
_SCAN, _FINE_SCAN = 160, 24


def takes_level_below(model: Model, plant: str) -> bool:
    return isinstance(model.tailwater(model.plants[plant]), PoolBelow | None)


def usual_below_m(model: Model, plant: str) -> float | None:
    """The level below the plant that its charts assume; None where its tailwater needs none, or nothing tells it."""
    spec = model.plants[plant]
    if isinstance(tailwater := model.tailwater(spec), PoolBelow):
        pool = model.reservoirs[tailwater.reservoir]
        return round((pool.min_level_m + pool.max_level_m) / 2, 2)
    grids = [unit.grid for unit in spec.turbines.values() if unit.grid.heads_m is not ANY_HEAD_M]
    if tailwater is not None or not grids:
        return None
    pool = model.reservoirs[spec.reservoir]
    return round((pool.min_level_m + pool.max_level_m) / 2 - float(np.mean([grid.heads_m.mean() for grid in grids])), 1)


class Charts:
    """Powers are at the threshold. Those by level assume no spill, and `below_m` where the tailwater needs a level."""

    def __init__(self, model: Model, plant: str, below_m: float | None = None) -> None:
        self.bench, self.pool = Bench.of(model.topology, plant), model.reservoirs[model.plants[plant].reservoir]
        below_m = usual_below_m(model, plant) if below_m is None else below_m
        if not self.bench.plant.turbines:
            raise refusal("the plant has no turbine.")
        for key, unit in self.bench.plant.units.items():
            if not unit.has_maximum:
                raise refusal(f"the unit {key} has no end to its range; give it a max_power_mw or a max_discharge_m3s.")
        if below_m is None and self.bench.tailwater is None:
            raise refusal("the river below sets the tailwater; give the level that the charts are to assume.")
        self.below_m = below_m or 0.0

    def _at(self, level_m: Floats) -> Conditions:
        return Conditions(level_m, self.below_m)

    def _flat_out(self, bench: Bench, conditions: Conditions) -> Outcome:
        head_m = np.maximum(bench.equal_powers(0.0, conditions)["gross_head_m"], 0.0)
        bounds = np.array([unit.load_bounds for unit in bench.plant.turbines.values()])
        most_mw = np.minimum(bounds[:, 1], WATER_WEIGHT_MN_M3 * np.outer(head_m, bounds[:, 3])).sum(axis=1)
        return bench.equal_powers(1.5 * most_mw, conditions)

    @cached_property
    def levels_m(self) -> Floats:
        """Evenly over those at which a unit can run."""
        levels_m = np.linspace(self.pool.min_level_m, self.pool.max_level_m, 101)
        if not (able_m := levels_m[self._flat_out(self.bench, self._at(levels_m))["power_mw"] > 0]).size:
            raise refusal("no unit can run at any of the reservoir's levels; check the tailwater and the units' heads.")
        return np.unique(np.linspace(able_m[0], able_m[-1], LEVELS).round(3))

    @cached_property
    def _capacity(self) -> Outcome:
        return self._flat_out(self.bench, self._at(self.levels_m))

    @property
    def warnings(self) -> list[str]:
        return self._capacity.warnings

    @cached_property
    def heads_m(self) -> Floats:
        """Gross, from the lowest level at full flow to the highest at rest."""
        highest_m = self.bench.equal_powers(0.0, self._at(self.levels_m))["gross_head_m"].max()
        heads_m = np.unique(np.linspace(self._capacity["gross_head_m"].min(), highest_m, HEADS).round(3))
        return np.asarray(heads_m[self._flat_out(self.bench.by_head, Conditions(heads_m))["power_mw"] > 0])

    def units_by_power(self) -> Columns:
        """Vukosavić et al., figure 13: a `unit_choice` for Modes 2 and 3."""
        return self._unit_chart("max_power_mw", self.bench.equal_powers, self._capacity["power_mw"])

    def units_by_inflow(self) -> Columns:
        """Their figure 14: a `unit_choice` for Mode 5."""
        return self._unit_chart("max_inflow_m3s", self.bench.equal_flows, self._capacity["discharge_m3s"])

    def _unit_chart(self, column: str, run: Callable[[Floats, Conditions], Outcome], most: Floats) -> Columns:
        """For each number of units, the greatest load for which no more are best: a scan, then a finer one."""
        counts = np.arange(len(self.bench.plant.turbines) + 1)[:, None, None]

        def counted(loads: Floats) -> Floats:
            levels_m = np.broadcast_to(self.levels_m[:, None], loads.shape)
            return run(loads.ravel(), self._at(levels_m.ravel()))["units_running"].reshape(loads.shape)

        coarse = np.outer(most, np.linspace(0, 1, _SCAN + 1))
        ends = np.max(coarse * (counted(coarse) <= counts), axis=2)
        fine = np.minimum(ends[..., None] + np.outer(most / _SCAN, np.linspace(0, 1, _FINE_SCAN)), most[:, None])
        ends = np.maximum.accumulate(np.maximum(ends, np.max(fine * (counted(fine) <= counts), axis=2)))
        is_used = np.diff(ends, axis=0, prepend=0).any(axis=1)
        units, levels_m = np.meshgrid(counts.ravel()[is_used], self.levels_m, indexing="ij")
        last_digit = 10.0 ** (np.floor(np.log10(most.max())) - 4)
        loads = np.floor(ends[is_used].ravel() / last_digit + 1e-6) * last_digit
        return {"units": units.ravel() * 1.0, "level_m": levels_m.ravel(), column: loads}

    def shares(self) -> Columns:
        """Their Table 1, for Mode 4."""
        edges_m = np.linspace(self.levels_m[0], self.levels_m[-1], BANDS + 1).round(3)
        edges_m = (
            edges_m if len(np.unique(edges_m)) > BANDS else np.array([self.pool.min_level_m, self.pool.max_level_m])
        )
        return shares_table(self.bench, edges_m, self.below_m, float(self._capacity["power_mw"].max()))

    @cached_property
    def _regimes(self) -> dict[str, tuple[Floats, Floats]]:
        """The discharge and power of all the units together. Constant efficiencies have no optimum."""
        bench, conditions, found = self.bench.by_head, Conditions(self.heads_m), {}
        most = self._flat_out(bench, conditions)
        if any(unit.grid.has_optimum for unit in bench.plant.turbines.values()):
            briefly = bench.at_optimum(1e-3 * most["power_mw"], conditions)
            with np.errstate(invalid="ignore"):
                found["optimum"] = briefly["discharge_m3s"] / briefly["hours_running"], briefly["running_power_mw"]
        return found | {"max": (most["discharge_m3s"], most["power_mw"])}

    def optimum_and_maximum(self) -> Columns:
        columns = {"gross_head_m": self.heads_m}
        for name, (flow_m3s, power_mw) in self._regimes.items():
            columns |= {f"{name}_discharge_m3s": flow_m3s, f"{name}_power_mw": power_mw}
        return columns

    def specific_consumption(self) -> Columns:
        """The least that any flow gives, and that of all the units at their optimum and at their maximum."""
        power_mw, flow_m3s = (
            self._surface[own].reshape(len(self.heads_m), -1) for own in ("power_mw", "discharge_m3s")
        )
        with np.errstate(invalid="ignore"):
            columns = {f"{name}_m3_kwh": 3.6 * flow / power for name, (flow, power) in self._regimes.items()}
            least = np.fmin.reduce([*(3.6 * flow_m3s / power_mw).T, *columns.values()])
        return {"gross_head_m": self.heads_m, "least_m3_kwh": least} | columns

    def best_efficiency(self) -> Columns:
        """Of each design of turbine, at the head that its own data go by (Awasthi et al., figure 4)."""
        grids = {key: unit.grid for key, unit in self.bench.plant.units.items()}
        known = [self.heads_m if grid.heads_m is ANY_HEAD_M else grid.heads_m for grid in grids.values()]
        heads_m = np.unique(np.linspace(max(min(map(min, known)), 1e-3), max(map(max, known)), 4 * HEADS).round(3))
        designs: dict[bytes, list[str]] = {}
        for key, grid in grids.items():
            is_known = (heads_m >= grid.heads_m[0] - 1e-3) & (heads_m <= grid.heads_m[-1] + 1e-3)
            best = grid.best_mw_per_m3s(heads_m) / (WATER_WEIGHT_MN_M3 * heads_m)
            designs.setdefault(np.where(is_known, best, np.nan).tobytes(), []).append(key)
        return {"head_m": heads_m} | {
            f"efficiency of {' '.join(keys)}": np.frombuffer(own) for own, keys in designs.items()
        }

    @cached_property
    def _flows_m3s(self) -> Floats:
        return np.linspace(0, self._regimes["max"][0].max(), FLOWS).round(4)

    @cached_property
    def _surface(self) -> Outcome:
        heads_m, flows_m3s = np.meshgrid(self.heads_m, self._flows_m3s, indexing="ij")
        return self.bench.by_head.most_power(flows_m3s.ravel(), Conditions(heads_m.ravel()))

    def power_surface(self) -> Columns:
        """The most power from a discharge. `turbine_m3s` is less where the units cannot take it all."""
        return {
            "gross_head_m": self.heads_m.repeat(FLOWS),
            "discharge_m3s": np.tile(self._flows_m3s, len(self.heads_m)),
            "turbine_m3s": self._surface["discharge_m3s"],
            "power_mw": self._surface["power_mw"],
            "units": self._surface["units_running"],
        }


CHARTS: dict[str, Callable[[Charts], Columns]] = {
    "units-by-power": Charts.units_by_power,
    "units-by-inflow": Charts.units_by_inflow,
    "shares": Charts.shares,
    "optimum-and-maximum": Charts.optimum_and_maximum,
    "specific-consumption": Charts.specific_consumption,
    "best-efficiency": Charts.best_efficiency,
    "power-surface": Charts.power_surface,
}
