"""The rows of the scenario form for the series that results are scored against."""

from frontend.forms.controls import Group
from frontend.forms.scenario.fields import ScenarioFields, section_of_rows
from frontend.forms.scenario.series import SeriesControl
from hydrology.rows import Keys


class MeasuredRows:
    def __init__(self, form: ScenarioFields) -> None:
        self.form, self.controls, rows = form, dict[str, SeriesControl](), []
        measured = form.keys.get("measured", {})
        for name, column, when in form.rows("measured", list(measured)):
            result = Group([form.result_choice(name, "Compare the result", column)], size="wide")
            control = SeriesControl(form, f"{name}-series", "with the measured series", measured.get(column), None)
            rows.append(Group([result, control.group], when=when))
            self.controls[name] = control
        self.section = section_of_rows("Measured", "series to score the results against", rows, list(self.controls)[-1])

    def read(self, keys: Keys) -> None:
        form, measured = self.form, keys.setdefault("measured", {})
        for name, control in self.controls.items():
            if not (column := form.typed(name)):
                continue
            if column in measured:
                form.add_error(name, "This result is compared above already.")
            elif series := control.typed(("measured", column)):
                measured[column] = series
            else:
                form.add_error(control.name, "Choose the series to compare it with.")
