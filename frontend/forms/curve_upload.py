"""The form in which the guesses about an uploaded curve are corrected."""

import hashlib
import json
import re
from collections.abc import Mapping
from typing import Protocol

from django import forms

from frontend.forms.controls import typed_number
from hydrology.engine.faults import Fault, InputError
from hydrology.formats.curve_headings import QUANTITIES
from hydrology.formats.curve_sheets import Understanding
from hydrology.row_keys import Keys
from simulation.curve_models import CurveUpload
from simulation.curve_uploads import Proposal, propose, slot_of

_NO_COLUMN = "none"
_NUMBERS = {
    "datum_m": ("Gauge zero, m", "added to every level"),
    "offset_m": ("Level of no flow, m", "fitted if empty"),
    "runner_diameter_m": ("Runner diameter, m", ""),
    "speed_rpm": ("Speed, rpm", ""),
    "model_diameter_m": ("Model's diameter, m", "for Moody's step-up"),
    "step_up": ("Or a step-up", "0.015 for 1.5 points"),
}
_OF_A_MODEL = ("runner_diameter_m", "speed_rpm", "model_diameter_m", "step_up")
_TIMES = {"valid_from": "Valid from", "valid_until": "Valid until"}


class Proposed(Protocol):
    @property
    def element(self) -> Keys: ...
    @property
    def seen(self) -> str: ...


class GuessesForm(forms.Form):
    """The file is read first, since the fields depend on what it holds. An empty field takes the guess."""

    proposal: Proposed | None

    def __init__(self, sent: Mapping[str, str]) -> None:
        super().__init__(initial=dict(sent), label_suffix="")
        self.understood = Understanding()
        self.sent = {key: text.strip() for key, text in sent.items() if text.strip()}
        self.faults: list[str] = []

    def refuse(self, error: InputError) -> None:
        self.faults += map(_in_words, error.faults)

    @property
    def digest(self) -> str:
        """Tells whether what is being confirmed is what was shown."""
        shown = [self.proposal.element, self.proposal.seen] if self.proposal else None
        return hashlib.sha256(json.dumps(shown, sort_keys=True).encode()).hexdigest()[:16]

    def _chosen(self, names: list[str]) -> Keys:
        """The options `columns` and `units`."""
        chosen = {name: self.sent[f"column-{name}"] for name in names if f"column-{name}" in self.sent}
        return {
            "columns": {name: "" if text == _NO_COLUMN else text[1:] for name, text in chosen.items()},
            "units": {name: self.sent[f"unit-{name}"] for name in names if f"unit-{name}" in self.sent},
        }

    def _choice(self, name: str, label: str, guess: str, choices: dict[str, str]) -> str:
        self.fields[name] = forms.ChoiceField(label=label, required=False, choices=[("", guess), *choices.items()])
        return name

    def _text(self, name: str, label: str, help_text: str) -> str:
        self.fields[name] = forms.CharField(label=label, required=False, help_text=help_text)
        return name

    def _of_file(self) -> list[str]:
        seen = self.understood
        fields = [
            self._choice(key, key.capitalize(), "choose one", {name: name for name in names})
            for key, names in (("sheet", seen.sheets), ("curve", seen.curves))
            if len(names) > 1
        ]
        marks = {".": "full stop: 1.5", ",": "comma: 1,5"}
        if seen.headings or "decimal" in self.sent:
            fields.append(self._choice("decimal", "Decimal mark", "tell from the numbers", marks))
        return fields

    def _column(self, name: str, noun: str) -> str:
        guess = self.understood.columns.get(name) if f"column-{name}" not in self.sent else "guess"
        choices = {f"={heading}": heading for heading in self.understood.headings} | {_NO_COLUMN: "no such column"}
        label = noun if noun[-1].isdigit() else noun.capitalize()
        return self._choice(f"column-{name}", label, f"({guess or 'not found'})", choices)

    def _unit(self, name: str, noun: str, units: list[str]) -> str:
        guess = self.understood.units.get(name, "as stated") if f"unit-{name}" not in self.sent else "as stated"
        choices = {unit: "fraction" if unit == "1" else unit for unit in units}
        return self._choice(f"unit-{name}", f"Unit of {noun}", f"({choices.get(guess, guess)})", choices)


class CurveUploadForm(GuessesForm):
    proposal: Proposal | None = None

    def __init__(self, upload: CurveUpload, sent: Mapping[str, str]) -> None:
        super().__init__(sent)
        self.slot = slot_of(upload)
        try:
            keeps_others = self.sent.get("others") != "drop"
            self.proposal = propose(upload, self._options(), self.understood, keeps_others=keeps_others)
            self.faults += map(_in_words, self.proposal.misfits)
        except InputError as error:
            self.refuse(error)
        self.groups = {"The file": self._of_file(), "Columns": self._of_columns(), "The curve": self._of_curve()}

    def _options(self) -> Keys:
        sent, names = self.sent, self.slot.table.shape().names
        options: Keys = {key: sent[key] for key in ("sheet", "curve", "decimal", "head", *_TIMES) if key in sent}
        options |= {key: typed_number(sent[key]) for key in _NUMBERS if key in sent}
        return options | self._chosen(names)

    def _of_columns(self) -> list[str]:
        seen, shape, fields = self.understood, self.slot.table.shape(), []
        is_whole = any(seen.columns.keys() == set(form) for form in shape.forms)
        for name in shape.names:
            noun, units = QUANTITIES[name].noun, QUANTITIES[name].measure.factors
            is_used = name in seen.columns or name in seen.units
            has_spare = not is_whole or len(seen.headings) > len(seen.columns) or "efficiency" in shape.names
            if seen.headings and (is_used or has_spare or f"column-{name}" in self.sent):
                fields.append(self._column(name, noun))
            if is_used and len(units) > 1:
                fields.append(self._unit(name, noun, list(units)))
        return fields

    def _of_curve(self) -> list[str]:
        names = self.slot.table.shape().names
        numbers = ["datum_m"] * bool({"level_m", "tailwater_m"} & set(names)) + ["offset_m"] * self.slot.is_fitted
        if "n11" in self.understood.columns or self.sent.keys() & set(_OF_A_MODEL):
            numbers += _OF_A_MODEL
        fields = [self._text(key, *_NUMBERS[key]) for key in numbers]
        if "head" in self.slot.table.model_fields:
            fields.append(self._choice("head", "Its heads are", "net", {"gross": "gross"}))
        fields += [self._text(key, label, "as 2026-07-23; else as in the file") for key, label in _TIMES.items()]
        return [*fields, self._choice("others", "At other times", "keep the present curve", {"drop": "have no curve"})]


def _in_words(fault: Fault) -> str:
    """What a model file settles with an option is a field here."""
    reason = re.sub(r"with the option \w+(: .*|\.)", "below.", fault.reason)
    labels = {key: label for key, (label, _) in _NUMBERS.items()} | _TIMES
    return str(Fault(tuple(labels.get(str(key), key) for key in fault.path), reason, fault.spot))
