"""A million synthetic points imported, and ten years of quarter-hours plotted: `python -m benchmarks.series`.

Both go through the pages, on the empty PostgreSQL database that `--database` names, or else on SQLite. Each stage is a
process of its own, so that its peak memory is its own. CPU time is that process's, without the database server's.
"""

import argparse
import gc
import html
import os
import re
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

POINTS, TEN_YEARS = 1_000_000, 3653 * 96
IMPORT_TARGET_S, MEMORY_TARGET_MB, PLOT_TARGET_S = 20, 500, 1
_RSS_UNIT = 1 if sys.platform == "darwin" else 1024
_REPEATS = 7


def _report(title: str, work: Callable[[], object], repeats: int = 1) -> tuple[float, float]:
    """Print a row of the table, and return the median seconds and the peak in MB."""
    walls, cpus = [], []
    for _ in range(repeats):
        started, cpu_started = time.perf_counter(), time.process_time()
        work()
        walls.append(time.perf_counter() - started)
        cpus.append(time.process_time() - cpu_started)
    peak_mb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * _RSS_UNIT / 1e6
    print(f"| {title} | {statistics.median(walls):.2f} | {statistics.median(cpus):.2f} | {peak_mb:.0f} |", flush=True)
    return statistics.median(walls), peak_mb


def _client() -> Any:
    from django.contrib.auth.models import User
    from django.test import Client

    client = Client(headers={"host": "localhost"})
    client.force_login(User.objects.get_or_create(username="benchmark", is_superuser=True)[0])
    client.get("/series/")
    return client


def _import(client: Any, path: Path, count: int) -> None:
    """Upload, preview with its plot, and confirm."""
    from hydrology.series_models import Series

    with path.open("rb") as file:
        address = client.post("/series/upload/", {"file": file})["Location"]
    gc.collect()  # the test client's copies of the file, which a browser would hold
    page = html.unescape(client.get(address).content.decode())
    client.get(re.findall(r'data-url="(.*?)"', page)[0])
    seen = re.findall(r'name="seen" value="(\w+)"', page)
    client.post(address, {"seen": seen, "import": ""})
    if Series.objects.get(file=path.name).count != count:
        raise RuntimeError(f"{path.name} was not imported whole")


def _prepare(folder: Path) -> bool:
    import numpy as np
    from django.core.management import call_command

    call_command("migrate", verbosity=0)
    steps, dice = np.arange(POINTS), np.random.default_rng(4)
    times = np.datetime_as_string(np.datetime64("1996-01-01T00:00:00") + steps * 900)
    flows = 200 + 120 * np.sin(steps * 2 * np.pi / (365.25 * 96)) + dice.gamma(2, 8, POINTS)
    rows = [f"{when}Z,{flow:.3f}\n" for when, flow in zip(times.tolist(), flows.tolist(), strict=True)]
    for name, count in (("million", POINTS), ("decade", TEN_YEARS)):
        (folder / f"{name}.csv").write_text("time,synthetic flow [m3/s]\n" + "".join(rows[:count]))
    _import(_client(), folder / "decade.csv", TEN_YEARS)
    return True


def _importing(folder: Path) -> bool:
    client = _client()
    title = "A million points: upload, preview and import"
    took_s, peak_mb = _report(title, lambda: _import(client, folder / "million.csv", POINTS))
    return took_s < IMPORT_TARGET_S and peak_mb < MEMORY_TARGET_MB


def _copying(folder: Path) -> bool:
    from django.db import connection

    def copy() -> None:
        with (
            connection.cursor() as cursor,
            cursor.copy("COPY peer FROM STDIN (FORMAT CSV, HEADER)") as stream,
            (folder / "million.csv").open("rb") as file,
        ):
            while block := file.read(2**20):
                stream.write(block)

    if connection.vendor == "postgresql":
        connection.cursor().execute("CREATE TABLE peer (time timestamptz PRIMARY KEY, value float8)")
        _report("Peer: plain `COPY` of that file into an indexed table", copy)
    return True


def _plotting(_: Path) -> bool:
    from hydrology.series_models import Series

    client, series = _client(), Series.objects.get(file="decade.csv")
    Series.objects.filter(pk=series.pk).update(minimum=100, maximum=400, spike=60, flat_h=6)

    def fetch(address: str) -> None:
        if b'"scatter"' not in client.get(f"/series/{series.pk}/{address}").content:
            raise RuntimeError("no plot came")

    times_s = [
        _report("Ten years of quarter-hours: the page with its plot", lambda: fetch(""), _REPEATS)[0],
        _report("Zooming in on a week of them", lambda: fetch("plot/?from=2001-06-01&to=2001-06-08"), _REPEATS)[0],
    ]
    _report("Peer: only reading them through Django", lambda: list(series.points.values_list("time", "value")), 3)
    return max(times_s) < PLOT_TARGET_S


STAGES = {"prepare": _prepare, "import": _importing, "copy": _copying, "plot": _plotting}
_MISSED = 3


def main() -> int:
    parser = argparse.ArgumentParser(description="Measure importing and plotting long series.")
    parser.add_argument("--database", metavar="URL", default="", help="an empty PostgreSQL database, which it fills")
    parser.add_argument("--stage", choices=STAGES, help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.stage:
        import django

        django.setup()
        return 0 if STAGES[options.stage](Path(os.environ["HISWEB_HOME"])) else _MISSED
    with tempfile.TemporaryDirectory(prefix="hisweb-series-") as home:
        site = {"HISWEB_HOME": home, "DATABASE_URL": options.database, "REDIS_URL": ""}
        environment = os.environ | site | {"DJANGO_SETTINGS_MODULE": "hisweb.settings"}
        print("| | Time (s) | CPU (s) | Peak memory (MB) |\n|---|---|---|---|", flush=True)
        missed = []
        for stage in STAGES:
            status = subprocess.call([sys.executable, "-m", "benchmarks.series", "--stage", stage], env=environment)
            if status not in (0, _MISSED):
                sys.exit(f"The stage {stage} failed.")
            missed += [stage] * (status == _MISSED)
    targets = f"import in {IMPORT_TARGET_S} s and {MEMORY_TARGET_MB} MB, plot in {PLOT_TARGET_S} s"
    print(f"\nTargets: {targets}. {'Missed: ' + ', '.join(missed) if missed else 'All met'}.")
    return int(bool(missed))


if __name__ == "__main__":
    sys.exit(main())
