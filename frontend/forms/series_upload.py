"""The preview of a series file: how it is read, and where each of its columns goes."""

import hashlib
import posixpath
import re
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import count

from django import forms
from django.http import QueryDict

from frontend.figures.series_plot import SeriesPlot
from frontend.forms.scenario.series import STAMPS
from frontend.forms.series import typed_time
from hydrology.engine.faults import InputError, refusal
from hydrology.engine.quality import flagged, new_rows
from hydrology.engine.schema import validate
from hydrology.engine.series import ReadOptions
from hydrology.formats.questions import Question
from hydrology.series_changes import Written, fitted
from hydrology.series_models import KEY_PATTERN, Series, Upload
from hydrology.series_store import read_values, slug
from hydrology.series_uploads import Delivery
from hydrology.upload_reading import ReadColumn, read_upload
from simulation.models import System

_AS_SHOWN = ("", "as the file shows")
_OPTIONS = ("timezone", "date_order", "decimal", "duplicates", "year", "missing")
_NO_ANSWERS = ("csrfmiddlewaretoken", "seen", "import", "column", "from", "to")


def _choice(label: str, *choices: tuple[str, str]) -> forms.ChoiceField:
    return forms.ChoiceField(label=label, required=False, choices=choices)


def _text(label: str, hint: str = "", **attributes: str) -> forms.CharField:
    return forms.CharField(label=label, required=False, help_text=hint, widget=forms.TextInput(attributes))


@dataclass
class ColumnPreview:
    name: str
    prefix: str
    is_wanted: bool = True
    faults: list[str] = field(default_factory=list)
    delivery: Delivery | None = None
    effect: Written | None = None
    notes: tuple[str, ...] = ()

    @cached_property
    def plot(self) -> SeriesPlot | None:
        if self.delivery is None:
            return None
        series = self.delivery.series
        shown = fitted(series, self.delivery.readings)
        found = flagged(new_rows(shown.times, shown.values, shown.quality), series.checks)
        return SeriesPlot(found, series.timezone, shown.stamp, shown.unit, stored=found.take(slice(0)))

    def plot_over_stored(self) -> SeriesPlot | None:
        if self.plot is None or self.delivery is None or not self.delivery.series.count:
            return self.plot
        times = self.plot.found.times
        return replace(self.plot, stored=read_values(self.delivery.series, times[0], times[-1] + 1))


class UploadForm(forms.Form):
    system = forms.ModelChoiceField(System.objects.all(), required=False, empty_label="none: offered to all")
    synthetic = _choice("Its values are", ("", "real"), ("yes", "synthetic"))
    issued = _text("Forecast issued at", "empty if it is no forecast, or the file says")
    timezone = _text("Time zone", "such as Europe/Belgrade or +01:00", list="zones")
    date_order = _choice("Its dates have", _AS_SHOWN, ("dmy", "the day first"), ("mdy", "the month first"))
    decimal = _choice("Decimal mark", _AS_SHOWN, (".", "a point"), (",", "a comma"))
    duplicates = _choice(
        "Of two for one time", ("", "ask"), ("first", "the first"), ("last", "the last"), ("mean", "the mean")
    )
    year = _text("Year", "if the file states none")
    missing = _text("Gap marker", "besides the customary ones")

    def __init__(self, data: QueryDict, upload: Upload, only: str | None = None) -> None:
        """With `only`, no other column than the one of that prefix is read."""
        self.answers = data.copy()
        super().__init__(self.answers, label_suffix="")
        self.upload, self.only = upload, only
        self.into = Series.objects.filter(key=data.get("into", "").replace("\0", "")).first()
        self.format = ""
        self.question: Question | None = None
        self.columns: list[ColumnPreview] = []
        self._series: dict[str, Series] = {}
        self._guessed: set[str] = set()
        if self.is_valid():
            self._read()

    @property
    def deliveries(self) -> list[Delivery]:
        """Nothing, unless every column that is wanted can be imported."""
        wanted = [column for column in self.columns if column.is_wanted]
        if self.errors or self.question or any(column.faults for column in wanted):
            return []
        return [column.delivery for column in wanted if column.delivery]

    @property
    def fingerprint(self) -> str:
        """Of the answers and their effects, so that only what was previewed is imported."""
        answers = [str(self.answers.get(name, "")).strip() for name in self.fields]
        effects = [(own.effect, own.delivery and own.delivery.series.pk) for own in self.columns]
        return hashlib.sha256(repr((answers, effects)).encode()).hexdigest()

    def plot_query(self, column: ColumnPreview) -> str:
        query = QueryDict(mutable=True)
        for name in self.answers:
            if name not in _NO_ANSWERS and ("-" not in name or name.startswith(column.prefix)):
                query[name] = str(self.answers[name])
        query["column"] = column.prefix
        return query.urlencode()

    def _read(self) -> None:
        asked, system = self.cleaned_data, self.cleaned_data["system"]
        zone = self.into.timezone if self.into else system.timezone if system else None
        try:
            options = validate(ReadOptions, {key: asked[key] for key in _OPTIONS if asked[key]})
            columns = read_upload(self.upload, options, zone)
        except Question as question:
            self.question = question
            return
        except InputError as error:
            for fault in error.faults:
                name = str(fault.path[0]) if fault.path and fault.path[0] in _OPTIONS else None
                self.add_error(name, fault.reason if name else str(fault))
            return
        self.format = columns[0].format
        for column in columns:
            own = ColumnPreview(column.name, "c" + hashlib.sha256(column.name.encode()).hexdigest()[:10])
            if self.only in (None, own.prefix):
                self.columns.append(own)
                self._add_fields(own, column, is_alone=len(columns) == 1)
                self._try(own, column)

    def _add_fields(self, own: ColumnPreview, column: ReadColumn, *, is_alone: bool) -> None:
        self.fields |= {
            f"{own.prefix}-use": _choice("Import it", ("yes", "yes"), ("no", "no")),
            f"{own.prefix}-key": _text("Into the series with the key", list="keys"),
            f"{own.prefix}-unit": _text("Its unit", placeholder=column.unit or "not stated"),
            f"{own.prefix}-stamp": _choice("Its times name", _AS_SHOWN, *STAMPS),
        }
        if f"{own.prefix}-key" not in self.answers:
            self.answers[f"{own.prefix}-key"] = self._likely_key(column, is_alone=is_alone)
        if f"{own.prefix}-use" not in self.answers:
            is_wanted = is_alone or self.into is None or self.answers[f"{own.prefix}-key"] == self.into.key
            self.answers[f"{own.prefix}-use"] = "yes" if is_wanted else "no"
        own.is_wanted = self.answers[f"{own.prefix}-use"] != "no"

    def _likely_key(self, column: ReadColumn, *, is_alone: bool) -> str:
        """The series that the upload began at, or the one that came from a file and column of these names, or a new."""
        if self.into and (is_alone or self.into.column == column.name):
            return self.into.key
        system = self.cleaned_data["system"]
        if earlier := Series.objects.filter(basin=system, file=self.upload.name, column=column.name).last():
            return earlier.key
        name = column.name.removesuffix(f"[{column.unit}]").removesuffix(f"({column.unit})")
        parts = [*([system.name] if system else []), posixpath.splitext(self.upload.name)[0], name]
        keys = (".".join(map(slug, parts)) + f"-{copy}" * (copy > 1) for copy in count(1))
        key = next(key for key in keys if key not in self._guessed and not Series.objects.filter(key=key).exists())
        self._guessed.add(key)
        return key

    def _try(self, own: ColumnPreview, column: ReadColumn) -> None:
        if not own.is_wanted:
            return
        key, unit, stamp = (
            str(self.answers.get(f"{own.prefix}-{name}", "")).strip() for name in ("key", "unit", "stamp")
        )
        try:
            if not re.fullmatch(KEY_PATTERN, key):
                raise refusal(
                    "A key is up to 200 letters, digits, dots and hyphens, and begins with a letter or digit."
                )
            if not unit.isprintable() or stamp not in ("", *dict(STAMPS)):
                raise refusal("The unit or the meaning of the times cannot be read.")
            readings = column.readings()
            readings = replace(readings, unit=unit or readings.unit, stamp=stamp or readings.stamp)
            series = self._series_of(key, column, readings.zone)
            issued = typed_time(self.cleaned_data["issued"], readings.zone)
            delivery = Delivery(series, readings, column.issued if issued is None else issued)
            self._require_own_place(own, delivery)
            own.effect, own.delivery, own.notes = delivery.effect(), delivery, fitted(series, readings).notes
        except Question as question:
            self.question = self.question or question
        except InputError as error:
            own.faults = [str(fault) for fault in error.faults]
        except forms.ValidationError as error:
            if "issued" not in self.errors:
                self.errors["issued"] = self.error_class(error.messages)

    def _series_of(self, key: str, column: ReadColumn, zone: str) -> Series:
        asked = self.cleaned_data
        synthetic = bool(asked["synthetic"])
        if key not in self._series:
            self._series[key] = Series.objects.filter(key=key).first() or Series(
                key=key, basin=asked["system"], file=self.upload.name, column=column.name, timezone=zone
            )
        series = self._series[key]
        if series.pk is None:
            series.synthetic = synthetic
        elif synthetic and not series.synthetic:
            raise refusal(f"Synthetic values cannot be added to {key}, whose values are real.")
        return series

    def _require_own_place(self, own: ColumnPreview, delivery: Delivery) -> None:
        """Two columns can share a series only as different issues of a forecast."""
        for other in self.columns:
            theirs = other.delivery
            if other is own or theirs is None or theirs.series is not delivery.series:
                continue
            if theirs.issued is None or delivery.issued in (None, theirs.issued):
                raise refusal(f"The column {other.name} goes into {delivery.series.key} too; give each its own key.")
