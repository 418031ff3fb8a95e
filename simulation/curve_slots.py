"""The curves of an element that can be uploaded, and where each stands among the element's keys."""

from dataclasses import dataclass

from hydrology.engine.dated_tables import Dated
from hydrology.engine.nodes import Rating
from hydrology.engine.reservoirs import LevelArea, LevelVolume, TailwaterRating
from hydrology.engine.schema import validate
from hydrology.engine.structures import Leakage, Structure
from hydrology.row_keys import Keys
from plants.engine.characteristics import EfficiencyTable, PowerChart
from plants.engine.spec import TURBINE_KEYS


@dataclass(frozen=True)
class Slot:
    title: str
    table: type[Dated]
    key: str = ""  # empty if the element is the table
    is_fitted: bool = False

    def part_of(self, element: Keys) -> Keys:
        """The keys that an upload replaces."""
        if not self.key:
            return {key: value for key, value in element.items() if key not in self.table.of_every_period}
        return {
            key: element[key] for key in (TURBINE_KEYS if self.key in TURBINE_KEYS else [self.key]) if key in element
        }

    def with_part(self, element: Keys, part: Keys) -> Keys:
        replaced = self.part_of(element)
        return {key: value for key, value in element.items() if key not in replaced} | part

    def _pool(self, element: Keys) -> Keys:
        """Over a pool, a tailwater curve is the lowest that the tailwater can be."""
        held = element.get(self.key)
        return held if isinstance(held, dict) and "reservoir" in held else {}

    def present(self, element: Keys) -> Dated | None:
        held = (self._pool(element).get("rating") or element.get(self.key)) if self.key else self.part_of(element)
        is_table = isinstance(held, dict) and held.keys() & set(self.table.column_names())
        return validate(self.table, held) if is_table else None

    def with_table(self, element: Keys, table: Keys) -> Keys:
        pool = self._pool(element)
        return self.with_part(element, {self.key: pool | {"rating": table} if pool else table} if self.key else table)


class SectionsSlot:
    """The cross-sections of a reach in unsteady flow, which are many tables and have a reader of their own."""

    name, title = "sections", "survey of cross-sections"

    def part_of(self, element: Keys) -> Keys:
        return {key: value for key, value in element.get("routing", {}).items() if key == self.name}

    def with_part(self, element: Keys, part: Keys) -> Keys:
        return element | {"routing": element["routing"] | part}


SECTIONS = SectionsSlot()
_TAILWATER = Slot("tailwater curve", TailwaterRating, "tailwater")
_STRUCTURE = {"discharge": Slot("discharge curve", Structure)}

SLOTS = {
    "reservoirs": {
        "level_volume": Slot("level-volume curve", LevelVolume, "level_volume"),
        "tailwater": _TAILWATER,
        "level_area": Slot("level-area curve", LevelArea, "level_area"),
        "leakage": Slot("leakage curve", Leakage, "leakage"),
    },
    "plants": {"tailwater": _TAILWATER},
    "spillways": _STRUCTURE,
    "outlets": _STRUCTURE,
    "nodes": {
        "rating": Slot("rating curve", Rating, "rating"),
        "gaugings": Slot("rating fitted to gaugings", Rating, "rating", is_fitted=True),
    },
    "units": {
        "efficiency": Slot("hill chart or efficiency curve", EfficiencyTable, "efficiency"),
        "power_chart": Slot("power chart", PowerChart, "power_chart"),
    },
}


def slots_of(section: str) -> dict[str, Slot | SectionsSlot]:
    return {SECTIONS.name: SECTIONS} if section == "reaches" else {**SLOTS.get(section, {})}


def open_slots(section: str, element: Keys) -> dict[str, Slot | SectionsSlot]:
    """Those that this element can take an upload for."""
    return {key: slot for key, slot in slots_of(section).items() if slot is not SECTIONS or slot.part_of(element)}
