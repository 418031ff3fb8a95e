"""The spec of a series, and the dated values that a file or the database holds for it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from enum import IntEnum
from typing import Annotated, Any, Literal, Protocol, TypeAlias

import numpy as np
from numpy.typing import NDArray
from pydantic import AfterValidator, Field, SerializerFunctionWrapHandler, model_serializer

from hydrology.engine.clock import DurationText, Times
from hydrology.engine.faults import refusal
from hydrology.engine.kernel.records import Floats
from hydrology.engine.schema import Name, Number, Spec, Text, validate
from hydrology.engine.seasons import DayOfYear
from hydrology.formats.dates import YEARS
from hydrology.formats.limits import MOST_SERIES
from hydrology.formats.zones import zone_named

FILE_OPTIONS = ("file", "column", "timezone", "date_order", "decimal", "duplicates", "year", "missing")
"""The keys that say how a file is read, as opposed to what its values mean."""

_SOURCES = ("value", "values", "yearly", "file", "series")

Flags: TypeAlias = NDArray[np.uint8]


NO_ZONE = "The file states no time zone"
"""The start of a reader's note that is no news in a model, which has a zone for just that."""


class Flag(IntEnum):
    """A value's quality. The last three are set by checks, and the others by its source or a person."""

    GOOD = 0
    MISSING = 1
    PROVISIONAL = 2
    ESTIMATED = 3
    CORRECTED = 4
    SUSPECT = 5
    BAD = 6
    OUT_OF_RANGE = 7
    SPIKE = 8
    FLAT = 9

    @property
    def word(self) -> str:
        return self.name.lower()


def _file_zone(text: str) -> str:
    if zone_named(text) is None:
        raise refusal(f"{text!r} is not a time zone; give an IANA name such as Europe/Belgrade, or one like +01:00.")
    return text


FileZone = Annotated[str, AfterValidator(_file_zone)]
Year = Annotated[int, Field(ge=YEARS[0], le=YEARS[-1])]


class ReadOptions(Spec):
    """Settles what a series file leaves open."""

    timezone: FileZone | None = None
    date_order: Literal["dmy", "mdy"] | None = None
    decimal: Literal[".", ","] | None = None
    duplicates: Literal["first", "last", "mean"] | None = None
    year: Year | None = None
    missing: Text | None = None


class Series(Spec):
    value: Number | None = None
    values: list[Number | None] | None = None
    yearly: Annotated[dict[DayOfYear, Number], Field(min_length=1)] | None = None
    file: Text | None = None
    column: Text | None = None
    series: Text | None = None
    members: Annotated[list["Series"], Field(min_length=1, max_length=MOST_SERIES)] | None = None

    stamp: Literal["start", "end", "instant"] | None = None  # as stored with the series, or else start
    step: DurationText | None = None
    timezone: FileZone | None = None
    date_order: Literal["dmy", "mdy"] | None = None
    decimal: Literal[".", ","] | None = None
    duplicates: Literal["first", "last", "mean"] | None = None
    year: Year | None = None
    missing: Text | None = None
    unit: Text | None = None
    scale: Number = 1.0
    rating: Name | None = None  # the node whose rating turns its stages into discharges
    fill_gaps: DurationText | None = None

    @classmethod
    def prepare(cls, data: Any, context: Any) -> Any:
        if isinstance(data, Mapping) and data.get("members") is not None:
            return {"members": _whole_members(data, context)}
        if isinstance(data, Mapping | Series):
            return data
        return {"values": data} if isinstance(data, list | tuple) else {"value": "" if data is None else data}

    def check(self) -> None:
        if any(member.members for member in self.members or ()):
            raise refusal("a member cannot have members of its own.", "members")
        if sum(getattr(self, source) is not None for source in (*_SOURCES, "members")) != 1:
            raise refusal("a series is a number, a list, or has one of the keys values, yearly, file and series.")
        for option in FILE_OPTIONS:
            if self.file is None and getattr(self, option) is not None:
                raise refusal("applies only to a series from a file.", option)

    @property
    def singles(self) -> list["Series"]:
        """Its members, or else itself."""
        return self.members or [self]

    def rewritten(self, rewrite: Callable[["Series"], "Series"]) -> "Series":
        """As `rewrite` would have it, or each of its members."""
        return self.model_copy(update={"members": list(map(rewrite, self.members))}) if self.members else rewrite(self)

    @property
    def read_options(self) -> ReadOptions:
        return ReadOptions(**{option: getattr(self, option) for option in ReadOptions.model_fields})

    @model_serializer(mode="wrap")
    def _shortest_form(self, handler: SerializerFunctionWrapHandler) -> Any:
        keys = handler(self)
        if not isinstance(keys, dict):  # pydantic calls it twice in a spec that was built after Series itself
            return keys
        return next(iter(keys.values())) if set(keys) in ({"value"}, {"values"}) else keys


def _whole_members(data: Mapping[str, Any], files: Any) -> list[Any]:
    """Each member as a series of its own, with the options that stand beside `members`."""
    given, shared = data["members"], {key: value for key, value in data.items() if key != "members"}
    if others := [key for key in _SOURCES if key != "file" and key in shared]:
        raise refusal("has no use beside members; leave one of them out.", others[0])
    first = validate(Series, shared if "file" in shared else shared | {"value": 0})
    if given == "all" and first.file and hasattr(files, "member_columns"):
        given = files.member_columns(first)
    elif not isinstance(given, list | tuple):
        raise refusal("expected a list of columns, or all beside a file.", "members")
    elif first.column:
        raise refusal("has no use beside a list of members; leave it out.", "column")
    if first.file:
        return [shared | {"column": column} for column in given]
    return [member if isinstance(member, Series) else shared | dict(Series.prepare(member, files)) for member in given]


@dataclass(frozen=True)
class Readings:
    """Values by strictly rising time, NaN where one is missing."""

    times: Times
    values: Floats
    zone: str  # whose calendar the rows' days and months follow
    unit: str  # as its source states it, or empty
    origin: str  # for messages: the file and column, or the stored series
    stamp: str = ""  # what its times name, where its source knows
    flags: Flags | None = None
    notes: tuple[str, ...] = ()  # what was assumed in reading them

    @property
    def quality(self) -> Flags:
        """The flags; where the source has none, good or missing."""
        return np.isnan(self.values).astype(np.uint8) if self.flags is None else self.flags


class SeriesSource(Protocol):
    def readings(self, series: Series, zone: str) -> Readings:
        """The values of a series that names a file or a key. `zone` is the model's."""
        ...

    def content(self, name: str) -> bytes:
        """A file that came with the model."""
        ...
