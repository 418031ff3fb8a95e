"""Which panels an element's figure has, and what each shows. No series is read for this."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Literal

from frontend.figures.subjects import owner_of, subjects_of
from frontend.wording import bound_title, column_title
from hydrology.engine.measures import FLOW, OPENING, Measure, measure_of
from simulation.engine.breaches import CheckedBound, bound_key, judged_key
from simulation.engine.columns import DEMANDS, LABELS
from simulation.engine.finding_groups import Group
from simulation.engine.results import Column, Readable, order_key

PART_STYLES = 6


@dataclass(frozen=True)
class Line:
    role: str
    name: str
    column: str
    values: Column
    at_start: float | None = None  # of a line that is drawn through the steps' ends


@dataclass(frozen=True)
class Bound:
    """What lies on the far `side` of the line is shaded. A reservoir's limits are in view only when they are near."""

    side: Literal["max", "min"]
    line: Line
    only_near: bool = False


@dataclass(frozen=True)
class Fan:
    """The area between two lines, shaded in the colour of the upper one's role and named after it."""

    low: Line
    high: Line


@dataclass
class Panel:
    key: str  # the column that it is about, if there is one
    title: str
    measure: Measure
    lines: list[Line]
    bounds: list[Bound] = field(default_factory=list)
    fans: list[Fan] = field(default_factory=list)
    rows: list[str] = field(default_factory=list)  # if it has any, a line's values are the numbers of these

    @property
    def line_count(self) -> int:
        return len(self.lines) + len(self.bounds) + 2 * len(self.fans)


class Panels:
    def __init__(self, results: Readable) -> None:
        self.results, self.summary, self.columns = results, results.summary, results.columns
        self.subjects = subjects_of(results.summary)
        self._own: dict[str, list[str]] = defaultdict(list)
        for column in results.columns:
            self._own[owner_of(self.subjects, column)].append(column)
        self._chosen: dict[str, list[Panel]] = {}

    def of(self, subject: str) -> list[Panel]:
        """Those of its kind, and one for anything else of it that is measured, limited or at fault."""
        if subject not in self._chosen:
            usual = {"reservoir": self._reservoir, "plant": self._plant, "reach": self._reach, "user": self._user}
            panels = {panel.key: panel for panel in usual.get(self.subjects[subject], self._node)(subject)}
            bounds = [bound for bound in self.summary["limits"] if bound["quantity"] in self._own[subject]]
            wanted = [
                *self.results.measured,
                *(bound["quantity"] for bound in bounds if not self._is_derived(bound)),
                *(self._key_of(group) for group in self.results.groups),
            ]
            for column in wanted:
                if column in self._own[subject] and column not in panels:
                    panels[column] = self.single(column)
            self._chosen[subject] = [*panels.values(), *map(self._derived, filter(self._is_derived, bounds))]
        return self._chosen[subject]

    def place_of(self, group: Group) -> tuple[str, int]:
        """The subject whose figure shows a group of findings, and the number of the panel."""
        return self._place(group["element"], self._key_of(group))

    def place_of_column(self, column: str) -> tuple[str, int]:
        """The same for a measured column."""
        return self._place(column, column)

    def _place(self, part: str, key: str) -> tuple[str, int]:
        subject = owner_of(self.subjects, part)
        return subject, [panel.key for panel in self.of(subject)].index(key)

    def _key_of(self, group: Group) -> str:
        element, rule = group["element"], group["rule"]
        for bound in self.summary["limits"]:
            if (bound["limit"], bound["rule"]) == (group["limit"], rule):
                return judged_key(bound["limit"], rule) if self._is_derived(bound) else bound["quantity"]
        match self.subjects.get(element):
            case "plant" if rule == "target_level":
                return f"{self.summary['plants'][element]['reservoir']}.level_m"
            case "plant" if rule == "reserve":
                return f"{element}.reserve_mw"
            case "plant" if group["worst"]["unit"] != "hm³":
                return f"{element}.running_power_mw" if group["worst"]["unit"] == "MW" else self._output(element)
            case "reservoir" if rule in ("min_level_m", "max_level_m"):
                return f"{element}.level_m"
            case "reservoir" if rule == "guaranteed_flow_m3s":
                return self._guaranteed(element)
            case "reservoir":
                only_lock = order_key(f"{element}.spill_m3s") not in self.results.guides
                return f"{element}.{'lock' if only_lock else 'spill'}_m3s"
            case "user":
                return f"{element}.withdrawal_m3s"
        return f"{element}.discharge_m3s"

    def _output(self, plant: str) -> str:
        if f"{plant}.demand_mw" in self.columns:
            return f"{plant}.power_mw"
        by_energy = f"{plant}.demand_mwh" in self.columns or f"{plant}.energy_mwh" in self.results.measured
        return f"{plant}.{'energy_mwh' if by_energy else 'power_mw'}"

    def _guaranteed(self, place: str) -> str:
        """The flow that a place's guarantee is on."""
        flows = (f"{place}.{flow}_m3s" for flow in ("tailrace", "outflow", "discharge"))
        return next(column for column in flows if column in self.columns)

    def _plant(self, name: str) -> Iterator[Panel]:
        """As in figures 15 to 22 of Vukosavić et al."""
        pool = self.summary["plants"][name]["reservoir"]
        yield self.single(self._output(name))
        yield self.single(f"{pool}.level_m")
        spill = [self.line("spill", "Spill", f"{pool}.spill_m3s")] * self._moves(f"{pool}.spill_m3s")
        yield self.single(f"{name}.discharge_m3s", self.line("inflow", "Inflow", f"{pool}.inflow_m3s"), *spill)

    def _reservoir(self, name: str) -> Iterator[Panel]:
        yield self.single(f"{name}.level_m")
        yield self._through(name)
        if f"{name}.guaranteed_flow_m3s" in self.columns and f"{name}.tailrace_m3s" in self.columns:
            yield self.single(f"{name}.tailrace_m3s")
        plants = (plant for plant, facts in self.summary["plants"].items() if facts["reservoir"] == name)
        terms = {f"{plant}.discharge_m3s": plant for plant in plants}
        terms |= {
            f"{name}.{term}_m3s": LABELS[f"{term}_m3s"] for term in ("spill", "withdrawal", "evaporation", "rain")
        }
        yield from self._parts(name, "Flows by term", FLOW, terms)
        flows = self._parts_with(name, "discharge_m3s")
        flows |= {f"{name}.{term}_m3s": LABELS[f"{term}_m3s"] for term in ("leakage", "lock")}
        yield from self._parts(name, "Spill by structure", FLOW, flows)
        yield from self._parts(name, "Gate openings", OPENING, self._parts_with(name, "opening_m"))

    def _reach(self, name: str) -> Iterator[Panel]:
        yield self._through(name)
        yield self.single(f"{name}.volume_hm3")

    def _node(self, name: str) -> Iterator[Panel]:
        yield self.single(f"{name}.discharge_m3s")
        if f"{name}.level_m" in self.columns:
            yield self.single(f"{name}.level_m")
        yield from self._parts(name, "Discharge by branch", FLOW, self._parts_with(name, "discharge_m3s"))

    def _user(self, name: str) -> Iterator[Panel]:
        returned = [self.line("spill", "Return flow", f"{name}.return_m3s")] * self._moves(f"{name}.return_m3s")
        yield self.single(f"{name}.withdrawal_m3s", *returned, called="Withdrawal")

    def _through(self, name: str) -> Panel:
        panel = self.single(
            f"{name}.outflow_m3s", self.line("inflow", "Inflow", f"{name}.inflow_m3s"), called="Outflow"
        )
        return replace(panel, title=f"Inflow and outflow, {name}")

    def line(self, role: str, name: str, column: str) -> Line:
        return Line(role, name, column, self.columns[column])

    def _moves(self, column: str) -> bool:
        return any(self.results.extremes.get(column) or ())

    def _parts_with(self, owner: str, quantity: str) -> dict[str, str]:
        """The names of structures or branches by their columns. Fields driven one by one stand for their structure."""
        paths = {column: column.removeprefix(f"{owner}.").rpartition(".") for column in self._own[owner]}
        parts = {column: part for column, (part, _, own) in paths.items() if part and own == quantity}
        return {column: part for column, part in parts.items() if f"{part}.1" not in parts.values()}

    def _parts(self, owner: str, title: str, measure: Measure, names: dict[str, str]) -> Iterator[Panel]:
        """Nothing if all of them stay at zero."""
        columns = [column for column in names if column in self.columns]
        if any(map(self._moves, columns)):
            lines = [self.line(f"part-{at % PART_STYLES}", names[column], column) for at, column in enumerate(columns)]
            yield Panel(title, f"{title}, {owner}", measure, lines)

    def single(self, column: str, *beside: Line, called: str = "Simulated") -> Panel:
        """A column with all that it is held against."""
        lines = [*beside, *self._asked(column), self.line("simulated", called, column)]
        if column in self.results.measured:
            name = "Measured" if called == "Simulated" else f"Measured {called.lower()}"
            lines.append(Line("measured", name, column, self.results.measured[column]))
        return Panel(column, column_title(column), measure_of(column), lines, list(self._bounds(column)))

    def _asked(self, column: str) -> Iterator[Line]:
        element, _, quantity = column.rpartition(".")
        demanded = "demand_m3s" if quantity == "withdrawal_m3s" else DEMANDS.get(quantity)
        if (demand := f"{element}.{demanded}") in self.columns:
            yield self.line("demanded", "Demanded", demand)
        if order_key(column) in self.results.guides:
            yield Line("demanded", "Ordered", column, self.results.guides[order_key(column)])
        for plant, facts in self.summary["plants"].items():
            if column == f"{facts['reservoir']}.level_m" and f"{plant}.target_level_m" in self.columns:
                yield self.line("demanded", f"Target of {plant}", f"{plant}.target_level_m")

    def _bounds(self, column: str) -> Iterator[Bound]:
        element, _, quantity = column.rpartition(".")
        if quantity == "level_m" and f"{element}.max_level_m" in self.columns:
            yield Bound("max", self.line("limit", "Highest level", f"{element}.max_level_m"), only_near=True)
        if quantity == "level_m" and f"{element}.min_level_m" in self.columns:
            yield Bound("min", self.line("limit", "Lowest level", f"{element}.min_level_m"), only_near=True)
        if (guarantee := f"{element}.guaranteed_flow_m3s") in self.columns and column == self._guaranteed(element):
            yield Bound("min", self.line("limit", "Guaranteed flow", guarantee))
        for bound in self.summary["limits"]:
            if bound["quantity"] == column and not self._is_derived(bound):
                yield self._bound(bound)

    def _bound(self, bound: CheckedBound) -> Bound:
        key, is_floor = bound_key(bound["limit"], bound["rule"]), bound["rule"] == "min"
        line = Line("limit", "Minimum" if is_floor else "Maximum", key, self.results.guides[key])
        return Bound("min" if is_floor else "max", line)

    def _is_derived(self, bound: CheckedBound) -> bool:
        return judged_key(bound["limit"], bound["rule"]) in self.results.guides

    def _derived(self, bound: CheckedBound) -> Panel:
        """A limit on changes, or on the windows' means and the like, is drawn against those."""
        key, measure = judged_key(bound["limit"], bound["rule"]), measure_of(bound["quantity"])
        name = "change" if bound["rule"] == "max_change" else measure.name
        line = Line("simulated", "Simulated", key, self.results.guides[key])
        return Panel(
            key, bound_title(bound), replace(measure, name=name, over_step="mean"), [line], [self._bound(bound)]
        )
