"""The section of the scenario form that adds a file's series to the system."""

from django import forms
from django.core.files.uploadedfile import UploadedFile
from django.http import QueryDict

from frontend.forms.controls import Group
from frontend.forms.scenario.fields import ScenarioFields, Section
from frontend.forms.scenario.series import STAMPS
from frontend.wording import zone_title
from hydrology.engine.faults import InputError, refusal
from hydrology.engine.schema import validate
from hydrology.engine.series import Series
from hydrology.formats.limits import MOST_BYTES
from simulation.attaching import Attached, attach_series
from simulation.models import System

_FIELD = "file"
_OPTIONS = ("stamp", "timezone", "date_order", "decimal", "duplicates", "year", "missing")
_REPEATS = [("", "refuse the file"), ("first", "take the first"), ("last", "take the last"), ("mean", "take the mean")]
_ORDERS = [("", "as the file shows"), ("dmy", "the day first"), ("mdy", "the month first")]
_MARKS = [("", "as the file shows"), (".", "a point"), (",", "a comma")]


def series_file_section(form: ScenarioFields) -> Section:
    form.fields[_FIELD] = forms.FileField(
        label="CSV or workbook", required=False, help_text="a column of times, and one for each series"
    )
    options: list[str | Group] = [
        form.choice(f"{_FIELD}-stamp", "Its times name", "", [("", STAMPS[0][1]), *STAMPS[1:]]),
        form.text(f"{_FIELD}-timezone", "Time zone", "", f"if not {zone_title(form.system.timezone)}"),
        form.choice(f"{_FIELD}-date_order", "Its dates have", "", _ORDERS),
        form.choice(f"{_FIELD}-decimal", "Decimal mark", "", _MARKS),
        form.choice(f"{_FIELD}-duplicates", "Two values for one time", "", _REPEATS),
        form.text(f"{_FIELD}-year", "Year", "", "of a yearbook that names none"),
        form.text(f"{_FIELD}-missing", "Gap marker", "", "if not a usual one"),
    ]
    if not form.system.synthetic:
        options.append(form.choice(f"{_FIELD}-synthetic", "Its values are", "", [("", "real"), ("yes", "synthetic")]))
    group = Group([Group([_FIELD], size="wide"), Group(options), Group(button=("Add its series", ""))])
    return Section("Series from a file", group, "series-file", remark="add them to the stored series", folded=True)


def store_series_file(system: System, data: QueryDict, upload: UploadedFile) -> Attached:
    """Done before the form is made, so that the form offers them. Raises `InputError`."""
    if (upload.size or 0) > MOST_BYTES:
        raise refusal(f"is larger than {MOST_BYTES >> 20} MB.", spot=upload.name or "")
    options = {key: data.get(f"{_FIELD}-{key}", "").strip() for key in _OPTIONS}
    reading = validate(Series, {"file": upload.name} | {key: text for key, text in options.items() if text})
    return attach_series(system, reading, upload.read(), synthetic=bool(data.get(f"{_FIELD}-synthetic")))


def show_file_faults(form: ScenarioFields, error: InputError) -> None:
    for fault in error.faults:
        form.add_error(_FIELD, str(fault))
