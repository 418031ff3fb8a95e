"""Memory and time for fifty synthetic years of hours of the Drina: `python -m benchmarks.long_run`.

Each stage is a process of its own, so that its peak memory (ru_maxrss) is its own. The site is a temporary one, on
SQLite or on the empty database that `--database` names. It needs about 3 GB of disk.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

TARGET_BYTES = 2e9
_RSS_UNIT = 1 if sys.platform == "darwin" else 1024


def _megabytes(count: float) -> str:
    return f"{count / 1e6:,.1f} MB"


def _prepare(folder: Path, years: int) -> Iterator[str]:
    from django.core.management import call_command

    from benchmarks.drina import write_long_model
    from simulation.engine.simulate import load_engine

    write_long_model(folder / "model", years)
    call_command("migrate", verbosity=0)
    load_engine()
    yield f"{years} years"


def _upload(folder: Path) -> Iterator[str]:
    files = [path.open("rb") for path in (folder / "model").iterdir()]
    _ask("post", "/systems/upload/", 302, files=files)
    yield f"{_megabytes(sum(file.tell() for file in files))} of files"


def _press_run(_: Path) -> Iterator[str]:
    from simulation.models import Scenario
    from simulation.runs import create_run

    yield f"snapshot {_megabytes(len(create_run(Scenario.objects.get(), None).model))}"


def _worker(_: Path) -> Iterator[str]:
    from django.db.models import Sum
    from django.db.models.functions import Length

    from simulation.execution import execute_run
    from simulation.models import Run
    from simulation.result_store import stored_results

    execute_run(Run.objects.get().pk)
    run = Run.objects.get()
    results = stored_results(run.pk)
    yield f"{results.summary['steps']:,} steps by {len(results.columns)} columns"
    yield f"solved in {results.summary['solve_seconds']:.0f} s"
    yield f"{run.shortfall_count + run.violation_count:,} findings"
    yield f"stored in {_megabytes(run.pieces.aggregate(size=Sum(Length('content')))['size'])}"


def _pages(_: Path) -> Iterator[str]:
    from frontend.figures.subjects import subjects_of
    from simulation.models import Run
    from simulation.result_store import stored_results

    run_id = Run.objects.get().pk
    _ask("get", "/")  # a server has its modules loaded already
    yield f"the page {_ask('get', f'/runs/{run_id}/')[0]:.2f} s"
    figures = [f"/runs/{run_id}/figures/{at}/" for at in range(len(subjects_of(stored_results(run_id).summary)))]
    for title, query in (("of the whole run", ""), ("of a week", "?from=1971-06-01&to=1971-06-08")):
        yield f"the slowest figure {title} {max(_ask('get', figure + query)[0] for figure in figures):.2f} s"


def _downloads(_: Path) -> Iterator[str]:
    from simulation.models import Run

    for name in ("results.csv", "summary.json", "report.html"):
        seconds, size = _ask("get", f"/runs/{Run.objects.get().pk}/{name}")
        yield f"{name} {_megabytes(size)} in {seconds:.0f} s"


def _ask(method: str, address: str, status: int = 200, **data: Any) -> tuple[float, int]:
    """The seconds and bytes of an answer."""
    from django.contrib.auth.models import User
    from django.test import Client

    client = Client(headers={"host": "localhost"})
    client.force_login(User.objects.get_or_create(username="benchmark", is_superuser=True)[0])
    started = time.perf_counter()
    response = getattr(client, method)(address, data or None)
    if response.status_code != status:
        raise RuntimeError(f"{address} answered {response.status_code}")
    size = sum(map(len, response))
    return time.perf_counter() - started, size


STAGES = {"upload": _upload, "pressing Run": _press_run, "worker": _worker, "pages": _pages, "downloads": _downloads}


def _measure(title: str, arguments: list[str], environment: dict[str, str], *, tells: bool = True) -> int:
    """Print a row of the table, and return the peak in bytes."""
    started = time.perf_counter()
    with subprocess.Popen([sys.executable, "-m", *arguments], env=environment, stdout=subprocess.PIPE) as process:
        told = process.stdout.read().decode().strip() if process.stdout else ""
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"The stage {title} failed.")
    peak, cpu_s = usage.ru_maxrss * _RSS_UNIT, usage.ru_utime + usage.ru_stime
    times = f"{time.perf_counter() - started:.0f} | {cpu_s:.0f}"
    print(f"| {title} | {peak / 1e6:,.0f} | {times} | {told * tells} |", flush=True)
    return peak


def main() -> int:
    parser = argparse.ArgumentParser(description="Measure a long run, from the command line and in the application.")
    parser.add_argument("--years", type=int, default=50)
    parser.add_argument("--database", metavar="URL", default="", help="an empty PostgreSQL database, which it fills")
    parser.add_argument("--stage", nargs=2, help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.stage:
        import django

        django.setup()
        name, folder = options.stage[0], Path(options.stage[1])
        print("; ".join(STAGES[name](folder) if name in STAGES else _prepare(folder, options.years)))
        return 0
    with tempfile.TemporaryDirectory(prefix="hisweb-long-run-") as home:
        site = {"HISWEB_HOME": home, "DATABASE_URL": options.database, "REDIS_URL": ""}
        environment = os.environ | site | {"DJANGO_SETTINGS_MODULE": "hisweb.settings"}
        stage = ["benchmarks.long_run", "--years", str(options.years), "--stage"]
        print("| Stage | Peak memory (MB) | Time (s) | CPU (s) | |\n|---|---|---|---|---|")
        _measure("making the inputs", [*stage, "prepare", home], environment)
        command = ["hisweb", "run", f"{home}/model/model.json", "--out", f"{home}/out"]
        peaks = [_measure("`hisweb run`", command, environment, tells=False)]
        peaks += [_measure(name, [*stage, name, home], environment) for name in STAGES]
    print(f"\nThe highest peak {'meets' if max(peaks) < TARGET_BYTES else 'misses'} the target of 2 GB.")
    return int(max(peaks) >= TARGET_BYTES)


if __name__ == "__main__":
    sys.exit(main())
