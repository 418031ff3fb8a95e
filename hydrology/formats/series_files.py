"""Series from a sheet that has a row for each time."""

from datetime import datetime
from functools import cached_property

import numpy as np

from hydrology.engine.clock import Times, from_wall, say, to_wall
from hydrology.engine.faults import suggest
from hydrology.engine.measures import is_unit
from hydrology.engine.series import Readings
from hydrology.formats.dates import holds_time, is_time_of_day, join, parse_time
from hydrology.formats.numbers import GAP_WORDS, is_number, read_numbers
from hydrology.formats.sheet import Cell, Row, Sheet, label, looks_like_data, stated_unit

_EPOCH = datetime(1970, 1, 1)
_MOST_HEADING_ROWS = 100


class SeriesSheet:
    """Finds the times and the headings once; each column is then read on demand."""

    def __init__(self, sheet: Sheet, zone: str, date_order: str | None) -> None:
        self.sheet, self.zone, self.date_order = sheet, zone, date_order
        first, date_column = self._find_data()
        self.time_columns = [date_column] + [date_column + 1] * is_time_of_day(sheet.rows[first][date_column + 1])
        self.heading = self._find_heading(sheet.rows[:first])
        repeats = [row.cells for row in self.heading]
        self.rows = [row for row in sheet.rows[first:] if row.cells not in repeats]
        while not holds_time(self.rows[-1][date_column]) and (
            self.rows[-1].is_footnote or self.rows[-1][date_column] == ""
        ):
            self.rows.pop()
        if self.heading:
            sheet.require_fit(self.heading[0], self.rows)

    def _find_data(self) -> tuple[int, int]:
        """The first row and column of the times: a time with a value beside it, and another time under it."""
        if not self.sheet.rows:
            raise self.sheet.refusal("is empty.")
        rows = self.sheet.rows[:_MOST_HEADING_ROWS]
        candidates = [
            (at, column)
            for at, row in enumerate(rows)
            for column in sorted(range(len(row.cells)), key=lambda column: is_number(row[column]))
            if holds_time(row[column]) and (not is_number(row[column]) or column == 0)
        ]
        for at, column in candidates:
            has_value = any(is_number(cell) for other, cell in enumerate(rows[at].cells) if other != column)
            if has_value or (at + 1, column) in candidates:
                # A spoilt time in the first rows is an error there, not a part of the heading.
                while at > 1 and looks_like_data(rows[at - 1][column]) and rows[at - 1].width == rows[at].width:
                    at -= 1
                return at, column
        raise self.sheet.refusal(
            "holds no column of dates, such as 2026-07-23 06:00 or 23.07.2026, with values beside."
        )

    def _find_heading(self, above: list[Row]) -> list[Row]:
        """The row of names, and any row of units under it."""
        if len(above) > 1 and above[-2].width >= max(2, above[-1].width):
            labels = [label(cell).strip("[]()") for cell in above[-1].cells[self.time_columns[-1] + 1 :]]
            if any(map(is_unit, labels)) or above[-1][self.time_columns[0]] in ("", "-"):
                return above[-2:]
        return above[-1:]

    @cached_property
    def columns(self) -> dict[int, str]:
        """The columns that hold numbers, with their names."""
        sample = self.rows[:: max(1, len(self.rows) // 500)]
        found = {}
        for column in range(max(len(row.cells) for row in sample)):
            if column not in self.time_columns and any(is_number(row[column]) for row in sample):
                found[column] = (label(self.heading[0][column]) if self.heading else "") or f"column {column + 1}"
        return found

    def find(self, name: str | None) -> int:
        if name is None:
            if len(self.columns) == 1:
                return next(iter(self.columns))
            choice = (
                f"name one with column: {', '.join(self.columns.values())}." if self.columns else "none has numbers."
            )
            raise self.sheet.refusal(f"holds {len(self.columns)} series; {choice}")
        if self.heading and self.heading[0].find(name):
            return self.sheet.column(self.heading[0], name)
        for column, known in self.columns.items():
            if known == name:
                return column
        raise self.sheet.refusal(f"has no column {name}; {suggest(name, self.columns.values())}")

    def name(self, column: int) -> str:
        return self.columns.get(column) or label(self.heading[0][column])

    def readings(self, column: int, decimal: str | None) -> Readings:
        name = self.name(column)
        values = np.array(read_numbers(self.sheet, self.rows, column, name, decimal))
        times, exists = self._times
        for index in np.flatnonzero(~exists & ~np.isnan(values))[:1]:
            raise self.sheet.refusal(
                f"{self._time_cell(self.rows[index])} does not exist in {self.zone}, where the clocks go forward then; "
                "if the file keeps no summer time, give its zone with the option timezone, "
                "such as Etc/GMT-1 for UTC+1.",
                self.rows[index],
            )
        order = np.flatnonzero(exists)[np.argsort(times[exists], kind="stable")]
        times, values = times[order], values[order]
        repeated = np.flatnonzero(np.diff(times) == 0) + 1
        for index in repeated:
            if not np.array_equal(values[index], values[index - 1], equal_nan=True):
                raise self.sheet.refusal(
                    f"{name} has a second value for {say(times[index], self.zone)}, "
                    f"which differs from that in line {self.rows[order[index - 1]].line}.",
                    self.rows[order[index]],
                )
        if len(times) == 0:
            raise self.sheet.refusal("holds no values.")
        origin, unit = f"{self.sheet.name}, column {name}", stated_unit(self.heading, column)
        return Readings(np.delete(times, repeated), np.delete(values, repeated), self.zone, unit, origin)

    def _time_cell(self, row: Row) -> Cell:
        cells = [row[column] for column in self.time_columns]
        return join(*cells) if len(cells) == 2 else cells[0]

    @cached_property
    def _times(self) -> tuple[Times, np.ndarray]:
        """Each row's time in UTC, and whether the zone's clocks ever showed it."""
        moments = self._moments()
        wall = np.array([(moment.replace(tzinfo=None) - _EPOCH).total_seconds() for moment in moments], np.int64)
        offsets = np.array([np.nan if (d := moment.utcoffset()) is None else d.total_seconds() for moment in moments])
        is_local = np.isnan(offsets)
        if not is_local.any():
            return wall - offsets.astype(np.int64), ~is_local
        times = from_wall(wall, self.zone, second=_comes_again(wall))
        exists = ~is_local | (to_wall(times, self.zone) == wall) | (wall % 86400 == 0)
        return np.where(is_local, times, wall - np.nan_to_num(offsets).astype(np.int64)), exists

    def _moments(self) -> list[datetime]:
        cells = [self._time_cell(row) for row in self.rows]
        moments = [parse_time(cell, self.date_order != "mdy") for cell in cells]
        if self.date_order is None and any(isinstance(cell, str) and not cell[:4].isdigit() for cell in cells):
            month_first = [parse_time(cell, False) for cell in cells]
            if month_first.count(None) < moments.count(None):
                moments = month_first
            elif None not in month_first and month_first != moments:
                at = next(at for at, moment in enumerate(moments) if moment != month_first[at])
                raise self.sheet.refusal(
                    f"{cells[at]} could have the day or the month first; say which with date_order: dmy or mdy.",
                    self.rows[at],
                )
        for row, cell, moment in zip(self.rows, cells, moments, strict=True):
            if moment is None:
                what = "the time is missing" if str(cell).lower() in GAP_WORDS else f"{str(cell)[:40]!r} is not a time"
                raise self.sheet.refusal(f"{what}.", row)
        return [moment for moment in moments if moment]


def _comes_again(wall: Times) -> np.ndarray:
    """Which rows show a time that the clock has shown, or passed, before: the repeated hour of a clock change."""
    forward = slice(None, None, 1 if wall[0] <= wall[-1] else -1)
    ordered = wall[forward]
    latest = np.maximum.accumulate(ordered)[:-1]
    return np.append(False, (ordered[1:] <= latest) & (ordered[1:] > latest - 7200))[forward]
