"""Where the measured records and benchmark problems are. They are not part of the project."""

import os
from pathlib import Path

FOLDER = Path(os.environ.get("HISWEB_REFERENCE_DATA") or Path(__file__).resolve().parents[2] / "shared" / "data")
ABSENT = "the reference data are absent; set HISWEB_REFERENCE_DATA to their folder"
