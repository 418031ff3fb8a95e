"""Every key of a system or a scenario that names an element, for renaming and deleting."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

from hydrology.row_keys import Keys
from plants.engine.rules import Shares
from simulation.addresses import Address
from simulation.engine.calibrate.catalogue import with_owner_renamed
from simulation.engine.element_kinds import SECTIONS
from simulation.engine.limits import BOUNDS
from simulation.engine.scenario import SERIES_BY_ELEMENT
from simulation.scenario_series import is_by_plant, keys_by_unit

_NAMING_KEYS = ("to", "from", "reservoir", "return_to", "supplied_by")
_UNIT_PERIODS = {"outages": "outage", "must_run": "must-run period"}


@dataclass(frozen=True)
class Reference:
    """`holder[key]` is the name; in a node's split, `key` itself is."""

    by: Address
    role: str
    holder: Keys
    key: str

    def point_at(self, name: str) -> None:
        if self.role == "split":
            rename_key(self.holder, self.key, name)
        else:
            self.holder[self.key] = name


def rename_key(keys: Keys, old: str, new: str) -> None:
    """In its place, since the order of elements counts."""
    renamed = {new if key == old else key: value for key, value in keys.items()}
    keys.clear()
    keys.update(renamed)


def references_to(system: Keys, address: Address) -> list[Reference]:
    if address.owner is None:
        return list(_to_element(system, address.name))
    if address.section != "conduits":
        return []
    return [
        Reference(address.owner.part(section, name), key, keys, key)
        for section, key in (("units", "conduit"), ("conduits", "fed_by"))
        for name, keys in address.owner.part(section).siblings(system).items()
        if keys.get(key) == address.name
    ]


def _to_element(system: Keys, wanted: str) -> Iterator[Reference]:
    for section in SECTIONS:
        for name, keys in system[section].items():
            by = Address(section, name)
            yield from (Reference(by, key, keys, key) for key in _NAMING_KEYS if keys.get(key) == wanted)
            if isinstance(tailwater := keys.get("tailwater"), dict) and tailwater.get("reservoir") == wanted:
                yield Reference(by, "tailwater", tailwater, "reservoir")
            if wanted in keys.get("split", ()):
                yield Reference(by, "split", keys["split"], wanted)


@dataclass
class Renaming:
    """New names by old ones, each in full, as in plant.A1. What is deleted has None."""

    names: dict[str, str | None]
    of_units: bool = False
    dropped: list[str] = field(default_factory=list)

    def follow(self, scenario: Keys) -> None:
        """Change a scenario's keys in place."""
        self._follow_operation(scenario.get("operation", {}))
        self._follow_ratings(scenario)
        for key in (*SERIES_BY_ELEMENT, "initial_level_m", "operation"):
            self._rekey(scenario, key, self.name)
        for key in ("measured", "weights", "misfit"):
            self._rekey(scenario, key, self._column)
        if "bands" in scenario:
            scenario["bands"] = list(filter(None, map(self._column, scenario["bands"])))
        if scenario.get("fit"):  # It keeps its last path, and is refused by that.
            scenario["fit"] = list(filter(None, map(self._follow_fit, scenario["fit"]))) or scenario["fit"]
        for key in ("level_m", "reaches"):
            self._rekey(scenario.get("initial_state", {}), key, self.name, "initial_state.")
        self._follow_scheduling(scenario)
        for key in ("reserve_mw", "units_at_start"):
            self._rekey(scenario, key, self.name)
        for key in scenario.keys() & _UNIT_PERIODS:
            scenario[key] = [entry for entry in scenario[key] if self._follow_unit(entry, _UNIT_PERIODS[key])]
        if "limits" in scenario:
            scenario["limits"] = [limit for limit in scenario["limits"] if self._follow_limit(limit)]
        if "sub_basin" in scenario and not self.of_units:  # its edge plant.pumps is no unit
            self._follow_sub_basin(scenario["sub_basin"])

    def name(self, name: str) -> str | None:
        """What belongs to an element follows it."""
        words = name.split(".")
        for length in range(len(words), 0, -1):
            if (start := ".".join(words[:length])) in self.names:
                new = self.names[start]
                return new and ".".join([new, *words[length:]])
        return name

    def _column(self, column: str) -> str | None:
        owner, _, quantity = column.rpartition(".")
        return (new := self.name(owner)) and f"{new}.{quantity}"

    def _rekey(self, holder: Keys, key: str, rename: Callable[[str], str | None], within: str = "") -> None:
        if key not in holder:
            return
        names = {name: rename(name) for name in holder[key]}
        self.dropped += [f"{within}{key}.{name}" for name, new in names.items() if new is None]
        arrivals = {new for name, new in names.items() if new != name}
        holder[key] = {
            new: holder[key][name] for name, new in names.items() if new and (new != name or name not in arrivals)
        }

    def _follow_operation(self, operations: Keys) -> None:
        for plant, operation in operations.items() if self.of_units else ():

            def unit(name: str, plant: str = plant) -> str | None:
                return (new := self.name(f"{plant}.{name}")) and new.partition(".")[2]

            for key in keys_by_unit(operation):
                self._rekey(operation, key, unit, f"operation.{plant}.")
            # Without a unit's column the shares would not sum to 1, so it stays for the user to share out.
            self._rekey(operation, "shares", lambda name: name if name in Shares.model_fields else unit(name) or name)

    def _follow_ratings(self, keys: object) -> None:
        """A series whose node is deleted keeps the name, and is refused: its stages must not pass for discharges."""
        if isinstance(keys, dict) and isinstance(node := keys.get("rating"), str):
            keys["rating"] = self.name(node) or node
        for inner in keys.values() if isinstance(keys, dict) else keys if isinstance(keys, list) else ():
            self._follow_ratings(inner)

    def _follow_scheduling(self, scenario: Keys) -> None:
        """What a task cannot do without keeps its last name, and is refused by that name."""
        for key in ("final_level_m", "water_value_eur_m3"):
            self._rekey(scenario, key, self.name)
        for key in ("level_m", "water_value_eur_m3"):
            self._rekey(scenario.get("end_from", {}), key, self.name, "end_from.")
        for key in ("plan_mw", "price_eur_mwh", "priorities"):
            if (key == "plan_mw" or is_by_plant(scenario.get(key))) and any(map(self.name, scenario.get(key, ()))):
                self._rekey(scenario, key, self.name)

    def _follow_fit(self, entry: Keys | str) -> Keys | str | None:
        written = entry if isinstance(entry, str) else entry["path"]
        if not (path := with_owner_renamed(written, self.name)):
            self.dropped.append(f"the fit of {written}")
        return path and (path if isinstance(entry, str) else entry | {"path": path})

    def _follow_unit(self, entry: Keys, noun: str) -> bool:
        if not (unit := self.name(entry["unit"])):
            self.dropped.append(f"the {noun} of {entry['unit']}")
        entry["unit"] = unit
        return bool(unit)

    def _follow_limit(self, limit: Keys) -> bool:
        tables = [bound for key in BOUNDS if isinstance(bound := limit.get(key), dict) and "by" in bound]
        columns = [(limit, "quantity"), *((table, "by") for table in tables)]
        if not all(self._column(holder[key]) for holder, key in columns):
            self.dropped.append(f"the limit on {limit['quantity']}")
            return False
        for holder, key in columns:
            holder[key] = self._column(holder[key])
        return True

    def _follow_sub_basin(self, part: Keys) -> None:
        """One that has lost its last element keeps the name, and is refused: it must not turn into the whole."""
        part["elements"] = list(filter(None, map(self.name, part["elements"]))) or part["elements"]
        for key in ("edge_m3s", "edge_level_m"):
            self._rekey(part, key, self.name, "sub_basin.")
