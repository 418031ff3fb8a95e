"""The kinds of element and part, by the keys that list them."""

from dataclasses import dataclass

from hydrology.engine.nodes import Node
from hydrology.engine.reaches import Reach
from hydrology.engine.reservoirs import Reservoir
from hydrology.engine.schema import Spec
from hydrology.engine.structures import Structure
from hydrology.engine.users import User
from plants.engine.spec import Conduit, Plant, Unit


@dataclass(frozen=True)
class Kind:
    noun: str
    spec: type[Spec]
    parts: tuple[str, ...] = ()


SECTIONS = ("reservoirs", "nodes", "reaches", "plants", "users")
KINDS = {
    "reservoirs": Kind("reservoir", Reservoir, ("spillways", "outlets")),
    "nodes": Kind("node", Node),
    "reaches": Kind("reach", Reach),
    "plants": Kind("plant", Plant, ("units", "conduits")),
    "users": Kind("water user", User),
    "spillways": Kind("spillway", Structure),
    "outlets": Kind("outlet", Structure),
    "units": Kind("unit", Unit),
    "conduits": Kind("conduit", Conduit),
}
