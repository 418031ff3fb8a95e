"""The rows of the scenario form for units that are out of service."""

from frontend.forms.controls import Group, When
from frontend.forms.scenario.fields import ScenarioFields, section_of_rows
from hydrology.rows import Keys


class OutageRows:
    def __init__(self, form: ScenarioFields) -> None:
        self.form, self.names, rows = form, list[str](), []
        for name, given, when in form.rows("outage", form.keys.get("outages", [])):
            outage, units = given or {}, [("", "none"), *((unit, unit) for unit in form.model.unit_names)]
            if outage and outage["unit"] not in form.model.unit_names:
                units.append((outage["unit"], f"{outage['unit']} (gone)"))
            unit = form.choice(name, "Unit out of service", outage.get("unit"), units)
            times: list[str | Group] = [
                form.text(f"{name}-start", "Out from", outage.get("start"), "empty: from the start"),
                form.text(f"{name}-end", "Back at", outage.get("end"), "empty: not in this period"),
            ]
            rows.append(Group([unit, Group(times, when=When(name), size="wide")], when=when))
            self.names.append(name)
        self.section = section_of_rows("Outages", rows, self.names[-1])

    def read(self, keys: Keys) -> None:
        form, outages = self.form, keys.setdefault("outages", [])
        for name in filter(form.typed, self.names):
            fields = {"unit": name, "start": f"{name}-start", "end": f"{name}-end"}
            form.paths["outages", len(outages)] = name
            form.paths |= {("outages", len(outages), key): field for key, field in fields.items()}
            outages.append({key: form.typed(field) or None for key, field in fields.items()})
