"""The spec of a node: a confluence, a bifurcation or a gauge."""

from collections.abc import Mapping
from functools import cached_property
from typing import Annotated, Any

import numpy as np
from pydantic import ConfigDict, Tag

from hydrology.engine.dated_tables import Dated
from hydrology.engine.faults import refusal
from hydrology.engine.kernel.records import Floats
from hydrology.engine.power_laws import along_power_laws, fit_power_law, levels_along_power_laws
from hydrology.engine.schema import Amount, Name, Number, Spec, either, keys_of, validate
from hydrology.engine.sections import Friction, Section
from hydrology.engine.tables import Beyond, Curve, Table, extended
from hydrology.formats.curve_sheets import Understanding

SUM_SLACK = 5e-4
"""Thirds may be written as 0.3333."""


_FITTED_ROWS = 9


class Gaugings(Table):
    level_m: list[Number]
    discharge_m3s: list[Number]
    offset_m: Number | None = None

    def check(self) -> None:
        super().check()
        self.require_within("discharge_m3s", 0)

    def fitted(self, notes: list[str]) -> dict[str, Any]:
        """The keys of a rating over the gauged levels."""
        levels_m, flows_m3s = np.array(self.level_m), np.array(self.discharge_m3s)
        levels_m, flows_m3s = levels_m[flows_m3s > 0], flows_m3s[flows_m3s > 0]
        law = fit_power_law(levels_m, flows_m3s, self.offset_m)
        notes.append(
            f"{law} is fitted to the {len(levels_m)} gaugings with a flow; they scatter about it by "
            f"{100 * law.scatter:.1f} %."
        )
        rows_m = np.linspace(levels_m.min(), levels_m.max(), _FITTED_ROWS)
        return {
            "level_m": rows_m.tolist(),
            "discharge_m3s": law.discharge_m3s(rows_m).tolist(),
            "offset_m": law.offset_m,
        }


class Rating(Curve, Dated):
    """With offsets it is logarithmic: up to the next row, ln Q is linear in ln(level - offset)."""

    level_m: list[Number]
    discharge_m3s: list[Number]
    offset_m: list[Number] | None = None
    beyond: Beyond = "extend"

    @classmethod
    def understand(cls, data: Mapping[str, Any], files: Any, seen: Understanding) -> dict[str, Any]:
        keys = super().understand(data, files, seen)
        if not isinstance(is_fitted := keys.pop("fit", False), bool):
            raise refusal("is true or false.", "fit")
        if is_fitted:
            gaugings = validate(Gaugings, {key: keys.pop(key) for key in Gaugings.model_fields if key in keys})
            keys |= gaugings.fitted(seen.notes)
        if not isinstance(keys.get("offset_m"), list | None) and isinstance(keys.get("level_m"), list):
            keys["offset_m"] = [keys["offset_m"]] * len(keys["level_m"])
        return keys

    def check(self) -> None:
        super().check()
        self.require_within("discharge_m3s", 0)
        self.require_rising("discharge_m3s", "discharges must rise with level", first_row=self._first_row)
        for row, offset_m in enumerate(self.offset_m or ()):
            if self.level_m[row] <= offset_m and self.discharge_m3s[row] > 0:
                reason = f"has a flow at {self.level_m[row]:.10g} m, which is not above the offset, {offset_m:.10g} m."
                raise refusal(reason, spot=self.spot(row))

    @property
    def _first_row(self) -> int:
        """A table may begin with several dry levels; the last of them is that of no flow."""
        return int(np.clip(np.argmax(np.array(self.discharge_m3s) > 0) - 1, 0, None))

    @property
    def discharge_range_m3s(self) -> tuple[float, float]:
        return self.discharge_m3s[0], self.discharge_m3s[-1]

    def discharge_at(self, level_m: Floats) -> Floats:
        if self.beyond == "hold":
            level_m = np.clip(level_m, self.level_m[0], self.level_m[-1])
        if self.offset_m is None:
            return np.maximum(extended(level_m, self.level_m, self.discharge_m3s), 0.0)
        return along_power_laws(level_m, *(np.array(column) for column in self.columns.values()))

    def level_at(self, discharge_m3s: Floats) -> Floats:
        if self.offset_m is not None:
            if self.beyond == "hold":
                discharge_m3s = np.clip(discharge_m3s, *self.discharge_range_m3s)
            columns = (np.array(column[self._first_row :]) for column in self.columns.values())
            return levels_along_power_laws(discharge_m3s, *columns)
        interpolate = np.interp if self.beyond == "hold" else extended
        return np.asarray(
            interpolate(discharge_m3s, self.discharge_m3s[self._first_row :], self.level_m[self._first_row :])
        )


class SectionRating(Friction):
    """The rating of uniform flow through a section."""

    section: Section

    def check(self) -> None:
        self.require_roughness()

    @cached_property
    def curve(self) -> tuple[Floats, Floats]:
        """Discharges and their levels."""
        flow = self.uniform_flow(self.section)
        return flow.discharge_m3s, flow.level_m

    @property
    def discharge_range_m3s(self) -> tuple[float, float]:
        return 0.0, float(np.interp(self.section.top_m, self.curve[1], self.curve[0]))

    def level_at(self, discharge_m3s: Floats) -> Floats:
        return extended(discharge_m3s, *self.curve)


class SplitTable(Table):
    """The node's discharge, and a column of flows for each branch. Beyond its ends the branches keep their shares."""

    model_config = ConfigDict(extra="allow")
    __pydantic_extra__: dict[str, list[Number]]

    discharge_m3s: list[Number]

    @property
    def branches(self) -> dict[str, list[float]]:
        return self.model_extra or {}

    def check(self) -> None:
        super().check()
        self.put_in_rising_order("discharge_m3s")
        self.require_rising("discharge_m3s")
        for column in self.columns:
            self.require_within(column, 0)
        for row, total_m3s in enumerate(self.discharge_m3s):
            shared_m3s = sum(flows[row] for flows in self.branches.values())
            if abs(shared_m3s - total_m3s) > SUM_SLACK * total_m3s:
                names = " and ".join(self.branches) or "the branches"
                reason = f"{names} take {shared_m3s:.10g} m³/s of {total_m3s:.10g}; they must take all of it."
                raise refusal(reason, spot=self.spot(row))


def _rating_form(value: Any) -> str:
    return "section" if keys_of(value).keys() & SectionRating.model_fields.keys() else "table"


def _split_form(value: Any) -> str:
    return "table" if keys_of(value).keys() & {"discharge_m3s", "file"} else "shares"


AnyRating = Annotated[
    Annotated[Rating, Tag("<table>")] | Annotated[SectionRating, Tag("<section>")], either(_rating_form)
]
Split = Annotated[
    Annotated[dict[Name, Amount], Tag("<shares>")] | Annotated[SplitTable, Tag("<table>")], either(_split_form)
]


class Node(Spec):
    to: Name | None = None
    split: Split | None = None  # by the reaches that start here, or the reservoirs and nodes that it feeds directly
    rating: AnyRating | None = None

    @classmethod
    def prepare(cls, data: Any, context: Any) -> Any:
        return {} if data is None else data

    def check(self) -> None:
        if self.split is not None and self.to:
            raise refusal(f"has both to and split; name {self.to} in the split.")
        if isinstance(self.split, dict) and abs((total := sum(self.split.values())) - 1) > SUM_SLACK:
            raise refusal(f"the shares sum to {total:.10g}; they must sum to 1.", "split")

    @property
    def branches(self) -> list[str]:
        return list(self.split.branches if isinstance(self.split, SplitTable) else self.split or ())

    def branch_lines(self) -> tuple[Floats, Floats]:
        """Discharges from zero up, and a row of flows for each branch that sum to them. The last piece extends."""
        if isinstance(self.split, SplitTable):
            totals_m3s, flows_m3s = np.array(self.split.discharge_m3s), np.array(list(self.split.branches.values()))
        else:
            totals_m3s, flows_m3s = np.ones(1), np.array([[share] for share in (self.split or {}).values()])
        totals_m3s, flows_m3s = totals_m3s[totals_m3s > 0], flows_m3s[:, totals_m3s > 0]
        flows_m3s = flows_m3s * (totals_m3s / flows_m3s.sum(axis=0))
        flows_m3s = np.column_stack([np.zeros(len(flows_m3s)), flows_m3s, 2 * flows_m3s[:, -1]])
        return np.concatenate([[0.0], totals_m3s, 2 * totals_m3s[-1:]]), flows_m3s
