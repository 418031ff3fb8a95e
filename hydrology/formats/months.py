"""The names of the months in the languages of Europe's and Indonesia's yearbooks."""

import unicodedata
from functools import lru_cache

ROMAN = ("i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix", "x", "xi", "xii")

# How each name begins, without accents. Listopad is left out: it is October in Croatia and November in Poland.
_BEGINNINGS = [
    "jan gen ene ian sij sty јан янв яну",
    "feb fev peb velj lut феб фев",
    "mar mrz mrt maa ozu мар",
    "apr avr abr tra kwi апр",
    "may maj mai mei mag svi мај маи мая",
    "jun juin giu iun lipanj lipnja cze јун июн юни",
    "jul juil lug iul lipiec lipca srpanj srpnja јул июл юли",
    "aug avg ago agu ags agt aou kol sie авг",
    "sep set ruj wrz сеп сен",
    "oct okt ott out paz окт",
    "nov nop noi stu нов ноя ное",
    "dec dez des dic pro gru дец дек",
]


@lru_cache(1024)
def month_named(text: str) -> int | None:
    word = "".join(
        letter for letter in unicodedata.normalize("NFKD", text.lower()) if not unicodedata.combining(letter)
    )
    word = word.strip(". ")
    if word in ROMAN:
        return ROMAN.index(word) + 1
    if not word.isalpha():
        return None
    return next((number for number, names in enumerate(_BEGINNINGS, 1) if word.startswith(tuple(names.split()))), None)
