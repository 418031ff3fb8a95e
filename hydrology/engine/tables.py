"""Tables in a model: columns of equal length, written in place or read from a file."""

from collections.abc import Mapping
from functools import cache
from itertools import pairwise
from typing import Any, ClassVar, Literal

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field

from hydrology.engine.faults import refusal
from hydrology.engine.kernel.records import Floats
from hydrology.engine.measures import measure_of
from hydrology.engine.schema import Spec
from hydrology.formats.files import Files
from hydrology.formats.table_files import read_table

Beyond = Literal["error", "hold", "extend"]


def extended(x: ArrayLike, xs: ArrayLike, ys: ArrayLike) -> Floats:
    """Straight lines between the points, and on beyond the ends."""
    x, xs, ys = np.asarray(x), np.asarray(xs), np.asarray(ys)
    left = np.clip(np.searchsorted(xs, x, "right") - 1, 0, len(xs) - 2)
    share = (x - xs[left]) / (xs[left + 1] - xs[left])
    return np.asarray(ys[left] + share * (ys[left + 1] - ys[left]), np.float64)


def _is_column(annotation: str) -> bool:
    return "list[" in annotation and "Self" not in annotation


class Table(Spec):
    """Subclasses declare their columns as lists."""

    least_rows: ClassVar[int] = 2

    spots: list[str] = Field(default=[], exclude=True, repr=False)  # where in a file each row stands

    @classmethod
    @cache
    def column_names(cls) -> list[str]:
        fields = cls.model_fields.items()
        return [name for name, field in fields if not field.exclude and _is_column(str(field.annotation))]

    @classmethod
    def prepare(cls, data: Any, context: Any) -> Any:
        if not isinstance(data, Mapping) or "file" not in data:
            return data
        options = dict(data)
        name, decimal = options.pop("file"), options.pop("decimal", None)
        if both := [column for column in cls.column_names() if column in options]:
            raise refusal(f"has both a file and the column {both[0]}; give one or the other.")
        if not isinstance(context, Files):
            raise refusal("no files came with this model; write the table's columns in place.", "file")
        required = [column for column in cls.column_names() if cls.model_fields[column].is_required()]
        optional = None if cls.model_config["extra"] == "allow" else cls.column_names()
        return options | read_table(context.sheet(str(name)), required, optional, decimal)

    @property
    def columns(self) -> dict[str, list[float]]:
        own = {name: getattr(self, name) for name in self.column_names() if getattr(self, name) is not None}
        return own | (self.model_extra or {})

    def check(self) -> None:
        lengths = {name: len(values) for name, values in self.columns.items()}
        if len(set(lengths.values())) > 1:
            counts = ", ".join(f"{name} has {length}" for name, length in lengths.items())
            raise refusal(f"its columns differ in length: {counts}.")
        if min(lengths.values()) < self.least_rows:
            raise refusal(f"needs at least {self.least_rows} row{'s' * (self.least_rows > 1)}.")

    def spot(self, row: int) -> str:
        return self.spots[row] if row < len(self.spots) else f"row {row + 1}"

    def put_in_rising_order(self, column: str) -> None:
        """Turn a table that is written from the top down; messages still name its rows as written."""
        values = self.columns[column]
        if all(before > after for before, after in pairwise(values)):
            self.spots[:] = [self.spot(row) for row in reversed(range(len(values)))]
            for cells in self.columns.values():
                cells.reverse()

    def require_rising(self, column: str, rule: str = "", first_row: int = 0) -> None:
        noun, unit = column.split("_")[0], measure_of(column).unit
        for row, (before, after) in enumerate(pairwise(self.columns[column][first_row:]), start=first_row + 1):
            if after <= before:
                change = f"falls from {before:.10g} to" if after < before else "stays at"
                rule = rule or f"{column} must rise from row to row"
                raise refusal(f"{noun} {change} {after:.10g} {unit}; {rule}.", spot=self.spot(row))

    def require_within(self, column: str, low: float, high: float = float("inf"), *, open_low: bool = False) -> None:
        for row, value in enumerate(self.columns[column]):
            if not low <= value <= high or (open_low and value == low):
                bounds = f"{'above' if open_low else 'at least'} {low:g}" + (f" and at most {high:g}" * (high < 1e300))
                hint = "; write 91 % as 0.91" if high == 1 and value > 1 else ""
                raise refusal(f"{column} is {value:.10g}, but must be {bounds}{hint}.", spot=self.spot(row))


class Curve(Table):
    """A table of one column over another, joined by straight lines. Its rows may run either way."""

    beyond: Beyond = "hold"

    @property
    def x_name(self) -> str:
        return self.column_names()[0]

    @property
    def xs(self) -> list[float]:
        return self.columns[self.x_name]

    @property
    def ys(self) -> list[float]:
        return self.columns[self.column_names()[1]]

    def check(self) -> None:
        super().check()
        self.put_in_rising_order(self.x_name)
        self.require_rising(self.x_name)
