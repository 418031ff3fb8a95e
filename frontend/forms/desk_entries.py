"""The fields that the desk's page sends with an action."""

from dataclasses import replace
from typing import Annotated, Any

from django.http import HttpRequest
from pydantic import Field, TypeAdapter, ValidationError

from frontend.forms.controls import typed_number
from hydrology.engine.clock import MomentText, instant
from hydrology.engine.faults import FaultList, InputError, refusal
from hydrology.engine.schema import Number, Spec, Text, validate
from simulation.desk.drafts import Edit

_LARGEST_FILE = 20 * 2**20
_LABELS = {"start": "From", "end": "Until", "reason": "A reason", "level_m": "", "objective": "", "file": ""}
_Value = Annotated[float, Field(allow_inf_nan=False, strict=True)] | None
_EDITS = TypeAdapter(list[tuple[str, int, _Value, _Value]])


class _Typed(Spec):
    """One field, read as a model file's would be."""

    text: Text = ""
    number: Number = 0.0
    time: MomentText = ""


class Sent:
    def __init__(self, request: HttpRequest, zone: str) -> None:
        self._request, self._zone = request, zone

    def _read(self, name: str, kind: str, text: str) -> Any:
        try:
            return getattr(validate(_Typed, {kind: text}), kind)
        except InputError as error:
            raise refusal(error.faults[0].reason if text else "is required.", name) from None

    def text(self, name: str, longest: int = 10_000) -> str:
        if len(text := self._request.POST.get(name, "").strip()) > longest:
            raise refusal(f"can have {longest} characters at most.", name)
        return str(self._read(name, "text", text))

    def number(self, name: str) -> float:
        return float(self._read(name, "number", typed_number(self.text(name))))

    def count(self, name: str) -> int:
        if not ((text := self.text(name, 15) or "0").isascii() and text.isdecimal()):
            raise refusal("must be a whole number.", name)
        return int(text)

    def time(self, name: str) -> int:
        text, faults = self._read(name, "time", self.text(name)), FaultList()
        with faults.at(name):
            return instant(text, self._zone)
        raise InputError(faults.faults)

    @property
    def seen(self) -> tuple[int, int]:
        """The id of the plan that the page shows, and its revision."""
        return self.count("plan"), self.count("revision")

    def edits(self) -> list[Edit]:
        try:
            return [Edit(*edit) for edit in _EDITS.validate_json(self._request.POST.get("edits", ""))]
        except ValidationError:
            raise refusal("must be a JSON list of [column, step, the value seen, the new value].", "edits") from None

    def file(self) -> tuple[str, bytes]:
        if (upload := self._request.FILES.get("file")) is None:
            raise refusal("Choose a file.", "file")
        if (upload.size or 0) > _LARGEST_FILE:
            raise refusal(f"A plan's file can have {_LARGEST_FILE >> 20} MB at most.", "file")
        return upload.name or "the file", upload.read()

    def worded(self, error: InputError) -> str:
        """With the fields called as the page calls them."""
        fault = error.faults[0]
        if len(fault.path) == 1 and (label := _LABELS.get(str(fault.path[0]))) is not None:
            text = f"{label} {replace(fault, path=())}".strip()
        else:
            text = str(fault)
        return text + f" And {len(error.faults) - 1} more." * (len(error.faults) > 1)
