"""Units as agencies spell them out."""

import re

_LONGEST = 20
_SPELLINGS = {
    "m3/s": r"m3/(sec|sek|det\w*|dtk?)|m3 ?s-1|м3/(с|сек)|cumecs?|cubic met(er|re)s? per second|cbm/s",
    "ft3/s": r"cubic feet per second|ft3/sec|\[ft_i\]3/s",
    "l/s": r"l/(sec|sek|det\w*)|л/с|lit(er|re)s? per second",
    "m": r"met(er|re|ar)s?|м|m ?[+ ] ?(nap|nn|nhn|msl|ad|taw|aod|ahd)|m(nap|aod|ahd)|m ?ü\.? ?(a|m|nn|nhn)\.?",
    "cm": r"centimet(er|re)s?|см",
    "mm": r"millimet(er|re)s?|мм",
    "ft": r"feet|foot|\[ft_i\]",
    "in": r"inch(es)?",
    "acre-ft": r"acre[ -]feet|ac-ft",
    "MW": r"мвт|maw",
    "MWh": r"мвт.?ч",
    "°C": r"degrees celsius|deg ?c",
}


def known_spelling(text: str) -> str | None:
    plain = text.strip().lower().replace("³", "3").replace("^", "")
    return next((unit for unit, pattern in _SPELLINGS.items() if re.fullmatch(pattern, plain)), None)


def declared_unit(text: str) -> str:
    """What a format's own field for the unit holds. One that is unknown is kept, so that a model refuses it."""
    return known_spelling(text) or ("" if text.strip() in ("-", "*", "---") else text.strip()[:_LONGEST])
