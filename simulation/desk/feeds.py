"""The stored series that feed a desk, read only around the days in question."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from django.db.models import Q, QuerySet

from hydrology.engine.alignment import Trace
from hydrology.engine.clock import DAY_S, Clock, iso_texts, say
from hydrology.engine.faults import Fault, FaultList, InputError, KeyPath
from hydrology.engine.kernel.records import Floats
from hydrology.engine.measures import Measure, measure_of
from hydrology.engine.quality import FlaggedValues
from hydrology.engine.schema import validate
from hydrology.engine.series import Flag, Series
from hydrology.formats.numbers import GAP_NUMBERS
from hydrology.point_table import moment, seconds, with_neighbours
from hydrology.rows import Keys
from hydrology.series_models import Series as SeriesRow
from hydrology.series_store import StoredSeries, read_values
from simulation.desk.days import period_keys
from simulation.desk.models import Desk, Outage
from simulation.desk.setup import ANY_PERIOD
from simulation.engine.gathering import read_trace
from simulation.engine.model import Model
from simulation.engine.scenario import Scenario
from simulation.scenario_series import stored_in
from simulation.systems import put, scenario_keys

PRICE = "price_eur_mwh"
_AROUND_S = 3 * DAY_S


@dataclass(frozen=True)
class Forecast:
    places: list[str]
    keys: tuple[str, ...]  # of its series or its members; none for inflows that are not stored
    inflow_m3s: Floats  # of all its places together, NaN where it is unknown
    issued: int | None
    series_id: int | None  # of the first of them, if that is stored


class _Window(StoredSeries):
    def __init__(self, rows: dict[str, SeriesRow], start: int, end: int, *, only_good: bool) -> None:
        super().__init__()
        self._rows, self._span, self._only_good = dict(rows), (start - _AROUND_S, end + _AROUND_S), only_good

    def values(self, row: SeriesRow) -> FlaggedValues:
        if row.key not in self._values:
            first, last = with_neighbours(row.pk, *self._span)
            found = read_values(row, first, last + 1)
            unfit = np.isin(found.values, list(GAP_NUMBERS)) | (self._only_good & (found.flags > Flag.CORRECTED))
            self._values[row.key] = replace(found, values=np.where(unfit, np.nan, found.values))
        return self._values[row.key]


def feed_rows(desk: Desk) -> dict[str, SeriesRow]:
    return {row.key: row for row in SeriesRow.objects.filter(key__in=stored_in(desk.keys))}


def outages_in(desk: Desk, start: int, end: int) -> QuerySet[Outage]:
    return desk.outages.filter(Q(end=None) | Q(end__gt=moment(start)), start__lt=moment(end))


class Feeds:
    """From `start` to `end`. A measurement that is flagged as doubtful counts as missing."""

    def __init__(self, desk: Desk, model: Model, start: int, end: int) -> None:
        self.desk, self.model, self.rows = desk, model, feed_rows(desk)
        self._inputs = _Window(self.rows, start, end, only_good=False)
        self._measurements = _Window(self.rows, start, end, only_good=True)
        self.faults: list[Fault] = []  # of the series that a plan can do without

    @cached_property
    def _spec(self) -> Scenario:
        return validate(Scenario, self.desk.keys | ANY_PERIOD)

    def conditions(self, clock: Clock) -> Keys:
        """A scenario that lacks only its start and its plan, with every stored series written in place."""
        keys, faults = scenario_keys(self._spec) | period_keys(clock), FaultList()
        keys.pop("measured", None)
        has_prices = True
        for path, series, measure in self._spec.series():
            if path[0] == "measured" or not (series.series or series.members):
                continue
            values = self._values(path, series, measure, clock)
            put(keys, path, values.tolist())
            if path[0] == PRICE:
                has_prices &= not np.isnan(values).any()
            elif np.isnan(values).any():
                faults.add(self._lack(path, series, clock, values))
        faults.raise_any()
        if not has_prices:
            del keys[PRICE]
        return keys | {"outages": self._outages(clock)}

    def _values(self, path: KeyPath, series: Series, measure: Measure, clock: Clock) -> Floats:
        """The mean of its members, if it lists any."""
        try:
            traces = [read_trace(own, measure, clock, self._inputs, self.model) for own in series.singles]
        except InputError as error:
            self.faults += [Fault(path, fault.reason, fault.spot) for fault in error.faults]
            return np.full(len(clock), np.nan)
        return np.asarray(np.mean([trace.over(clock.edges) for trace in traces], axis=0))

    def _lack(self, path: KeyPath, series: Series, clock: Clock, values: Floats) -> str:
        what = f"The inflow forecast for {path[1]}" if path[0] == "inflow_m3s" else f"The series for {Fault(path, '')}"
        when = say(clock.edges[np.argmax(np.isnan(values))], clock.zone)
        return f"{what}, {series.series or 'in one of its members'}, has no value for {when}."

    def _outages(self, clock: Clock) -> list[Keys]:
        start, end, found = *map(int, clock.edges[[0, -1]]), []
        for outage in outages_in(self.desk, start, end):
            times = np.array([seconds(outage.start), seconds(outage.end) if outage.end else end])
            since, until = iso_texts(times, clock.zone)
            found.append({"unit": outage.unit, "start": since, "end": until})
        return found

    def prices(self, clock: Clock) -> dict[KeyPath, Floats]:
        """One series for all plants, or one for each."""
        own = (placed for placed in self._spec.series() if placed[0][0] == PRICE)
        return {path: self._values(path, series, measure, clock) for path, series, measure in own}

    def members(self, clock: Clock) -> dict[str, list[list[float]]]:
        """The inflows of each member, by place, once `conditions` has found them whole."""
        measure = measure_of("inflow_m3s")
        return {
            place: [self._values(("inflow_m3s", place), own, measure, clock).tolist() for own in series.members]
            for place, series in self._spec.inflow_m3s.items()
            if series.members
        }

    def forecasts(self, clock: Clock) -> list[Forecast]:
        """Places that share their series are told together. An ensemble is as old as its oldest member."""
        by_keys: dict[tuple[str, ...], dict[str, Series]] = {}
        for place, series in self._spec.inflow_m3s.items():
            by_keys.setdefault(tuple(own.series for own in series.singles if own.series), {})[place] = series
        measure, found = measure_of("inflow_m3s"), []
        for keys, own in by_keys.items():
            flows_m3s = [self._values(("inflow_m3s", place), series, measure, clock) for place, series in own.items()]
            issued = min(filter(None, (self._issued(key, clock) for key in keys)), default=None)
            row = self.rows.get(keys[0]) if keys else None
            found.append(Forecast(list(own), keys, np.sum(flows_m3s, axis=0), issued, row.pk if row else None))
        return sorted(found, key=lambda forecast: not forecast.keys)

    def _issued(self, key: str, clock: Clock) -> int | None:
        """Of the latest issue that bears on the period; for values without one, when they were last written."""
        if (row := self.rows.get(key)) is None:
            return None
        start, end = (moment(int(time)) for time in clock.edges[[0, -1]])
        issues = row.issues.filter(first__lt=end, last__gte=start).values_list("issued", flat=True)
        time = issues.last() if row.is_forecast else row.changed
        return seconds(time) if time else None

    def doubtful(self, clock: Clock) -> list[str]:
        """The keys of the inputs that have values flagged as doubtful in the period. Those are used all the same."""
        keys = set(stored_in(self.desk.keys | {"measured": {}})) & self.rows.keys()
        within = {key: self._inputs.values(self.rows[key]).between(*clock.edges[[0, -1]]) for key in keys}
        return sorted(key for key, found in within.items() if (found.flags > Flag.CORRECTED).any())

    def record(self, column: str, clock: Clock) -> Trace | None:
        """What was measured of a result. A level that says nothing of its times is read at them."""
        if (series := self._spec.measured.get(column)) is None:
            return None
        measure, row = measure_of(column), self.rows.get(series.series or "")
        if row and not row.count:
            return None
        if measure.over_step == "state" and not (series.stamp or (row and row.stamp)):
            series = series.model_copy(update={"stamp": "instant"})
        try:
            return read_trace(series, measure, clock, self._measurements, self.model)
        except InputError as error:
            self.faults += [Fault(("measured", column), fault.reason, fault.spot) for fault in error.faults]
            return None

    def measured(self, column: str, clock: Clock) -> Floats:
        """By step, NaN where it is unknown."""
        record = self.record(column, clock)
        return np.full(len(clock), np.nan) if record is None else record.over(clock.edges)
