"""Dates and times as people write them."""

import re
from datetime import UTC, date, datetime, time, timedelta, timezone

from hydrology.formats.months import month_named
from hydrology.formats.sheet import Cell
from hydrology.formats.zones import ABBREVIATION_HOURS

YEARS = range(1700, 2250)

_CLOCK = re.compile(
    r"(?<![\d:+])(?P<hour>\d{1,2})(?:[:h](?P<minute>\d\d)(?::(?P<second>\d\d(?:[.,]\d+)?))?|(?= ?[ap]\.?m|h$))"
    rf" ?(?:(?P<half>[ap])\.?m\.?|h|uhr)? ?\(?(?P<zone>{'|'.join(ABBREVIATION_HOURS)})?"
    r" ?(?P<offset>[+-]\d{1,2}(?::?\d\d)?)?\)?$",
    re.IGNORECASE,
)
_DOTTED_CLOCK = re.compile(r"(\d{4}\.?,? |\d{4}-\d\d-\d\d[T ])(\d\d?)\.(\d\d)(?:\.(\d\d))?$")
_CLOCK_FIRST = re.compile(r"(\d\d?:\d\d(?::\d\d)?(?: ?[ap]m)?),? (.{6,})", re.IGNORECASE)
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ", re.IGNORECASE)
_SERIAL_ZERO = datetime(1899, 12, 30)
SERIALS = (3654, 73051)  # 1910 to 2100


def parse_time(cell: Cell, day_first: bool) -> datetime | None:
    """The time in a cell, with an offset if it gives one; None if it holds no time."""
    try:
        moment = _parse(cell, day_first)
        if moment and moment.microsecond:  # spreadsheets keep times as fractions of a day
            moment = (moment + timedelta(microseconds=500_000)).replace(microsecond=0)
    except (ValueError, OverflowError):
        return None
    return moment if moment and moment.year in YEARS else None


def holds_time(cell: Cell) -> bool:
    return bool(parse_time(cell, True) or parse_time(cell, False))


def is_time_of_day(cell: Cell) -> bool:
    return isinstance(cell, time | timedelta) or (isinstance(cell, str) and bool(_CLOCK.match(cell)))


def join(day: Cell, clock: Cell) -> Cell:
    """One cell from a date and a time of day that stand in two."""
    if isinstance(clock, timedelta):
        minutes, seconds = divmod(round(clock.total_seconds()), 60)
        clock = f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    if not isinstance(day, str) and (moment := parse_time(day, True)):
        day = moment.date()
    return f"{day} {clock}".strip()


def _parse(cell: Cell, day_first: bool) -> datetime | None:
    if isinstance(cell, datetime):
        return cell
    if isinstance(cell, date):
        return datetime(cell.year, cell.month, cell.day)
    if isinstance(cell, time | timedelta | bool):
        return None
    text = cell if isinstance(cell, str) else repr(cell).removesuffix(".0")
    if re.fullmatch(r"\d{4}-\d\d-\d\d([T ][01]\d:\d\d(:\d\d)?(Z|[+-]\d\d:\d\d)?)?", text):
        return datetime.fromisoformat(text)
    if re.fullmatch(r"\d{5}([.,]\d+)?", text):
        days = float(text.replace(",", "."))
        return _SERIAL_ZERO + timedelta(days=days) if SERIALS[0] <= days <= SERIALS[1] else None
    if compact := re.fullmatch(r"(\d{4})(\d\d)(\d\d)(?:[T ]?(\d\d)(\d\d)?(\d\d)?(Z|[+-]\d{4})?)?", text):
        year, month, day, hour, minute, second, zone = compact.groups("")
        text = f"{year}-{month}-{day} {hour or 0}:{minute or '00'}:{second or '00'}{zone}"
    return _parse_words(_WEEKDAY.sub("", " ".join(text.split())), day_first)


def _parse_words(text: str, day_first: bool) -> datetime | None:
    if len(text) > 80:
        return None
    if swapped := _CLOCK_FIRST.fullmatch(text):
        text = f"{swapped[2]} {swapped[1]}"
    text = _DOTTED_CLOCK.sub(lambda found: f"{found[1]}{found[2]}:{found[3]}:{found[4] or '00'}", text)
    clock = _CLOCK.search(text)
    midnight = _parse_date(text[: clock.start()].rstrip("T ,_-") if clock else text, day_first)
    if midnight is None or clock is None:
        return midnight
    hour, minute, second = (
        int(clock["hour"]),
        int(clock["minute"] or 0),
        float((clock["second"] or "0").replace(",", ".")),
    )
    if clock["half"]:
        if not 1 <= hour <= 12:
            return None
        hour = hour % 12 + 12 * (clock["half"].lower() == "p")
    since_midnight = timedelta(hours=hour, minutes=minute, seconds=second)
    if minute > 59 or second >= 60 or since_midnight > timedelta(days=1):
        return None
    return (midnight + since_midnight).replace(tzinfo=_zone(clock["zone"], clock["offset"]))


def _zone(name: str | None, offset: str | None) -> timezone | None:
    if offset:
        digits = offset[1:].replace(":", "")
        hours, minutes = (digits, "0") if len(digits) <= 2 else (digits[:-2], digits[-2:])
        return timezone(int(offset[0] + "1") * timedelta(hours=int(hours), minutes=int(minutes)))
    if name:
        return timezone(timedelta(hours=ABBREVIATION_HOURS[name.lower()])) if ABBREVIATION_HOURS[name.lower()] else UTC
    return None


def _parse_date(text: str, day_first: bool) -> datetime | None:
    """Dates with full stops always have the day first."""
    parts = re.split(
        r"[-/., ]+", re.sub(r"(?<=\d)(st|nd|rd|th)\b|(?<=\d{4}) ?(г|god|r)\.?$| de(?= )", "", text).strip(". ")
    )
    if named := [part for part in parts if not part.isdigit()]:
        month = month_named(named[0])
        numbers = [part for part in parts if part.isdigit()]
        if month is None or len(named) > 1 or not 0 < len(numbers) < 3:
            return None
        if len(numbers) == 1:
            return datetime(int(numbers[0]), month, 1)
        year, day = numbers if len(numbers[0]) == 4 else numbers[::-1]
        return datetime(_year(year), month, int(day))
    if len(parts) == 2 and re.fullmatch(r"\d{4}[-/]\d\d?|\d\d?[-/]\d{4}", text):
        year, number = sorted(parts, key=len, reverse=True)
        return datetime(int(year), int(number), 1)
    if len(parts) != 3:
        return None
    if len(parts[0]) == 4:
        return datetime(*map(int, parts))  # type: ignore[arg-type]
    day, number = parts[:2] if day_first or "." in text else parts[1::-1]
    return datetime(_year(parts[2]), int(number), int(day))


def _year(text: str) -> int:
    return int(text) + (0 if len(text) != 2 else 2000 if int(text) < 69 else 1900)
