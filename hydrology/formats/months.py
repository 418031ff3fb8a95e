"""The names of the months in the languages of Europe's and Indonesia's yearbooks."""

import unicodedata
from functools import lru_cache

ROMAN = ("i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix", "x", "xi", "xii")

# Without accents. A name may be cut short or go on past a star. Those that are other months elsewhere, such as
# listopad, are left out.
_NAMES = [
    "jan* gennaio enero ianuarie sijecanj sijecnja styczen stycznia leden ledna јан* янв* яну*",
    "feb* fev* pebruari veljac* luty lutego unor* феб* фев*",
    "mar* mrz mrt maart ozuj* brezen brezna мар*",
    "apr* avr* abr* travanj travnja kwie* duben dubna апр*",
    "may maj* mai* mayo mei maggio svibanj svibnja kveten kvetna мај маи мая",
    "jun* juin giugno iunie lipanj lipnja czerw* јун* июн* юни",
    "jul* juil* luglio iulie lipiec lipca srpanj srpnja јул* июл* юли",
    "aug* avg* agosto agustus ags agst agt aout kolovoz* sierp* srpen srpna авг*",
    "sep* settembre setembro szept* rujan rujna wrze* zari сеп* сен*",
    "oct* okt* ottobre outubro pazdz* rijen rijna окт*",
    "nov* nopember noiembrie studen* ноя* нов* ное*",
    "dec* dez* desember dicembre diciembre prosin* grud* дец* дек*",
]


@lru_cache(1024)
def month_named(text: str) -> int | None:
    word = "".join(
        letter for letter in unicodedata.normalize("NFKD", text.lower()) if not unicodedata.combining(letter)
    )
    word = word.strip(". ")
    if word in ROMAN:
        return ROMAN.index(word) + 1
    if len(word) < 3 or not word.isalpha():
        return None
    fits = [number for number, names in enumerate(_NAMES, 1) if any(_is_form(word, name) for name in names.split())]
    return fits[0] if len(fits) == 1 else None


def _is_form(word: str, name: str) -> bool:
    return name.startswith(word) or (name.endswith("*") and word.startswith(name[:-1]))
