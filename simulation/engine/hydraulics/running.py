"""A system's rivers in unsteady flow, from their start through the timeline."""

from functools import cached_property
from typing import Any, cast

import numpy as np

from hydrology.engine.kernel.linking import address_of
from hydrology.engine.kernel.records import Floats
from hydrology.engine.kernel.unsteady.steady import fill_sections, settle
from hydrology.engine.kernel.unsteady.stepping import run_rivers
from hydrology.engine.record_columns import field, in_one_block
from simulation.engine.arrays import Arrays
from simulation.engine.hydraulics.joined_start import go_on_joined, settle_joined
from simulation.engine.hydraulics.joints import JointPacker
from simulation.engine.hydraulics.packing import RiverArrays
from simulation.engine.hydraulics.start import given_states, load_states, move_to_given_levels, set_anchors
from simulation.engine.hydraulics.troubles import raise_trouble
from simulation.engine.kernel.joined.stepping import run_joined
from simulation.engine.kernel.stepping import run_steps


class RiverRun(RiverArrays):
    """It is made before the system's arrays are sealed, and started after."""

    def __init__(self, arrays: Arrays) -> None:
        super().__init__(arrays)
        self.joints = JointPacker(self).pack() if self.junctions.are_joined else None
        self.states = given_states(self)

    def seal(self) -> None:
        if self.joints:
            self.arrays.network, network_memory = in_one_block(self.arrays.network)
            self.rivers, river_memory = in_one_block(self.rivers)
            self.joints = self.joints._replace(network_memory=network_memory, river_memory=river_memory)
        self.share_arrays()

    @property
    def start_follows_orders(self) -> bool:
        """A dam between two rivers starts by passing on what reaches it, and any other with its first step's flow."""
        return len(self.states) < len(self.spans) and len(self.junctions.inner_dams) < len(self.arrays.pools)

    def start(self) -> None:
        """Raises `InputError` where the flow is dry or supercritical."""
        if len(self.states) < len(self.spans):
            set_anchors(self, self.states)
            if self.joints:
                settle_joined(self, self.joints)
            else:
                settle(self.rivers)
                raise_trouble(self)
        load_states(self, self.states)
        move_to_given_levels(self)
        if self.joints:
            self.joints = self.joints._replace(run_steps=address_of(run_steps))
            if self.states:
                go_on_joined(self, self.joints)
        self.start_levels_m = field(self.rivers.sections, "level_m").copy()
        self.start_areas_m2 = field(self.rivers.sections, "area_m2").copy()

    def run(self, first: int, end: int) -> None:
        """Raises `InputError` where the flow goes dry or supercritical."""
        if self.joints:
            run_joined(self.arrays.network, self.rivers, self.joints, first, end)
        else:
            run_rivers(self.rivers, first, end)
        raise_trouble(self)

    def saved(self) -> list[Floats]:
        """All that a system with dams carries from piece to piece."""
        return [part.copy() for part in self._state]

    def restore(self, saved: list[Floats], pieces: slice) -> None:
        """Go back to before those pieces."""
        for part, before in zip(self._state, saved, strict=True):
            part[...] = before
        self.arrays.network.outputs[:, pieces] = 0.0

    @cached_property
    def _state(self) -> list[Any]:
        parts = (part for part in self.joints or () if isinstance(part, np.ndarray) and part.size)
        return [np.asarray(part).view(np.uint8) for part in parts]

    def start_volume_m3(self, name: str) -> float:
        return float(np.trapezoid(self.start_areas_m2[self.spans[name]], self.junctions.reaches[name].x_m))

    def volumes_m3(self, name: str) -> tuple[float, float]:
        """In a reach at the start and now, from its levels alone."""
        sections = cast(Any, self.rivers.sections[self.spans[name]]).copy()
        fill_sections(self.rivers.tables, sections)
        end_m3 = np.trapezoid(field(sections, "area_m2"), self.junctions.reaches[name].x_m)
        return self.start_volume_m3(name), float(end_m3)
