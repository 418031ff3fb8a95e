"""The forms of a stored series: what it is and how it is checked, a correction, and a period to export."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django import forms
from django.db import transaction
from django.forms.models import model_to_dict
from pydantic import TypeAdapter, ValidationError

from frontend.forms.scenario.series import STAMPS
from hydrology.changes import record_difference
from hydrology.engine.clock import MomentText, ZoneName, instant
from hydrology.engine.faults import InputError
from hydrology.formats.export import WRITERS
from hydrology.series_models import Series

_MOMENT, _ZONE = TypeAdapter[str](MomentText), TypeAdapter[str](ZoneName)
_FORMAT_TITLES = {"csv": "CSV", "xlsx": "Excel workbook", "pi-xml": "FEWS PI XML", "pi-json": "FEWS PI JSON"}


@contextmanager
def _as_field_errors() -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise forms.ValidationError(str(error)) from None
    except ValidationError as error:
        raise forms.ValidationError([own["msg"].removeprefix("Value error, ") for own in error.errors()]) from None


def typed_time(text: str, zone: str) -> int | None:
    """Raises the forms' `ValidationError`."""
    with _as_field_errors():
        return instant(_MOMENT.validate_python(text), zone) if text else None


class TimeField(forms.CharField):
    """Gives seconds since 1970."""

    zone = "UTC"

    def clean(self, value: Any) -> int | None:
        return typed_time(super().clean(value), self.zone)


class _ZonedForm(forms.Form):
    def __init__(self, data: Any, series: Series, **options: Any) -> None:
        super().__init__(data, label_suffix="", **options)
        for field in self.fields.values():
            if isinstance(field, TimeField):
                field.zone = series.timezone


class CorrectionForm(_ZonedForm):
    time = TimeField(label="Time")
    value = forms.FloatField(label="Right value", required=False)
    reason = forms.CharField(label="Reason", required=False, max_length=500)

    def clean(self) -> None:
        if "gap" in self.data or "withdraw" in self.data:
            self.cleaned_data["value"] = math.nan if "gap" in self.data else None
        elif self.cleaned_data.get("value", 0) is None:
            self.add_error("value", "Give the value to use.")


class ExportForm(_ZonedForm):
    format = forms.ChoiceField(label="Format", choices=[(name, _FORMAT_TITLES[name]) for name in WRITERS])
    start = TimeField(label="From", required=False)
    end = TimeField(label="Until before", required=False)
    issued = TimeField(required=False, widget=forms.HiddenInput)


class SeriesForm(forms.ModelForm):  # type: ignore[type-arg]
    column = forms.CharField(label="Name", max_length=500)
    stamp = forms.ChoiceField(label="Its times name", choices=[("", "not stated: a start"), *STAMPS], required=False)

    class Meta:
        model = Series
        fields = ["column", "basin", "unit", "timezone", "stamp", "synthetic", "minimum", "maximum", "spike", "flat_h"]
        labels = {"basin": "System", "timezone": "Time zone", "synthetic": "Its values are", "flat_h": "Flat line (h)"}
        help_texts = {"unit": "Another unit relabels the values, and does not convert them."}
        widgets = {"synthetic": forms.Select(choices=[(False, "real"), (True, "synthetic")])}

    def __init__(self, data: Any, series: Series) -> None:
        super().__init__(data, instance=series, label_suffix="")
        self.fields["basin"].empty_label = "none: offered to all"  # type: ignore[attr-defined]

    def clean_timezone(self) -> str:
        with _as_field_errors():
            return _ZONE.validate_python(self.cleaned_data["timezone"])

    def clean(self) -> None:
        lowest, highest = self.cleaned_data.get("minimum"), self.cleaned_data.get("maximum")
        if lowest is not None and highest is not None and lowest > highest:
            self.add_error("maximum", "The maximum is below the minimum.")

    @transaction.atomic
    def store(self) -> None:
        """Only its own fields: an import may have changed the others meanwhile."""
        self.instance.save(update_fields=self.Meta.fields)
        record_difference(f"series {self.instance.key}", self.initial, model_to_dict(self.instance, self.Meta.fields))
