"""What the scenario form asks of single units: when they are out or must run, and what they did before the start."""

from typing import NamedTuple

from frontend.forms.controls import Group, When
from frontend.forms.scenario.fields import ScenarioFields, section_of_rows
from frontend.forms.scenario.numbers import NumberAt
from hydrology.rows import Keys


class RowWords(NamedTuple):
    key: str
    field: str
    title: str
    remark: str
    unit: str
    start: str
    end: str


OUTAGES = RowWords(
    "outages", "outage", "Outages", "when units are out of service", "Unit out of service", "Out from", "Back at"
)
MUST_RUN = RowWords(
    "must_run", "must_run", "Must run", "when units may not stop", "Unit that must run", "Runs from", "Free again at"
)


class UnitRows:
    def __init__(self, form: ScenarioFields, words: RowWords) -> None:
        self.form, self.key, self.names, rows = form, words.key, list[str](), []
        for name, given, when in form.rows(words.field, form.keys.get(self.key, [])):
            entry, units = given or {}, [("", "none"), *((unit, unit) for unit in form.model.unit_names)]
            if entry and entry["unit"] not in form.model.unit_names:
                units.append((entry["unit"], f"{entry['unit']} (gone)"))
            unit = form.choice(name, words.unit, entry.get("unit"), units)
            times: list[str | Group] = [
                form.text(f"{name}-start", words.start, entry.get("start"), "empty: from the start"),
                form.text(f"{name}-end", words.end, entry.get("end"), "empty: not in this period"),
            ]
            rows.append(Group([unit, Group(times, when=When(name), size="wide")], when=when))
            self.names.append(name)
        self.section = section_of_rows(words.title, words.remark, rows, self.names[-1])

    def read(self, keys: Keys) -> None:
        form, entries = self.form, keys.setdefault(self.key, [])
        for name in filter(form.typed, self.names):
            fields = {"unit": name, "start": f"{name}-start", "end": f"{name}-end"}
            form.paths[self.key, len(entries)] = name
            form.paths |= {(self.key, len(entries), key): field for key, field in fields.items()}
            entries.append({key: form.typed(field) or None for key, field in fields.items()})


class UnitStates:
    def __init__(self, form: ScenarioFields, plant: str) -> None:
        self.form, self.numbers, pairs = form, list[NumberAt](), list[str | Group]()
        self.paths = [("units_at_start", f"{plant}.{unit}") for unit in form.model.plants[plant].each_unit]
        form.offered.update(self.paths)
        for path in self.paths:
            unit = path[1].partition(".")[2]
            self.numbers += [
                NumberAt(form, (*path, "discharge_m3s"), f"{unit} was passing, m³/s", "empty: at rest"),
                NumberAt(form, (*path, "for_h"), f"{unit} was so for, h", "empty: for long"),
            ]
            pairs.append(Group([number.name for number in self.numbers[-2:]], size="slim"))
        self.group = Group(pairs, "Units before the start", folded=not any(map(form.given, self.paths)))

    def read(self, keys: Keys) -> None:
        for number in self.numbers:
            number.read(keys)
