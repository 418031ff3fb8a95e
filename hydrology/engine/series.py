"""The spec of a series, and the dated values that a file or the database holds for it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any, Literal, Protocol

from pydantic import Field, SerializerFunctionWrapHandler, model_serializer

from hydrology.engine.clock import DurationText, Times, ZoneName
from hydrology.engine.faults import refusal
from hydrology.engine.kernel.records import Floats
from hydrology.engine.schema import Number, Spec, Text
from hydrology.engine.seasons import DayOfYear

FILE_OPTIONS = ("file", "column", "timezone", "date_order", "decimal")
"""The keys that say how a file is read, as opposed to what its values mean."""


class Series(Spec):
    reserved = ("members",)

    value: Number | None = None
    values: list[Number | None] | None = None
    yearly: Annotated[dict[DayOfYear, Number], Field(min_length=1)] | None = None
    file: Text | None = None
    column: Text | None = None
    series: Text | None = None

    stamp: Literal["start", "end", "instant"] | None = None  # as stored with the series, or else start
    step: DurationText | None = None
    timezone: ZoneName | None = None
    date_order: Literal["dmy", "mdy"] | None = None
    decimal: Literal[".", ","] | None = None
    unit: Text | None = None
    scale: Number = 1.0
    fill_gaps: DurationText | None = None

    @classmethod
    def prepare(cls, data: Any, context: Any) -> Any:
        if isinstance(data, Mapping | Series):
            return data
        return {"values": data} if isinstance(data, list | tuple) else {"value": "" if data is None else data}

    def check(self) -> None:
        if sum(source is not None for source in (self.value, self.values, self.yearly, self.file, self.series)) != 1:
            raise refusal("a series is a number, a list, or has one of the keys values, yearly, file and series.")
        for option in FILE_OPTIONS:
            if self.file is None and getattr(self, option) is not None:
                raise refusal("applies only to a series from a file.", option)

    @model_serializer(mode="wrap")
    def _shortest_form(self, handler: SerializerFunctionWrapHandler) -> Any:
        keys = handler(self)
        return next(iter(keys.values())) if set(keys) in ({"value"}, {"values"}) else keys


@dataclass(frozen=True)
class Readings:
    """Values by strictly rising time, NaN where one is missing."""

    times: Times
    values: Floats
    zone: str  # whose calendar the rows' days and months follow
    unit: str  # as its source states it, or empty
    origin: str  # for messages: the file and column, or the stored series
    stamp: str = ""  # what its times name, where its source knows


class SeriesSource(Protocol):
    def readings(self, series: Series, zone: str) -> Readings:
        """The values of a series that names a file or a key. `zone` is the model's."""
        ...

    def content(self, name: str) -> bytes:
        """A file that came with the model."""
        ...
