"""What a heading in a user's table of a curve means: its quantity and its unit."""

import re
import unicodedata
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from itertools import chain

from hydrology.engine.faults import InputError, refusal
from hydrology.engine.measures import FLOW, HEAD, POWER, VOLUME, Measure


@dataclass(frozen=True)
class Quantity:
    """`words` are matched at the start of a heading's words, and `symbols` as whole ones."""

    noun: str
    measure: Measure
    words: str
    symbols: str = ""


_ACRE_FOOT = VOLUME.factors["acre-ft"]
_LENGTH = Measure("length", "m", "state", {unit: HEAD.factors[unit] for unit in ("m", "cm", "mm", "ft")})
_VOLUME = Measure("volume", "hm³", "state", VOLUME.factors | {"kaf": 1e3 * _ACRE_FOOT, "GL": 1.0, "ML": 1e-3})
_AREA = Measure("area", "km²", "state", {"km2": 1.0, "ha": 0.01, "m2": 1e-6, "acre": 0.0040468564224})
_SHARE = Measure("efficiency", "", "mean", {"1": 1.0, "%": 0.01})
_LEVELS = (
    "level stage elev height forebay altitud kota nivo niveau nivel nivea cota cote vodostaj wasserstand pegel hohe "
    "stauhohe kote hladina quota livello кота ниво водостај уровень отметка"
)
_FLOWS = (
    "discharge flow outflow release protok proticaj pretok prutok abfluss durchfluss debit vaz caudal portata "
    "проток протицај расход"
)
_TAILWATERS = "tailwater tailrace unterwasser jusante donja доња"

QUANTITIES = {
    "level_m": Quantity("level", _LENGTH, _LEVELS, "z h wl gh indep н"),
    "tailwater_m": Quantity("tailwater level", _LENGTH, f"{_TAILWATERS} {_LEVELS}", "z h tw twl wl н"),
    "rise_m": Quantity("rise", _LENGTH, "rise"),
    "offset_m": Quantity("offset", _LENGTH, "offset"),
    "opening_m": Quantity(
        "gate opening", _LENGTH, "opening otvor offnung ouverture abertura apertura отвор открыти", "a e"
    ),
    "head_m": Quantity("head", _LENGTH, "head fallhohe queda chute salto caida spad напор", "h hn hl hnet pad пад н"),
    "volume_hm3": Quantity(
        "volume",
        _VOLUME,
        "vol storage capacity content zapremina inhalt speicherinhalt stauinhalt objem запремина объем",
        "v s w",
    ),
    "area_km2": Quantity("area", _AREA, "area surface povrsina flache superficie површина площадь", "a f"),
    "discharge_m3s": Quantity("discharge", FLOW, _FLOWS, "q qt dep"),
    "outflow_m3s": Quantity("outflow", FLOW, _FLOWS, "q"),
    "power_mw": Quantity("power", POWER, "power output pot snaga leistung puissance vykon снага мощность", "p pt"),
    "efficiency": Quantity(
        "efficiency", _SHARE, "eff rend wirkungsgrad eficien korisnost ucinnost корисност кпд", "eta η"
    ),
    "n11": Quantity("n11", Measure("unit speed", "rpm", "mean", {"rpm": 1.0}), "n11 unitspeed"),
    "q11": Quantity("Q11", FLOW, "q11 unitdischarge unitflow"),
}

_NAMING = re.compile(
    r"(curve|reservoir|station|location|site|gauge|dam|plant|unit|turbine)? ?(name|id|no|code)?"
    r"|naziv|ime|akumulacija|stanica|nome?|nombre|назив"
)
_BRACKETS = re.compile(r"[\[(（]([^\[\]()（）]*)[\])）]")
_SPELLINGS = {
    r"m(asl|amsl|nm|nv|nmv|nad|um|unn|unhn|nn|nap|snm|slm|ngf|aod|ahd|eters?|etres?)": "m",
    r"(ft|feet|foot)(a?msl|asl|ngvd\d*|navd\d*)?": "ft",
    r"cumecs?|m3/sec|m3s-1|m3_s": "m3/s",
    r"cusecs?|ft3/sec|ft3s": "cfs",
    r"ac(re)?-?(ft|feet|foot)|af": "acre-ft",
    r"taf": "kaf",
    r"acres": "acre",
    r"-|pu|fraction": "1",
    r"pct|percent": "%",
    r"1/min|min-1|o/min|u/min|r/min": "rpm",
}
_CYRILLIC = {"тыс": "thousand", "мвт": "mw", "квт": "kw", "см": "cm", "м": "m", "с": "s", "к": "k"}
_MULTIPLE = re.compile(r"[x×*·]?(?:(?:10\*{0,2}|1e\+?)([2-9])|(1(?:,?000)+)|(million)|(thousands?))[x×*·]?([^\d,].*)")
_MILLION = re.compile(r"\b(mil\.|mill\.|(mio|mln|млн)\b\.?|mill?i?[jh]?[ou]n\w*|milhoes)")
_MULTIPLYING = re.compile(
    r"[x×]?1[0e]|[mk] (m[23²³]|ac)|(mil|bil|bn|mrd|mlrd|thous|tis[u. ]|tsd|hilj|lakh|crore|млрд|тыс|тис|хиљ)", re.I
)
"""Words that must not be lost ahead of a unit. A bare `mil` is a million in Serbian and a thousand in Spanish."""


def unit_factor(name: str, unit: str) -> float:
    """What a value of the column `name` in `unit` is multiplied by."""
    measure, times = QUANTITIES[name].measure, 1.0
    text = re.sub(r"[\s^.]|^in ", "", _MILLION.sub("million", _bare(re.sub(r"\bMm(\^?3|³)", "hm3", unit))))
    for cyrillic, latin in _CYRILLIC.items():
        text = text.replace(cyrillic, latin)
    if multiple := _MULTIPLE.fullmatch(text):
        power, digits, million, _, text = multiple.groups()
        times = 10.0 ** int(power) if power else float(digits.replace(",", "")) if digits else 1e6 if million else 1e3
    text = next((known for pattern, known in _SPELLINGS.items() if re.fullmatch(pattern, text)), text)
    with suppress(InputError):
        return times * measure.factor(text)
    raise refusal(f"{unit} is not a unit of {QUANTITIES[name].noun}; choose from {', '.join(measure.factors)}.")


def is_imperial(unit: str) -> bool:
    return bool(re.search(r"ft|feet|foot|cfs|cusec|acre|af$", unit.lower()))


@lru_cache(4096)
def is_unit_of(name: str, unit: str) -> bool:
    with suppress(InputError):
        return bool(unit_factor(name, unit))
    return False


@dataclass(frozen=True)
class Heading:
    text: str
    below: tuple[str, ...] = ()  # further rows of it, such as one of units

    def __str__(self) -> str:
        return self.text

    def unit(self, name: str) -> str:
        """As it is written, or empty. What is in brackets or in a row below counts even if it is unknown."""
        bracketed = [text.strip() for part in (self.text, *self.below) for text in _BRACKETS.findall(part)]
        endings = [part[gap.end() :] for part in (self.text, *self.below) for gap in re.finditer(r"^|[\s_,/]+", part)][
            1:
        ]
        stated = [text for text in (*bracketed, *self.below, *endings) if text != "1"]
        if own := next((text for text in stated if is_unit_of(name, text)), ""):
            ahead = (text for text in endings if _MULTIPLYING.match(text) and own in text and not text.startswith(own))
            return re.sub(r"[\[\]()]", "", next(ahead, own))
        foreign = (text for text in stated if text != "-" and any(is_unit_of(other, text) for other in QUANTITIES))
        unknown = (text for text in (*bracketed, *self.below) if text.strip("-1") and not Heading(text).is_known)
        multiplied = (text for text in endings if _MULTIPLYING.match(text))
        return next(chain(foreign, unknown, multiplied), "")

    @property
    def words(self) -> list[str]:
        text = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", _BRACKETS.sub(" ", " ".join([self.text, *self.below])))
        text = re.sub(r"\b([nq])[ _]11", r"\g<1>11", _bare(text).replace("_", " "))
        return re.findall(r"[^\W_]+", re.sub(r"\bunit (?=speed|discharge|flow)|/ ?(s|h|d|min)\b", _joined, text))

    def fit(self, name: str) -> int:
        """How surely it names a column: by the column's own name, a word, a symbol, only its unit, or not at all."""
        quantity, words = QUANTITIES[name], self.words
        if words == name.split("_"):
            return 8
        unit = self.unit(name)
        has_unit = unit not in ("", "-") and is_unit_of(name, unit)
        if name == "tailwater_m" and any(word.startswith(tuple(_TAILWATERS.split())) for word in words):
            return 6 + has_unit
        if any(word.startswith(tuple(_bare(quantity.words).split())) for word in words):
            return 4 + has_unit
        if words and words[0] in quantity.symbols.split():
            return 2 + has_unit
        return int(has_unit and quantity.measure is not _LENGTH and name not in ("q11", "n11", "efficiency"))

    @property
    def is_known(self) -> bool:
        words = self.words
        return any(
            word in quantity.symbols.split() or word.startswith(tuple(_bare(quantity.words).split()))
            for quantity in QUANTITIES.values()
            for word in words
        ) or words in (["net"], ["gross"], ["total"])

    @property
    def names_curves(self) -> bool:
        return bool(self.words and _NAMING.fullmatch(" ".join(self.words)))


def _joined(match: re.Match[str]) -> str:
    return "" if match[1] else "unit"


@lru_cache(4096)
def _bare(text: str) -> str:
    """In lower case, without accents, and with raised and lowered figures as plain ones."""
    return "".join(char for char in unicodedata.normalize("NFKD", text).casefold() if not unicodedata.combining(char))
