"""What the headings and titles in a surveyor's sheet of cross-sections mean."""

import re
from dataclasses import dataclass

from hydrology.formats.curve_headings import Heading
from hydrology.formats.sheet import Cell, label

NOUNS = {
    "x_m": "chainage",
    "station_m": "station",
    "elevation_m": "elevation",
    "easting_m": "easting",
    "northing_m": "northing",
    "left_bank_m": "left bank",
    "right_bank_m": "right bank",
}
CHAINAGE_UNITS = {"m": 1.0, "km": 1000.0, "ft": 0.3048, "mi": 1609.344}
PLUS = re.compile(r"(\d+) ?\+ ?(\d{2,3})(?:[.,](\d+))?")
"""12+500 is 12 km and 500 m, or in feet 12+50 is 1,250."""

_ROLES = {
    # The first that fits holds.
    "left_bank_m": r"(left|lev\w+|lijev\w+) (bank|obala)( station| sta)?|lb|lob",
    "right_bank_m": r"(right|desn\w+) (bank|obala)( station| sta)?|rb|rob",
    "x_m": r".*\b(chainage|r?km|pk|stacionaz\w*|стационаж\w*|kilomet\w+|stationierung|river (station|sta|mile))\b.*"
    r"|ch|rs|rm|distance (along|downstream|upstream).*",
    "easting_m": r"east(ing)?|e|rechtswert",
    "northing_m": r"north(ing)?|n|hochwert",
    "offset": r"offset.*",
    "station_m": r"sta|(station|dist|rastojanj|odstojanj|udaljenost|abstand|растојањ|одстојањ)\w*.*",
    "elevation_m": r"(?!water|wl|voda).*\b(elev\w*|level|height|kota|кота|visina|hohe|altitud\w*|cot[ae])\b.*"
    r"|[zh]|rl|bed",
    "name": r"(cross )?(section|profile?|profil|профил|xs|presek)( (no|id|name|number))?|name|naziv",
    "x": "x",
    "y": "y",
}
_NUMBER = r"(-?\d+(?:[.,]\d+)*(?: ?\+ ?\d{2,3}(?:[.,]\d+)?)?)"
_KEYWORD = r"(?<![^\W\d_])(r?km|км|pk|rm|river mile|river station|rs|chainage|ch|stac\w*|стац\w*|x_m|x)"
_TITLES = [
    re.compile(rf"{_KEYWORD}\s*(?:[\[(](km|m|ft|mi)[\])])?[\s.:=_]*{_NUMBER}\s*(km|mi|m|ft)?(?![\w+])", re.IGNORECASE),
    re.compile(rf"()()(?<![\w.,+-]){_NUMBER}\s*(km|км)\b", re.IGNORECASE),
    re.compile(r"()()(?<![\w.,])(\d+\+\d{2,3}(?:[.,]\d+)?)(?!\d)\s*(ft)?"),
    re.compile(rf"()()(?:^|\bat ){_NUMBER}\s*(mi|m|ft)$", re.IGNORECASE),
]
_BANKS = {
    "left_bank_m": re.compile(r"lb|lob|lo|ло|left( bank)?|(leva|lijeva) obala", re.IGNORECASE),
    "right_bank_m": re.compile(r"rb|rob|do|до|right( bank)?|desna obala", re.IGNORECASE),
}


def role_of(heading: Heading) -> str:
    """A key of `NOUNS`; `offset`, `x` or `y`, which depend on the other columns; `name`; or nothing."""
    words = Heading(heading.text).words
    if words == ["x", "m"] and "_" in heading.text:
        return "x_m"
    text = " ".join(words[:-1] if len(words) > 1 and words[-1] in ("m", "cm", "mm", "ft") else words)
    if not text and chainage_unit(heading.text) == "km":
        return "x_m"
    return next((role for role, pattern in _ROLES.items() if re.fullmatch(pattern, text)), "")


def chainage_unit(text: str) -> str:
    """Empty if the text names none."""
    patterns = {"km": r"r?km|км|pk|kilomet\w+", "mi": "mi|miles?|rm", "ft": "ft|feet", "m": "m|м|met(re|er)s?"}
    for part in (*re.findall(r"[\[(](.*?)[\])]", text), text):
        for unit, pattern in patterns.items():
            if re.search(rf"\b({pattern})\b", part.lower().replace("_", " ")):
                return unit
    return ""


@dataclass(frozen=True)
class Title:
    chainage: Cell
    unit: str


def title_in(cells: list[Cell]) -> Title | None:
    """The chainage in the like of `Profile 7, km 12+500`."""
    text = " ".join(f"{cell:.15g}" if isinstance(cell, float) else label(cell) for cell in cells if cell != "")
    for pattern in _TITLES:
        if found := pattern.search(text[:200]):
            keyword, before, number, after = (own or "" for own in found.groups())
            return Title(number, chainage_unit(before or after or keyword))
    return None


def bank_marked(cell: Cell) -> str:
    """The key of the bank that a point's code names, or nothing."""
    return next((key for key, pattern in _BANKS.items() if isinstance(cell, str) and pattern.fullmatch(cell)), "")
