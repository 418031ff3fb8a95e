"""The formats in which series go out, with their flags. Each reads back to the same values."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Protocol

from hydrology.engine.series import Readings
from hydrology.formats.fews_json import write_pi_json
from hydrology.formats.fews_xml import write_pi_xml
from hydrology.formats.sheet_export import write_csv, write_xlsx


class _Write(Protocol):
    def __call__(self, columns: Mapping[str, Readings], *, synthetic: bool = False) -> bytes: ...


@dataclass(frozen=True)
class Writer:
    write: _Write
    media_type: str
    ending: str


WRITERS = {
    "csv": Writer(write_csv, "text/csv; charset=utf-8", ".csv"),
    "xlsx": Writer(write_xlsx, "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet", ".xlsx"),
    "pi-xml": Writer(write_pi_xml, "application/xml", ".xml"),
    "pi-json": Writer(write_pi_json, "application/json", ".json"),
}
