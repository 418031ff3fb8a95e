"""Time and memory of `hisweb read` for a million synthetic quarter-hours: python -m benchmarks.reading [FORMAT...]"""

import os
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

ROWS = 1_000_000
FORMATS = ("local", "csv", "xlsx", "pi-xml", "pi-json")


def write_sample(kind: str, path: Path) -> None:
    """`local` is a CSV with dates and times apart, decimal commas and clock changes."""
    import numpy as np

    from hydrology.engine.clock import iso_texts
    from hydrology.engine.series import Readings
    from hydrology.formats.export import WRITERS

    times, values = 900 * (1_000_000 + np.arange(ROWS)), np.random.default_rng(1).uniform(0, 2000, ROWS).round(2)
    if kind == "local":
        rows = zip(iso_texts(times, "Europe/Belgrade"), values.tolist(), strict=True)
        lines = (f"{at[8:10]}.{at[5:7]}.{at[:4]};{at[11:16]};{str(value).replace('.', ',')}\n" for at, value in rows)
        path.write_text("date;time;q\n" + "".join(lines))
    else:
        readings = Readings(times, values, "Europe/Belgrade", "m3/s", "", "instant")
        path.write_bytes(WRITERS[kind].write({"q": readings}, synthetic=True))


def main() -> None:
    for kind in sys.argv[1:] or FORMATS:
        with tempfile.TemporaryDirectory() as folder:
            sample, out = Path(folder, "sample"), Path(folder, "out")
            with ProcessPoolExecutor(1) as pool:  # a child's peak memory starts from its parent's
                pool.submit(write_sample, kind, sample).result()
            command = [sys.executable, "-m", "hisweb", "read", str(sample), "--timezone", "Europe/Belgrade"]
            start = time.perf_counter()
            with out.open("w") as table:
                _, status, usage = os.wait4(subprocess.Popen(command, stdout=table, stderr=subprocess.DEVNULL).pid, 0)
            elapsed_s = time.perf_counter() - start
            if status or out.read_bytes().count(b",good\n") != ROWS:
                raise SystemExit(f"{kind} was not read whole.")
            print(
                f"{kind}: {sample.stat().st_size / 2**20:.0f} MB in {elapsed_s:.1f} s "
                f"({usage.ru_utime + usage.ru_stime:.1f} s of processor time), peak {usage.ru_maxrss / 1024:.0f} MB",
                flush=True,
            )


if __name__ == "__main__":
    main()
