"""Delft-FEWS PI time series in XML."""

import io
import re
from collections.abc import Mapping
from typing import Any
from xml.etree.ElementTree import Element
from xml.sax.saxutils import escape

from hydrology.engine.series import Readings, ReadOptions
from hydrology.formats.entries import EntryList
from hydrology.formats.fews_pi import (
    PiSeries,
    add_event,
    pi_columns,
    pi_zone,
    written_events,
    written_header,
    written_offset_s,
)
from hydrology.formats.limits import MOST_SERIES, require_within
from hydrology.formats.series_file import Column
from hydrology.formats.xml_text import Document

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def read_pi_xml(document: Document, options: ReadOptions) -> list[Column]:
    name, series, zone, count = document.name, list[PiSeries](), None, 0
    events = EntryList(name, "event")
    for element in document.elements({"event", "series", "timeZone", "daylightSavingObservingTimeZone"}):
        if element.tag == "event":
            add_event(events, count := count + 1, element.attrib)
        elif element.tag == "series":
            series.append(PiSeries(_header(element), events))
            require_within(name, len(series), MOST_SERIES, "series")
            events = EntryList(name, "event")
        else:
            zone = pi_zone(name, (element.text or "").strip())
    return pi_columns(series, zone, options)


def _header(series: Element) -> dict[str, Any]:
    header: dict[str, Any] = {part.tag: part.attrib or part.text for part in series.iterfind("header/*")}
    return header | {"qualifierId": [part.text or "" for part in series.iterfind("header/qualifierId")]}


def write_pi_xml(columns: Mapping[str, Readings], *, synthetic: bool = False) -> bytes:
    offset_s, text = written_offset_s(columns), io.StringIO()
    text.write('<?xml version="1.0" encoding="UTF-8"?>\n')
    text.write('<TimeSeries xmlns="http://www.wldelft.nl/fews/PI" version="1.23">\n')
    text.write(f"  <timeZone>{offset_s / 3600}</timeZone>\n")
    for name, readings in columns.items():
        text.write("  <series>\n    <header>\n")
        for tag, value in written_header(name, readings, offset_s, synthetic=synthetic).items():
            text.writelines(f"      {_element(tag, one)}\n" for one in (value if isinstance(value, list) else [value]))
        text.write("    </header>\n")
        text.writelines(f"    {_element('event', event)}\n" for event in written_events(readings, offset_s))
        text.write("  </series>\n")
    text.write("</TimeSeries>\n")
    return text.getvalue().encode()


def _element(tag: str, value: str | dict[str, str]) -> str:
    """Attributes hold only times, numbers and fixed words."""
    if isinstance(value, str):
        return f"<{tag}>{escape(_NOT_IN_XML.sub(' ', value))}</{tag}>"
    return "<" + " ".join([tag, *(f'{key}="{own}"' for key, own in value.items())]) + "/>"
