"""Tables that are surveyed or measured: each holds for a period, and may come from a file in the user's own form."""

from collections.abc import Mapping
from datetime import UTC, datetime
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import NDArray

from hydrology.engine.clock import MomentText, Times, instant
from hydrology.engine.faults import refusal
from hydrology.engine.schema import validate
from hydrology.engine.tables import Table
from hydrology.formats.curve_files import read_curves
from hydrology.formats.curve_headings import QUANTITIES
from hydrology.formats.curve_sheets import CurveFile, Shape, Understanding
from hydrology.formats.files import Files

EVER = 2**62


def in_order(moment: str | None) -> float:
    """Places a start among others, where the model's zone is not at hand."""
    if not moment:
        return -EVER
    time = datetime.fromisoformat(moment)
    return time.replace(tzinfo=time.tzinfo or UTC).timestamp()


class Dated(Table):
    """Of the tables that are valid at a time, the one that began last is in force."""

    of_every_period: ClassVar[tuple[str, ...]] = ()  # keys that describe the element rather than the table

    valid_from: MomentText | None = None
    valid_until: MomentText | None = None
    other_periods: list[Self] = []

    @classmethod
    def shape(cls) -> Shape:
        names = cls.column_names()
        required = tuple(name for name in names if cls.model_fields[name].is_required())
        optional = tuple(name for name in names if name not in required)
        return Shape(tuple(dict.fromkeys([optional + required, required])))

    @classmethod
    def prepare(cls, data: Any, context: Any) -> Any:
        if not isinstance(data, Mapping) or not QUANTITIES.keys() >= set(cls.column_names()):
            return super().prepare(data, context)
        return cls.understand(data, context, Understanding())

    @classmethod
    def understand(cls, data: Mapping[str, Any], files: Any, seen: Understanding) -> dict[str, Any]:
        """The table's keys, with its file read. `seen` learns how."""
        if "file" not in data:
            return dict(data)
        if both := [column for column in cls.shape().names if column in data and column != "offset_m"]:
            raise refusal(f"has both a file and the column {both[0]}; give one or the other.")
        if not isinstance(files, Files):
            raise refusal("no files came with this model; write the table's columns in place.", "file")
        options = validate(CurveFile, {key: data[key] for key in data.keys() & CurveFile.model_fields.keys()})
        given = {key: value for key, value in data.items() if key not in CurveFile.model_fields}
        *earlier, latest = read_curves(files, cls.shape(), options, seen)
        seen.table = latest
        if earlier and isinstance(others := given.get("other_periods", []), list):
            beyond = {"beyond": given["beyond"]} if "beyond" in given else {}
            given["other_periods"] = [*(table | beyond for table in earlier), *others]
        return latest | given

    @property
    def periods(self) -> list[Self]:
        """Itself and the others, by their starts."""
        return sorted([self, *self.other_periods], key=lambda table: in_order(table.valid_from))

    @property
    def is_dated(self) -> bool:
        return bool(self.valid_from or self.valid_until or self.other_periods)

    @property
    def validity(self) -> str:
        ends = (("from", self.valid_from), ("until", self.valid_until))
        words = [f"{word} {time.removesuffix('T00:00:00').replace('T', ' ')}" for word, time in ends if time]
        return " ".join(words) or "at any time"

    @property
    def doubts(self) -> list[str]:
        """What a run that uses it is warned of."""
        return []

    def check(self) -> None:
        super().check()
        if self.valid_until and in_order(self.valid_until) <= in_order(self.valid_from):
            raise refusal("must be after valid_from.", "valid_until")
        for index, other in enumerate(self.other_periods):
            if other.other_periods:
                raise refusal("has periods of its own; list them all in one place.", "other_periods", index)
            for key in self.of_every_period:
                if key in other.model_fields_set:
                    raise refusal("is the same in every period; give it once.", "other_periods", index, key)
        if len({in_order(table.valid_from) for table in self.periods}) < len(self.periods):
            raise refusal("two tables start at the same time; give each its own valid_from.", "other_periods")

    def span(self, zone: str) -> tuple[int, int]:
        start = instant(self.valid_from, zone) if self.valid_from else -EVER
        return start, instant(self.valid_until, zone) if self.valid_until else EVER

    def in_force(self, times: Times, zone: str) -> NDArray[np.int64]:
        """For each time a place among `periods`, or -1 where none is valid."""
        places = np.full(len(times), -1)
        for place, table in enumerate(self.periods):
            start, end = table.span(zone)
            places[(start <= times) & (times < end)] = place
        return places

    def alone(self) -> dict[str, Any]:
        """Its keys, but for the other periods."""
        return self.model_dump(exclude_defaults=True, exclude={"other_periods"})
