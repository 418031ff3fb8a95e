"""Reads an uploaded file once for each set of options. Its preview, its plots and its import then share the result."""

import io
import json
import zlib
from dataclasses import dataclass
from typing import Any

import numpy as np
from django.db import transaction

from hydrology.engine.faults import InputError, refusal
from hydrology.engine.series import Readings, ReadOptions
from hydrology.formats.questions import Question
from hydrology.formats.reading import open_series_file
from hydrology.series_models import Upload, UploadColumn

_FACTS = ("zone", "unit", "origin", "stamp", "notes")


@dataclass(frozen=True)
class ReadColumn:
    row: UploadColumn

    @property
    def name(self) -> str:
        return str(self.row.facts["name"])

    @property
    def unit(self) -> str:
        return str(self.row.facts["unit"])

    @property
    def issued(self) -> int | None:
        return None if self.row.facts["issued"] is None else int(self.row.facts["issued"])

    @property
    def format(self) -> str:
        return str(self.row.facts["format"])

    def readings(self) -> Readings:
        """Raises what reading the column raised."""
        facts = self.row.facts
        if "question" in facts:
            raise Question(*facts["question"])
        if "fault" in facts:
            raise refusal(facts["fault"])
        packed = io.BytesIO(zlib.decompress(self.row.arrays))
        steps, values, flags = (np.load(packed) for _ in range(3))
        about: dict[str, Any] = {key: facts[key] for key in _FACTS} | {"notes": tuple(facts["notes"])}
        return Readings(np.cumsum(steps), values, flags=flags, **about)


def read_upload(upload: Upload, options: ReadOptions, zone: str | None) -> list[ReadColumn]:
    """Raises `InputError` or `Question` for what concerns the whole file."""
    asked = json.dumps([options.model_dump(), zone])
    if not (rows := list(upload.columns.filter(options=asked).order_by("pk"))):
        rows = _read(upload, options, zone)
        with transaction.atomic():
            if Upload.objects.select_for_update().filter(pk=upload.pk).first():
                upload.columns.all().delete()
                for row in rows:
                    row.options = asked
                    row.save()
    return [ReadColumn(row) for row in rows]


def _read(upload: Upload, options: ReadOptions, zone: str | None) -> list[UploadColumn]:
    if (content := Upload.objects.filter(pk=upload.pk).values_list("content", flat=True).first()) is None:
        raise refusal("is imported already.", spot=upload.name)
    file, rows = open_series_file(upload.name, zlib.decompress(content), options, zone), []
    if not file.columns:
        raise refusal("holds no series.", spot=upload.name)
    for column in file.columns:
        facts = {"name": column.name, "unit": column.unit, "issued": column.issued, "format": file.format}
        row = UploadColumn(upload=upload, facts=facts)
        try:
            readings = file.readings(column)
        except Question as question:
            fault = question.faults[0]
            row.facts["question"] = [fault.reason, fault.spot, question.option, question.choices]
        except InputError as error:
            row.facts["fault"] = str(error)
        else:
            row.facts |= {key: getattr(readings, key) for key in _FACTS}
            packed = io.BytesIO()
            for array in (np.diff(readings.times, prepend=0), readings.values, readings.quality):
                np.save(packed, array)
            row.arrays = zlib.compress(packed.getbuffer(), 1)
        row.facts = json.loads(json.dumps(row.facts).replace("\\u0000", "\\u0020"))  # PostgreSQL stores no NUL
        rows.append(row)
    return rows
