"""The name and unit of a series that fills a whole sheet, and so has no heading of its own."""

import re

from hydrology.engine.measures import is_unit
from hydrology.formats.sheet import Cell, Row, Sheet
from hydrology.formats.unit_words import known_spelling

_BRACKETS = re.compile(r"[\[(]([^\[\]()]*)[\])]")
_UNIT_LINE = re.compile(r"(?:\bin|\bu|units?:?|jedinica:?|satuan:?|,) +(\S+)$", re.IGNORECASE)
_ASIDES = re.compile(
    r"^(tab(le|el|ela|lica|elle)|табела|таблица)\b[ \d.:-]*|\b(year|tahun|godina|jahr)\b:?|\b\d{4}(/\d+)?\b\.?",
    re.IGNORECASE,
)


def title_and_unit(titles: list[Row], worksheet: str) -> tuple[str, str, tuple[str, ...]]:
    """From the nearest title that has a unit, or else the nearest of all. Any title also names the series."""
    cells = [cell for row in titles for cell in row.cells if isinstance(cell, str) and re.search(r"[^\W\d]", cell)]
    lines = [" ".join(cell for cell in row.cells if cell in cells) for row in reversed(titles)]  # type: ignore[misc]
    named = [_split(line) for line in lines if line]
    unit = next((unit for _, unit in named if unit), "")
    names = [name for name, own in named if name and own] + [name for name, _ in named if name]
    return (names[0] if names else "value"), unit, (*cells, *names, worksheet)


def only_unit(sheet: Sheet, cells: set[Cell]) -> str:
    """The unit among the words that stand beside a series' values."""
    words = [str(cell).strip("[]()") for cell in cells]
    units = sorted(
        {known_spelling(word) or word for word in words if known_spelling(word) or is_unit(word)} - {"h", "H"}
    )
    if len(units) > 1:
        raise sheet.refusal(f"has rows in {units[0]} and rows in {units[1]} in one series.")
    return "".join(units)


def _split(line: str) -> tuple[str, str]:
    unit = ""
    for found in [*_BRACKETS.finditer(line), *_UNIT_LINE.finditer(line)]:
        if unit := known_spelling(found[1]) or (found[1].strip() if is_unit(found[1]) else ""):
            line = line.replace(found[0], " ")
            break
    return " ".join(_ASIDES.sub(" ", line).split()).strip(" ,;:-–"), unit
