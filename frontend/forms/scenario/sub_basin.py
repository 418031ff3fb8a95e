"""The section of the scenario form that cuts out a part of the system, and feeds its edges."""

from django import forms

from frontend.forms.controls import Group, When
from frontend.forms.scenario.elements import places_in_order
from frontend.forms.scenario.fields import ScenarioFields, Section, field_name
from frontend.forms.scenario.series import SeriesControl
from hydrology.engine.faults import InputError, KeyPath
from hydrology.engine.measures import measure_of
from hydrology.rows import Keys
from simulation.earlier_runs import EarlierRun
from simulation.engine.sub_basin import Cut
from simulation.models import Run
from simulation.systems import put

_RUNS_OFFERED = 20
_EXTENTS = [("", "the whole system"), ("part", "a part of it")]
_PLACES_HELP = "Their plants and users run with them, and so does a reach between two of them."


class SubBasinSection:
    """An edge that is new is fed from the run `feeder`, if there is one."""

    def __init__(self, form: ScenarioFields, feeder: Run | None) -> None:
        self.form, self.feeder, topology = form, feeder, form.model.topology
        self.given = [name for name in form.given(("sub_basin", "elements")) or [] if name in topology.places]
        extent = "part" if feeder or "sub_basin" in form.keys else ""
        form.choice("extent", "Run", extent, _EXTENTS)
        form.fields["places"] = forms.MultipleChoiceField(
            label="Places",
            initial=self.given,
            help_text=_PLACES_HELP,
            required=False,
            choices=[(name, name) for name in places_in_order(topology)],
        )
        chosen = [name for name in form["places"].value() or [] if name in topology.places]
        cut = Cut(topology, chosen)
        self.inside = cut.inside if chosen and form["extent"].value() else set(topology.places)

        latest = form.system.runs.filter(status=Run.Status.DONE)[:_RUNS_OFFERED]
        self.runs = {f"run:{run.pk}": run for run in [*([feeder] if feeder else []), *latest]}
        self.edges: dict[KeyPath, tuple[SeriesControl, str]] = {}
        for name, edge in cut.edges.items():
            self._add_edge("edge_m3s", name, f"Flow from {name} into {edge.target}", edge.column)
        for pool, plant in cut.pools_outside.items():
            self._add_edge("edge_level_m", pool, f"Level of {pool}, below {plant}", f"{pool}.level_m")
        before = Cut(topology, self.given)
        form.offered |= {("sub_basin", "edge_m3s", name) for name in before.edges}
        form.offered |= {("sub_basin", "edge_level_m", name) for name in before.pools_outside}

        note = "Nothing enters these places from the rest of the system." if chosen and not self.edges else ""
        part: list[str | Group] = [
            Group(["places"], size="whole"),
            Group(button=("Ask for its edges", "part")),
            Group([control.group for control, _ in self.edges.values()], note=note),
        ]
        group = Group(["extent", Group(part, when=When("extent"))])
        self.section = Section("Extent", group, "part", remark="run only a part of the system", folded=not extent)

    def _add_edge(self, key: str, name: str, label: str, column: str) -> None:
        form, path = self.form, ("sub_basin", key, name)
        runs = [(choice, f"as in run {run.pk}, {run.scenario_name}") for choice, run in self.runs.items()]
        default = f"run:{self.feeder.pk}" if self.feeder else ""
        control = SeriesControl(form, field_name(path), label, form.given(path), measure_of(key), runs, default)
        if form.is_bound and control.name not in form.data:
            form.send_as_shown(control.group)
        self.edges[path] = control, column

    @property
    def takes_from_runs(self) -> bool:
        return any(self.form.typed(control.name) in self.runs for control, _ in self.edges.values())

    def read(self, keys: Keys) -> None:
        """Stores the columns that it takes from runs."""
        form = self.form
        form.paths["sub_basin",] = "places"
        if not form.typed("extent"):
            return
        if not (places := form.cleaned_data.get("places")):
            form.refuse("places", "Choose at least one place.")
        keys["sub_basin"] = {"elements": self.given if set(places or ()) == set(self.given) else places}
        opened: dict[Run, EarlierRun] = {}
        for path, (control, column) in self.edges.items():
            series = control.typed(path)
            if run := self.runs.get(form.typed(control.name)):
                if run not in opened:
                    opened[run] = EarlierRun(run)
                try:
                    series = opened[run].stored_column(column)
                except InputError as error:
                    series = None
                    form.refuse(control.name, str(error))
            if series:
                put(keys, path, series)
