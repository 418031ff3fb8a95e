"""A section of the scenario form for each element, in the order in which the water passes them."""

from frontend.figures.subjects import river_order
from frontend.forms.controls import Group, shown_number, typed_number
from frontend.forms.scenario.fields import Part, ScenarioFields, Section, field_name
from frontend.forms.scenario.gates import GateControl
from frontend.forms.scenario.operation import OperationControl
from frontend.forms.scenario.series import SeriesAt
from frontend.forms.scenario.unit_rows import UnitStates
from hydrology.rows import Keys
from simulation.engine.topology import Topology
from simulation.systems import put

SELDOM = {
    "release_m3s": "Release past the turbines",
    "guaranteed_flow_m3s": "Guaranteed flow",
    "min_level_m": "Lowest level of the season",
    "max_level_m": "Highest level of the season",
    "lock_m3s": "Lock water",
    "evaporation_mm": "Evaporation",
    "rain_mm": "Rain",
}


def places_in_order(topology: Topology) -> list[str]:
    return river_order({name: [link.source for link in topology.links_to[name]] for name in topology.places})


class ElementSections:
    """Those outside the places in `inside` are folded."""

    def __init__(self, form: ScenarioFields, inside: set[str]) -> None:
        self.form, model = form, form.model
        self.parts: list[Part] = []
        self.sections: list[Section] = []
        self._started: list[str] = []  # the places that have a start level
        for name in places_in_order(model.topology):
            if name in model.reservoirs:
                groups = {("Reservoir", name): self._reservoir(name)}
                groups |= {("Plant", plant): self._plant(plant) for plant in model.topology.plants_on[name]}
            elif name in model.nodes:
                groups = {("Node", name): self._node(name)}
            else:
                groups = {("Reach", name): Group([self._series("inflow_m3s", name, "Lateral inflow").group])}
            for user in model.topology.users_at[name]:
                groups["User", user] = Group([self._series("demand_m3s", user, "Demand").group])
            remark = "" if name in inside else "outside the part that runs"
            self.sections += [
                Section(kind, group, field_name(("at", own)), own, remark, folded=bool(remark))
                for (kind, own), group in groups.items()
            ]

    def _series(self, key: str, name: str, label: str) -> SeriesAt:
        self.parts.append(control := SeriesAt(self.form, (key, name), label))
        return control

    def _seldom(self, name: str, keys: list[str], *more: Group) -> list[Group]:
        """What holds a series stands in the open, and the rest behind one line that names it."""
        controls = {SELDOM[key]: self._series(key, name, SELDOM[key]) for key in keys}
        unused = {label: control for label, control in controls.items() if not control.is_given}
        title = ", ".join(label.partition(" past")[0].partition(" of the")[0] for label in unused).capitalize()
        folded = Group([control.group for control in unused.values()], title, folded=True)
        return [*(control.group for control in controls.values() if control.is_given), Group([folded, *more])]

    def _start_level(self, name: str, hint: str) -> str:
        form, path = self.form, ("initial_level_m", name)
        form.paths[path] = form.text(field_name(path), "Start level, m", shown_number(form.given(path)), hint)
        form.offered.add(path)
        self._started.append(name)
        return form.paths[path]

    def _node(self, name: str) -> Group:
        """A river in unsteady flow keeps no guaranteed flow; one that is given is shown, to be taken out."""
        form, inflow = self.form, self._series("inflow_m3s", name, "Local inflow").group
        if name not in form.model.topology.river_nodes:
            return Group([inflow, *self._seldom(name, ["guaranteed_flow_m3s"])])
        held = self._series("level_m", name, "Level held here")
        start = self._start_level(name, "a level, or measured; else from steady flow")
        is_set = held.is_given or form.given(("initial_level_m", name)) is not None
        is_end = not form.model.topology.exit(name) and not form.model.topology.branches(name)
        levels = Group([held.group, start], "Held level, start level", folded=not is_set and not is_end)
        guaranteed = ["guaranteed_flow_m3s"] * (form.given(("guaranteed_flow_m3s", name)) is not None)
        return Group([inflow, *self._seldom(name, guaranteed, levels)])

    def _reservoir(self, name: str) -> Group:
        form, reservoir = self.form, self.form.model.reservoirs[name]
        hint = f"{reservoir.min_level_m:.10g} to {reservoir.max_level_m:.10g}, or measured"
        if (in_state := form.given(("initial_state", "level_m", name))) is not None:
            hint = f"empty: the state's {in_state:.3f}"
        level = self._start_level(name, hint)
        gates = [
            GateControl.of_structure(form, f"{name}.{key}", f"{reservoir.kind_of(key)[:-1].title()} {key}", structure)
            for key, structure in reservoir.structures.items()
            if structure.has_gates or key in reservoir.outlets
        ]
        self.parts += gates
        is_driven = any(gate.drive for gate in gates)
        structures = Group([gate.group for gate in gates], "Gates and outlets", folded=not is_driven)
        seldom = [key for key in SELDOM if reservoir.level_area or not key.endswith("_mm")]
        inflow = self._series("inflow_m3s", name, "Local inflow").group
        return Group([level, inflow, *self._seldom(name, seldom, structures)])

    def _plant(self, name: str) -> Group:
        self.parts.append(control := OperationControl(self.form, name))
        self.parts.append(states := UnitStates(self.form, name))
        reserve = self._series("reserve_mw", name, "Spinning reserve")
        control.seldom.items += [Group([reserve.group], "Reserve", folded=not reserve.is_given), states.group]
        if self.form.model.plants[name].conduits:
            losses = self._series("loss_factor", name, "Factor on the conduits' losses")
            control.seldom.items.append(Group([losses.group], "Intake losses", folded=not losses.is_given))
        return control.group

    def read(self, keys: Keys) -> None:
        for name in self._started:
            if level := self.form.typed(self.form.paths["initial_level_m", name]):
                put(keys, ("initial_level_m", name), typed_number(level.lower()))
        for part in self.parts:
            part.read(keys)
