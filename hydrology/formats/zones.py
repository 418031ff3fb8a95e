"""Time zones as files and people name them."""

import re
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from zoneinfo import ZoneInfo

ABBREVIATION_HOURS = {
    name: hours
    for hours, names in {
        0: "z utc gmt wet",
        1: "cet mez west",
        2: "cest mesz eet",
        3: "eest msk",
        -4: "edt",
        -5: "est cdt",
        -6: "mdt",
        -7: "mst pdt",
        -8: "pst",
    }.items()
    for name in names.split()
}
_WITH_SUMMER_TIME = {
    "wet/west": "Europe/Lisbon",
    "cet": "Europe/Brussels",
    "cet/cest": "Europe/Brussels",
    "mez/mesz": "Europe/Berlin",
    "eet/eest": "Europe/Athens",
    "eet": "Europe/Athens",
    "wet": "Europe/Lisbon",
}
# Only whole hours have a fixed zone of their own. These places keep the others all year.
_CALENDARS = {
    270: "Asia/Kabul",
    330: "Asia/Kolkata",
    345: "Asia/Kathmandu",
    390: "Asia/Yangon",
    570: "Australia/Darwin",
}
_OFFSET = re.compile(r"(?:utc|gmt)? ?([+-]|(?<=utc)|(?<=gmt)) ?([01]?\d)(?::?([0-5]\d))?")


@dataclass(frozen=True)
class Zone:
    """`calendar` is an IANA name. A fixed offset, where there is one, is what turns the clock's times into UTC."""

    calendar: str
    offset_s: int | None = None
    is_vague: bool = False  # CET alone is written both for the local time and for winter time all year

    @classmethod
    def fixed(cls, offset_s: int) -> "Zone":
        hours, rest = divmod(offset_s, 3600)
        if not rest and hours and -12 <= hours <= 14:
            return cls(f"Etc/GMT{-hours:+}", offset_s)
        return cls(_CALENDARS.get(offset_s // 60, "UTC"), offset_s)

    def __str__(self) -> str:
        if not self.offset_s:
            return self.calendar
        hours, minutes = divmod(abs(self.offset_s) // 60, 60)
        return f"{'-' if self.offset_s < 0 else '+'}{hours:02}:{minutes:02}"


def zone_named(text: str) -> Zone | None:
    """From an IANA name, an offset such as UTC+1 or +01:00, or an abbreviation."""
    plain = text.strip().lower()
    if (offset := _OFFSET.fullmatch(plain)) and int(offset[2]) <= 14:
        return Zone.fixed((-60 if offset[1] == "-" else 60) * (60 * int(offset[2]) + int(offset[3] or 0)))
    if plain in _WITH_SUMMER_TIME:
        return Zone(_WITH_SUMMER_TIME[plain], is_vague="/" not in plain)
    if plain in ABBREVIATION_HOURS:
        return Zone.fixed(3600 * ABBREVIATION_HOURS[plain])
    try:
        return Zone(ZoneInfo(text.strip()).key)
    except (KeyError, ValueError, OSError):
        return None


def zone_within(text: str) -> Zone | None:
    """The zone in a heading such as `MTU (CET/CEST)` or `time_utc`."""
    words = re.findall(
        r"(?<![a-z])((?:utc|gmt)(?: ?[+-] ?\d\d?(?::?\d\d)?)?"
        r"|(?!utc|gmt)[a-z]+(?:/[a-z_]+)+(?:[+-]\d\d?)?|[cew]es?t|mes?z|[emp]st)(?![a-z])",
        text,
        re.IGNORECASE,
    )
    zones = set(filter(None, map(zone_named, words)))
    if len(zones) > 1:  # as in CET (UTC+1)
        zones = {zone for zone in zones if zone.offset_s is None or not re.search(r"/ ?(utc|gmt)", text, re.IGNORECASE)}
        zones = {zone for zone in zones if not zone.is_vague}
    if len(zones) != 1:
        return None
    # Windows names a zone that keeps summer time by its winter offset: (UTC+01:00) Belgrade.
    return replace(zones.pop(), is_vague=True) if re.search(r"\d\) ?[A-Z][a-z]", text) else zones.pop()


def moment_in(shown: datetime | None, zone: Zone | None) -> int | None:
    """The time at which a zone's clocks showed something."""
    if shown is None or zone is None:
        return None
    if zone.offset_s is None:
        return int(shown.replace(tzinfo=ZoneInfo(zone.calendar)).timestamp())
    return int(shown.replace(tzinfo=UTC).timestamp()) - zone.offset_s
