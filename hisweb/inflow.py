"""`hisweb inflow`: a reservoir's inflow from a file of its levels and outflows."""

import argparse
import sys
from pathlib import Path

from hydrology.engine.back_inflow import InflowRecord, inflow_from_record
from hydrology.engine.faults import refusal
from hydrology.engine.schema import validate
from hydrology.formats.files import FolderFiles
from hydrology.formats.writing import series_csv
from simulation.engine.model_file import ModelFile
from simulation.engine.network_checks import no_such


def inflow(options: argparse.Namespace) -> int:
    model = ModelFile.open(options.model).model
    if options.reservoir not in model.reservoirs:
        raise refusal(no_such("reservoir", options.reservoir, model.reservoirs), spot=str(options.model))
    file = {"file": str(options.file), "stamp": options.stamp, "timezone": options.timezone}
    keys = {
        "level_m": file | {"column": options.level} | ({"stamp": options.level_stamp} if options.level_stamp else {}),
        "outflow_m3s": [file | {"column": column} for column in options.outflow],
    }
    record = validate(InflowRecord, keys | {key: getattr(options, key) for key in ("step", "start", "end", "smooth")})
    found = inflow_from_record(
        model.reservoirs[options.reservoir].level_volume, record, model.timezone, FolderFiles(Path())
    )
    options.out.write_text(series_csv({"inflow_m3s": found}, synthetic=model.synthetic), encoding="utf-8")
    print(*found.notes, f"Wrote {options.out}.", sep="\n", file=sys.stderr)
    return 0
