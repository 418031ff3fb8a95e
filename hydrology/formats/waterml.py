"""WaterML 2.0 measurement time series."""

from dataclasses import dataclass, field, replace
from functools import partial
from xml.etree.ElementTree import Element

import numpy as np

from hydrology.engine.clock import DAY_S, Duration
from hydrology.engine.faults import refusal
from hydrology.engine.series import Flag, ReadOptions
from hydrology.formats.dates import YEARS
from hydrology.formats.entries import Entries, EntryList
from hydrology.formats.iso_periods import iso_period
from hydrology.formats.limits import MOST_SERIES, require_within
from hydrology.formats.series_file import Column
from hydrology.formats.sheet_values import flag_named
from hydrology.formats.unit_words import declared_unit
from hydrology.formats.xml_text import Document, text_of

_QUALITIES = {"estimate": Flag.ESTIMATED, "poor": Flag.BAD}


@dataclass
class _Series:
    points: EntryList
    unit: str = ""
    interpolation: str = ""
    flag: Flag = Flag.GOOD
    base_time: str = ""
    spacing: Duration | None = None
    has_clock: bool = False
    is_counted: bool = False  # its points have no times, but follow the base time at the spacing
    names: list[str] = field(default_factory=list)


def read_waterml(document: Document, options: ReadOptions) -> list[Column]:
    name, count, site = document.name, 0, ""
    done, unnamed, series = list[_Series](), list[_Series](), _Series(EntryList(name, "point"))
    metadata = {"defaultPointMetadata", "MeasurementTimeseriesMetadata", "TimeseriesMetadata"}
    for element in document.elements({"point", "MeasurementTimeseries", "OM_Observation", "Collection", *metadata}):
        if element.tag == "point":
            _add_point(name, series, count := count + 1, element)
        elif element.tag in metadata:
            _take_metadata(name, series, element)
        elif element.tag == "MeasurementTimeseries":
            series.names = ["", element.get("id", "value")]
            done.append(series)
            unnamed.append(series)
            require_within(name, len(done), MOST_SERIES, "series")
            series = _Series(EntryList(name, "point"))
        elif element.tag == "OM_Observation":
            for one in unnamed:
                one.names = _names(element)
            unnamed = []
        else:  # a collection of one site's series may carry the site's number
            site = text_of(element, "identifier") if len({one.names[0] for one in done}) == 1 else ""
            for one in done:
                one.names = [site or one.names[0], *one.names[1:], one.names[0]]
    columns = [_column(one, options) for one in done]
    names = [column.name for column in columns]
    return [
        replace(column, name=f"{column.name} / {one.names[2]}", aliases=(*column.aliases, column.name))
        if names.count(column.name) > 1 and one.names[2:] and one.names[2]
        else column
        for column, one in zip(columns, done, strict=True)
    ]


def _reference(element: Element | None) -> str:
    """What a link is called: its title, or else the end of its address."""
    return "" if element is None else element.get("title") or _link_end(element)


def _link_end(element: Element | None) -> str:
    address = "" if element is None else element.get("href", "")
    return address.rstrip("/").replace("#", "/").replace("=", "/").rpartition("/")[2]


def _names(observation: Element) -> list[str]:
    """The station, the quantity and the statistic, and then their other names."""
    feature, quantity = observation.find("featureOfInterest"), observation.find("observedProperty")
    number = text_of(observation, "featureOfInterest//identifier")
    title = _reference(feature) or text_of(observation, "featureOfInterest//name")
    statistic = _reference(observation.find("procedure//NamedValue/name")) or _reference(observation.find("procedure"))
    return [number or title, _reference(quantity) or "value", statistic, title, _link_end(feature), _link_end(quantity)]


def _take_metadata(name: str, series: _Series, element: Element) -> None:
    if spacing := text_of(element, "spacing"):
        series.base_time, series.spacing = text_of(element, "baseTime"), iso_period(name, spacing)
    if element.tag == "defaultPointMetadata":
        series.flag = _flag(element) or Flag.GOOD
        kind = element.find(".//interpolationType")
        series.interpolation = f"{_link_end(kind)} {_reference(kind)}".lower()
        _take_unit(name, series, element.find(".//uom"))


def _take_unit(name: str, series: _Series, uom: Element | None) -> None:
    if uom is not None and (unit := declared_unit(uom.get("code") or uom.get("uom") or _reference(uom))):
        if series.unit not in ("", unit):
            raise refusal(f"a series changes its unit from {series.unit} to {unit}.", spot=name)
        series.unit = unit


def _flag(metadata: Element) -> Flag | None:
    """The gravest of the quality and the qualifiers; None if there are none that are known."""
    words = [(part.text or "").strip() for part in metadata.iterfind(".//qualifier//value")]
    for part in [*metadata.iter("quality"), *metadata.iter("qualifier")]:
        words += [_link_end(part), *_reference(part).split()[:1]]
    flags = [_QUALITIES.get(word.lower()) or flag_named(word) for word in words if word]
    return max((flag for flag in flags if flag is not None), default=None)


def _add_point(name: str, series: _Series, number: int, point: Element) -> None:
    if (pair := point.find("MeasurementTVP")) is None:
        return
    time, value, metadata = text_of(pair, "time"), pair.find("value"), pair.find("metadata")
    text = "" if value is None else (value.text or "").strip()
    if not time and series.spacing:
        time, series.is_counted = series.base_time, True
    if not time and not text:
        return
    flag = None
    if metadata is not None:
        flag = _flag(metadata)
        _take_unit(name, series, metadata.find(".//uom"))
    if value is not None and "uom" in value.attrib:
        _take_unit(name, series, value)
    series.has_clock |= "T" in time
    if len(time) > 10 and "T" not in time and time[10] in "Z+-":  # a date with a zone
        time = f"{time[:10]}T00:00{time[10:]}"
    series.points.add(number, time, text, series.flag if flag is None else flag)


def _column(series: _Series, options: ReadOptions) -> Column:
    stamp = "instant" if series.has_clock else "start"
    if series.has_clock and "prec" in series.interpolation:
        stamp = "end"
    elif "succ" in series.interpolation:
        stamp = "start"
    name = " / ".join(filter(None, series.names[:2]))
    aliases = (*series.names, series.names[0].rpartition(".")[2])
    entries = partial(_entries, series, options)
    return Column(name, entries, series.unit, None, stamp, series.spacing, None, aliases, len(series.points) > 0)


def _entries(series: _Series, options: ReadOptions) -> Entries:
    entries = series.points.entries(options.date_order)
    if not series.is_counted or series.spacing is None:
        return entries
    if len(entries.wall) * series.spacing.shortest_s + entries.wall[0] > (YEARS[-1] - 1970) * 365 * DAY_S:
        raise refusal(f"its points run on past the year {YEARS[-1]}.", spot=entries.spot(0))
    return replace(entries, wall=series.spacing.shift(entries.wall, np.arange(len(entries.wall)), "UTC"))
