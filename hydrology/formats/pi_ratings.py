"""Rating curves in Delft-FEWS PI XML."""

from datetime import datetime, timedelta, timezone
from xml.etree.ElementTree import Element

from hydrology.engine.faults import refusal
from hydrology.formats.stated_rating import StatedRating, number
from hydrology.formats.xml_text import read_xml, text_of


def read_pi_ratings(name: str, content: bytes) -> list[StatedRating]:
    root = read_xml(name, content)
    if not (curves := list(root.iter("ratingCurve"))):
        raise refusal("is XML, but holds no Delft-FEWS PI ratingCurve.", spot=name)
    hours = number(text, "timeZone", name) if (text := text_of(root, "timeZone")) else None
    if hours is not None and abs(hours) > 14:
        raise refusal(f"its timeZone is {hours:g}, which is not a number of hours from UTC.", spot=name)
    zone = None if hours is None else timezone(timedelta(minutes=round(60 * hours)))
    return [_rating(name, curve, zone) for curve in curves]


def _rating(name: str, curve: Element, zone: timezone | None) -> StatedRating:
    ids = [text_of(curve, "header/locationId"), *(own.text or "" for own in curve.findall("header/qualifierId"))]
    called = " ".join(filter(None, map(str.strip, ids))) or name
    spot = f"{name}, {called}"
    start, end = (_moment(curve.find(f"header/{tag}"), zone, spot) for tag in ("startDate", "endDate"))
    rating = StatedRating(
        called, text_of(curve, "header/stageUnit"), text_of(curve, "header/dischargeUnit"), start, end
    )
    methods = {text_of(table, "interpolationMethod").lower()[:3] or "lin" for table in curve.findall("table")}
    if curve.find("equation") is not None or methods not in ({"lin"}, {"log"}):
        rating.unreadable = "only a rating that is a table, either linear or logarithmic, can be read."
        return rating
    offsets, offset = list[float](), 0.0
    for count, row in enumerate(curve.findall("table/row"), start=1):
        place = f"{spot}, row {count}"
        stage, discharge = (number(row.get(key), key, place) for key in ("stage", "discharge"))
        if stated := row.get("logScaleStageOffset") or row.get("offset"):
            offset = number(stated, "the offset", place)
        if rating.stages[-1:] == [stage] and rating.discharges[-1] == discharge:  # where one table joins the next
            offsets[-1:] = [offset]
            continue
        rating.stages.append(stage)
        rating.discharges.append(discharge)
        rating.spots.append(place)
        offsets.append(offset)
    rating.offsets = offsets if methods == {"log"} else None
    return rating


def _moment(element: Element | None, zone: timezone | None, spot: str) -> str | None:
    if element is None:
        return None
    text = f"{element.get('date', '')}T{element.get('time', '00:00:00')}"
    try:
        return datetime.fromisoformat(text).replace(tzinfo=zone).isoformat()
    except ValueError:
        raise refusal(f"its {element.tag} is {text[:40]!r}, which is not a time.", spot=spot) from None
