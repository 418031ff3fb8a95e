"""What the forms of reservoirs, structures, nodes, reaches and water users show."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial

from frontend.forms.controls import Choices, Group, shown_number, typed_number
from frontend.forms.key_controls import (
    Control,
    Fixed,
    Items,
    Nested,
    Number,
    NumberPair,
    OneOf,
    Option,
    Pick,
    Site,
    Together,
)
from frontend.forms.typed_tables import Rows
from frontend.forms.unsteady_controls import saint_venant
from hydrology.engine.nodes import Rating, SplitTable
from hydrology.engine.reaches import USUAL_DX_M, Celerity
from hydrology.engine.reservoirs import LevelArea, LevelVolume, TailwaterRating, TailwaterRise
from hydrology.engine.sections import Survey
from hydrology.engine.structures import Leakage, Structure
from hydrology.engine.tables import Table
from hydrology.row_keys import Keys


def names(system: Keys, *sections: str, empty: str = "choose", but: str = "") -> Choices:
    return [("", empty), *((name, name) for section in sections for name in system[section] if name != but)]


def has(key: str, inner: str) -> Callable[[Keys], bool]:
    """Whether `key` holds a mapping with `inner`."""
    return lambda given: isinstance(given.get(key), dict) and inner in given[key]


def _optional_table(key: str, table: type[Table], label: str, help_text: str = "") -> OneOf:
    options = {"none": Option("none"), "table": Option("a table", [Nested(key, [Rows(table, f"{label}: its table")])])}
    return OneOf(key, label, options, help_text)


def _reaches_from(system: Keys, name: str) -> list[str]:
    return [reach for reach, keys in system["reaches"].items() if keys["from"] == name]


def _way_on(system: Keys, name: str) -> Pick:
    reaches = _reaches_from(system, name)
    empty = f"the reach{'es' * (len(reaches) > 1)} {' and '.join(reaches)}" if reaches else "out of the system"
    choices = names(system, "reservoirs", "nodes", empty=empty, but=name)
    return Pick("to", "Flows to", choices, "at once; for a travel time, add a reach from here")


def tailwater(system: Keys, empty: str, but: str = "") -> OneOf:
    pool: list[Control] = [
        Pick("reservoir", "Pool", names(system, "reservoirs", but=but), is_needed=True),
        _optional_table("rise", TailwaterRise, "Rise above the pool", "what the flow needs to reach the pool"),
        _optional_table("rating", TailwaterRating, "Lowest tailwater", "a rating that holds while the pool is lower"),
    ]
    rating = Nested("tailwater", [Rows(TailwaterRating, "Tailwater by outflow")])
    options = {
        "none": Option(empty),
        "level": Option("a fixed level", [Number("tailwater", "Tailwater level, m", is_needed=True)]),
        "rating": Option("a table by outflow", [rating], has("tailwater", "outflow_m3s")),
        "pool": Option("the pool below", [Nested("tailwater", pool)], has("tailwater", "reservoir")),
    }
    return OneOf("tailwater", "Tailwater", options)


def reservoir(system: Keys, name: str) -> list[Control]:
    return [
        Number("min_level_m", "Lowest level, m"),
        Number("max_level_m", "Highest level, m"),
        _way_on(system, name),
        Together([Nested("level_volume", [Rows(LevelVolume, "Volume by level")])], "Storage"),
        Together([tailwater(system, "none, or the unsteady river's", but=name)], "Below the dam"),
        Together(
            [
                _optional_table("level_area", LevelArea, "Surface by level", "needed for evaporation and rain"),
                _optional_table("leakage", Leakage, "Leakage by level"),
            ],
            "Losses",
        ),
    ]


def structure(system: Keys, name: str) -> list[Control]:
    columns = "Columns: level_m, discharge_m3s; or with gates: level_m, opening_m, discharge_m3s."
    rows = Rows(Structure, "Discharge of one field", columns, ("level_m", "opening_m", "discharge_m3s"))
    return [Number("fields", "Number of fields", "1 if empty"), Together([rows], "Capacity")]


_SLOPE = Number("slope", "Bed slope", "m per m, such as 0.001")
_ROUGHNESS = [Number("manning_n", "Manning's n", "or Chézy's C"), Number("chezy_c", "Chézy's C, m½/s")]
_CHAINAGE = Number("x_m", "Chainage, m", "optional")
_SIDES = Number("side_slope", "Side slope", "m across for each m up; 0 if empty")
_TRAPEZOID = Nested(
    "section", [Number("width_m", "Bed width, m"), _SIDES, Number("bed_m", "Bed level, m", "0 if empty"), _CHAINAGE]
)
_SURVEY = Nested(
    "section",
    [
        Rows(Survey, "Points from bank to bank"),
        NumberPair("banks_m", ("Left bank's station, m", "Right bank's station, m"), "if it has floodplains"),
        _CHAINAGE,
    ],
)


@dataclass(frozen=True)
class _Shares:
    """A row for each branch, and two to spare."""

    choices: Choices

    def owns(self, given: Keys) -> Iterable[str]:
        return given

    def _rows(self, site: Site) -> list[tuple[str, str, float | None]]:
        rows = [*site.given.items(), ("", None), ("", None)]
        return [(f"{site.prefix}{number}", branch, share) for number, (branch, share) in enumerate(rows, start=1)]

    def show(self, site: Site) -> Items:
        return [
            Group(
                [
                    site.form.choice(name, f"Branch {number}", branch, self.choices),
                    site.form.text(
                        f"{name}-share", f"Share {number}", shown_number(share), "0 to 1", inputmode="decimal"
                    ),
                ]
            )
            for number, (name, branch, share) in enumerate(self._rows(site), start=1)
        ]

    def read(self, site: Site) -> Keys:
        form, shares = site.form, Keys()
        for name, _, _ in self._rows(site):
            if (branch := form.typed(name)) in shares:
                form.add_error(name, f"{branch} is a branch already.")
            elif branch:
                shares[branch] = typed_number(form.typed(f"{name}-share"))
                form.paths[(*site.path, branch)] = f"{name}-share"
        return shares


def node(system: Keys, name: str) -> list[Control]:
    reaches = [(reach, f"the reach {reach}") for reach in _reaches_from(system, name)]
    none, *junctions = names(system, "reservoirs", "nodes", empty="none", but=name)
    columns = "Columns: discharge_m3s, and one for each branch, headed by its reach, reservoir or node."
    table = Nested("split", [Rows(SplitTable, "Flows by the node's discharge", columns)])
    ways = {
        "one": Option("goes on as one", [_way_on(system, name)]),
        "shares": Option("splits by shares", [Nested("split", [_Shares([none, *reaches, *junctions])])]),
        "table": Option("splits by a table", [table], has("split", "discharge_m3s")),
    }
    sections = {
        "trapezoid": Option("a trapezoid", [_TRAPEZOID]),
        "survey": Option("surveyed points", [_SURVEY], has("section", "station_m")),
    }
    computed = Nested("rating", [_SLOPE, *_ROUGHNESS, OneOf("section", "Section", sections)])
    ratings = {
        "none": Option("none"),
        "table": Option("a table", [Nested("rating", [Rows(Rating, "Discharge by level")])]),
        "section": Option("computed from a section", [computed], has("rating", "section")),
    }
    return [
        Together([OneOf("way", "The river", ways)], "Downstream"),
        Together([OneOf("rating", "Rating curve", ratings, "gives the node a level")], "Level"),
    ]


def reach(system: Keys, name: str) -> list[Control]:
    width = Number("width_m", "Width of the water, m")
    channels = {
        "plain": Option("a trapezoid", [Number("width_m", "Bed width, m"), _SIDES, *_ROUGHNESS]),
        "trapezoid": Option("a trapezoid with a bed level", [_TRAPEZOID, *_ROUGHNESS], has("section", "width_m")),
        "survey": Option("a surveyed section", [_SURVEY, *_ROUGHNESS], has("section", "station_m")),
        "celerity": Option(
            "a table of wave speed",
            [Nested("celerity", [Rows(Celerity, "Wave speed by discharge")]), width],
            has("celerity", "celerity_m_s"),
        ),
    }
    short_steps = [("False", "delay part of K"), ("True", "keep the plain formula")]
    methods: dict[str, tuple[str, list[Control]]] = {
        "lag": ("a delay", [Number("lag_h", "Delay, h")]),
        "muskingum": (
            "Muskingum",
            [
                Number("k_h", "K, h", "a wave's travel time"),
                Number("x", "X", "0 to 0.5"),
                Pick("plain", "At steps under 2KX", short_steps, "the plain formula's outflow may dip"),
            ],
        ),
        "muskingum_cunge": (
            "Muskingum-Cunge",
            [
                Number("length_m", "Length, m"),
                _SLOPE,
                Number("dx_m", "Longest cell, m", f"{USUAL_DX_M:g} if empty"),
                OneOf("channel", "Channel", channels),
            ],
        ),
        "saint_venant": ("unsteady flow (Saint-Venant)", saint_venant()),
    }
    routings = {
        method: Option(title, [Fixed("method", method), *controls], partial(_uses, method))
        for method, (title, controls) in methods.items()
    }
    return [
        Pick("from", "Starts at", names(system, "reservoirs", "nodes")),
        Pick("to", "Flows to", names(system, "reservoirs", "nodes", empty="out of the system")),
        Together([Nested("routing", [OneOf("method", "Method", routings)])], "Routing"),
    ]


def _uses(method: str, routing: Keys) -> bool:
    return routing.get("method") == method


def user(system: Keys, name: str) -> list[Control]:
    back: list[Control] = [
        Number("return_share", "Share that comes back", "0 to 1; 0 if empty"),
        Pick("return_to", "Comes back to", names(system, "reservoirs", "nodes", empty="the river just below")),
    ]
    return [
        Pick("from", "Takes from", names(system, "reservoirs", "nodes")),
        Number("priority", "Priority", "1 is served first"),
        Pick("supplied_by", "Supplied by", names(system, "reservoirs", empty="none"), "releases what it would lack"),
        Together(back, "Return flow"),
    ]
