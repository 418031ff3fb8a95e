"""The blocks that an element's page has beside its facts, parts and curves."""

from collections.abc import Callable, Iterable

from django.http import HttpRequest

from frontend.blocks import Block
from frontend.calculator import plant_blocks
from simulation.addresses import Address
from simulation.engine.model import Model
from simulation.models import System

_MAKERS: list[Callable[[HttpRequest, System, Model, Address], Iterable[Block]]] = [
    # In the order of the page. Each gives nothing for an element of another kind.
    plant_blocks,
]


def element_blocks(request: HttpRequest, system: System, model: Model, address: Address) -> list[Block]:
    return [block for make in _MAKERS for block in make(request, system, model, address)]
