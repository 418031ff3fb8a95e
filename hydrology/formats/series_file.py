"""What every format is read into: the series of a file, and each one's readings."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field, replace

from hydrology.engine.clock import Duration
from hydrology.engine.faults import refusal, suggest
from hydrology.engine.series import NO_ZONE, Readings, ReadOptions
from hydrology.formats.entries import Entries
from hydrology.formats.limits import MOST_SERIES, require_within
from hydrology.formats.questions import Question
from hydrology.formats.settling import settle
from hydrology.formats.sheet import Row
from hydrology.formats.zones import Zone, zone_named


@dataclass(frozen=True, eq=False)
class Column:
    """One series of a file, whether or not the file has columns."""

    name: str
    entries: Callable[[], Entries] = field(repr=False)
    unit: str = ""
    stated_zone: Zone | None = None
    stamp: str = ""
    step: Duration | None = None  # where the file declares one
    issued: int | None = None  # of a forecast
    aliases: tuple[str, ...] = ()  # its station, its quantity: enough to name it where no other series shares them
    is_listed: bool = True  # one without numbers is read only if it is asked for by name

    @property
    def zone(self) -> str:
        """As the file states it, or empty."""
        return str(self.stated_zone or "")


class SeriesFile:
    """`zone` is assumed where neither the file nor the options give one. Without it, the zone is asked for."""

    def __init__(self, name: str, kind: str, columns: list[Column], options: ReadOptions, zone: str | None) -> None:
        require_within(name, len(columns), MOST_SERIES, "series")
        self.name, self.format, self.options, self._zone = name, kind, options, zone
        self._all = _named_apart(columns)
        self._by_name = {column.name: column for column in self._all}
        self.columns = [column for column in self._all if column.is_listed]
        self._readings: dict[Column, Readings] = {}

    def find(self, name: str | None) -> Column:
        if name is None:
            if not self.columns:
                raise refusal("holds 0 series; none has numbers.", spot=self.name)
            if len(self.columns) > 1:
                raise self._which(f"holds {len(self.columns)} series", self.columns)
            return self.columns[0]
        found = self.all_called(name)
        if len(found) > 1:
            raise self._which(f"{len(found)} columns are called {name}", found)
        if not found:
            names = [column.name for column in self.columns]
            reason = f"has no column {name}; {suggest(name, names)}"
            raise Question(reason, self.name, "column", dict(zip(names, names, strict=True)))
        return found[0]

    def all_called(self, name: str) -> list[Column]:
        if (exact := self._by_name.get(name)) and exact.is_listed:
            return [exact]
        found = [self._all[at] for at in Row(0, [column.name for column in self._all]).find(name)]
        found = found or [column for column in self._all if Row(0, list(column.aliases)).find(name)]
        return [column for column in found if column.is_listed] or found

    def _which(self, reason: str, columns: list[Column]) -> Question:
        names = [column.name for column in columns]
        listing = ", ".join(names[:50]) + (", ..." if len(names) > 50 else ".")
        choices = dict(zip(names, names, strict=True))
        return Question(f"{reason}; name one with column: {listing}", self.name, "column", choices)

    def readings(self, column: Column) -> Readings:
        if column not in self._readings:
            entries, given = column.entries(), zone_named(self.options.timezone or "")
            zone, notes = column.stated_zone or given, []
            if given and zone and zone.is_vague:
                zone = given
            elif given and given != zone:
                notes.append(f"The file states its zone, {zone}, so the option timezone was not used.")
            if zone is None and entries.needs_zone:
                if self._zone is None:
                    reason = "does not say in which time zone its times are; give it with the option timezone."
                    raise Question(reason, self.name, "timezone", {})
                notes.append(f"{NO_ZONE}, so {self._zone} was assumed; the option timezone sets it.")
            found = settle(entries, column.name, zone or Zone(self._zone or "UTC"), self.options)
            if len(found.times) == 0:
                raise refusal(f"holds no values for {column.name}.", spot=self.name)
            origin = f"{self.name}, column {column.name}"
            self._readings[column] = replace(
                found, unit=column.unit, origin=origin, stamp=column.stamp, notes=(*notes, *found.notes)
            )
        return self._readings[column]


def _named_apart(columns: list[Column]) -> list[Column]:
    counts, seen, named = Counter(column.name for column in columns), Counter[str](), []
    for column in columns:
        seen[column.name] += 1
        if counts[column.name] > 1:
            column = replace(column, name=f"{column.name} #{seen[column.name]}", aliases=(column.name, *column.aliases))
        named.append(column)
    return named
