"""A control room's load on real servers: dispatchers browse and edit while gauges push, over many stored points.

    python -m benchmarks.load [--seconds 40] [--dispatchers 20] [--series 500] [--points 10000000]

PostgreSQL and Redis must be installed. It exits with 1 if a request fails, anything is lost, or pages are too slow.
"""

import argparse
import json
import os
import random
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager, suppress
from datetime import UTC, datetime
from http.client import HTTPConnection, HTTPException
from pathlib import Path
from typing import TYPE_CHECKING
from urllib.parse import urlencode

import numpy as np

from benchmarks import servers
from hisweb.opening import open_site

if TYPE_CHECKING:
    from benchmarks.load_site import Dispatcher

_EVERY_S, _THINKING_S, _TARGET_MS, _LINKS = 10, 4, 500, 4
_DEEDS = {"edit": 25, "poll": 25, "desk": 10, "series": 10, "run": 10, "list": 18, "start": 2}


class Room:
    """Those who ask, and what they were answered."""

    def __init__(self, port: int, token: str, series: dict[str, int]) -> None:
        self.port, self.token, self.series = port, token, series
        self.took_ms: dict[str, list[float]] = defaultdict(list)
        self.errors: list[str] = []
        self.pushed: list[float] = []
        self.runs: list[int] = []

    def ask(self, kind: str, path: str, headers: dict[str, str], body: str | None = None) -> bytes | None:
        started = time.perf_counter()
        try:
            with closing(HTTPConnection("127.0.0.1", self.port, timeout=60)) as link:
                link.request("GET" if body is None else "POST", path, body, headers)
                content, status = (answer := link.getresponse()).read(), answer.status
        except (OSError, HTTPException) as error:
            content, status = str(error).encode(), 0
        self.took_ms[kind].append(1000 * (time.perf_counter() - started))
        if status not in (200, 202):
            self.errors.append(f"{path}: {status} {content[:200]!r}")
            return None
        return content

    def work(self, person: "Dispatcher", end: float, seed: int) -> None:
        dice, headers = random.Random(seed), person.headers
        while time.monotonic() + (pause_s := dice.expovariate(1 / _THINKING_S)) < end:
            time.sleep(pause_s)
            deed, series = dice.choices(list(_DEEDS), list(_DEEDS.values()))[0], dice.choice(list(self.series.values()))
            lists = ["/", f"/systems/{person.system}/", "/series/", "/changes/", "/status/"]
            for kind, path in {
                "poll": [("the desk's refresh", f"{person.desk}state/")],
                "desk": [("the desk", person.desk)],
                "series": [("a series", f"/series/{series}/"), ("a plot", f"/series/{series}/plot/")],
                "run": [("a run", f"/runs/{person.run}/"), ("a plot", f"/runs/{person.run}/figures/0/")],
                "list": [("a list", dice.choice(lists))],
            }.get(deed, []):
                self.ask(kind, path, headers)
            if deed == "edit":
                self._edit(person, round(dice.uniform(0, 20), 1), headers)
            elif deed == "start":
                self._start_run(person, headers | {"Content-Type": "application/json"})

    def _start_run(self, person: "Dispatcher", headers: dict[str, str]) -> None:
        if content := self.ask("starting a run", "/api/v1/runs/", headers, json.dumps({"scenario": person.scenario})):
            self.runs.append(json.loads(content)["id"])

    def _edit(self, person: "Dispatcher", value: float, headers: dict[str, str]) -> None:
        body = urlencode({"action": "edit", "edits": json.dumps([[person.column, person.step, person.value, value]])})
        headers = headers | {"Content-Type": "application/x-www-form-urlencoded"}
        if content := self.ask("an edit of the plan", f"{person.desk}change/", headers, body):
            if objection := (answer := json.loads(content)).get("error") or answer["refused"]:
                self.errors.append(f"an edit: {objection}")
            else:
                person.value = value

    def push(self, keys: list[str], time_s: int, due: float) -> None:
        time.sleep(max(due - time.monotonic(), 0))
        stamp, values = (
            datetime.fromtimestamp(time_s, UTC).isoformat(),
            [self.series[key] + time_s % 997 for key in keys],
        )
        each = {key: {"times": [stamp], "values": [value]} for key, value in zip(keys, values, strict=True)}
        key, body = (keys[0], each[keys[0]]) if len(keys) == 1 else ("-", {"series": each})
        if self.ask(
            "push", f"/api/v1/series/{key}/values/", {"Authorization": f"Bearer {self.token}"}, json.dumps(body)
        ):
            self.pushed += values


def _cpu_s(name: bytes) -> float:
    """Of this process's descendants that have the name in their command, with the children that they have outlived."""
    found = {}
    for folder in Path("/proc").glob("[0-9]*"):
        with suppress(OSError):
            fields = (folder / "stat").read_text().rpartition(")")[2].split()
            is_named = name in (folder / "cmdline").read_bytes()
            found[int(folder.name)] = int(fields[1]), sum(map(int, fields[11:15])) * is_named
    own = [os.getpid()]
    for pid in own:
        own += [child for child, (parent, _) in found.items() if parent == pid]
    return sum(found[pid][1] for pid in own[1:]) / os.sysconf("SC_CLK_TCK")


def _phase(room: Room, people: list["Dispatcher"], seconds: int, at_once: int, first_s: int) -> bool:
    from benchmarks.load_site import pushed_since, unfinished

    keys, start = list(room.series), time.monotonic()
    used_s = {name: _cpu_s(name) for name in (b"-m\0hisweb", b"postgres")}
    with ThreadPoolExecutor(len(people)) as desks, ThreadPoolExecutor(_LINKS) as links:
        jobs = [desks.submit(room.work, own, start + seconds, 100 * at_once + seed) for seed, own in enumerate(people)]
        for round_s in range(0, seconds, _EVERY_S):
            for first in range(0, len(keys), at_once):
                due = start + round_s + _EVERY_S * first / len(keys)
                jobs.append(links.submit(room.push, keys[first : first + at_once], first_s + round_s, due))
    for job in jobs:
        job.result()
    took_s = time.monotonic() - start
    cores = [(_cpu_s(name) - before) / max(took_s, seconds) for name, before in used_s.items()]
    while unfinished(room.runs) and time.monotonic() < start + took_s + 60:
        time.sleep(0.2)

    stored = pushed_since(first_s, list(room.series.values()))
    lost = {
        "values": len(room.pushed) - stored[0] or int(stored[1] != sum(room.pushed)),
        "edits": sum(person.cell_as_stored() != person.value for person in people),
        "runs": unfinished(room.runs),
    }
    pages = [ms for kind, own in room.took_ms.items() if kind != "push" for ms in own]
    print(f"\nPushing {at_once} series in a request: {len(room.pushed):,} values in {took_s:.0f} s of {seconds} s")
    print("| request | count | median (ms) | 95 % (ms) | most (ms) |\n|---|---|---|---|---|")
    for kind, own in [*sorted(room.took_ms.items()), ("all but pushes", pages)]:
        print(f"| {kind} | {len(own)} | {' | '.join(f'{ms:.0f}' for ms in np.percentile(own, [50, 95, 100]))} |")
    print(
        f"Cores used: {cores[0]:.2f} by hisweb, {cores[1]:.2f} by PostgreSQL. Errors: {len(room.errors)}. Lost: {lost}."
    )
    print(*room.errors[:5], sep="\n")
    is_prompt = np.percentile(pages, 95) < _TARGET_MS and took_s < seconds + _EVERY_S
    return bool(is_prompt and not room.errors and not any(lost.values()))


def _warm_up(room: Room, people: list["Dispatcher"]) -> None:
    """Each web process reads a model, and compiles a template, when it first needs it."""
    series = next(iter(room.series.values()))
    with ThreadPoolExecutor(_LINKS) as pool:
        for person in people:
            for path in (person.desk, f"{person.desk}state/", f"/runs/{person.run}/", f"/series/{series}/"):
                pool.submit(room.ask, "", path, person.headers)


@contextmanager
def _running(port: int) -> Iterator[None]:
    from hisweb.models import Process

    commands = [["serve", "--port", str(port), "--no-worker"], ["worker"], ["worker"]]
    processes = [
        subprocess.Popen([sys.executable, "-m", "hisweb", *own], stdout=subprocess.DEVNULL) for own in commands
    ]
    try:
        while Process.objects.count() < 8 and all(process.poll() is None for process in processes):
            time.sleep(0.2)
        yield
    finally:
        for process in processes:
            process.terminate()
        for process in processes:
            process.wait()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for name, default in {"seconds": 40, "dispatchers": 20, "series": 500, "points": 10_000_000}.items():
        parser.add_argument(f"--{name}", type=int, default=default)
    options, port = parser.parse_args(), servers.free_port()
    if not servers.ARE_INSTALLED:
        sys.exit(servers.ABSENT)
    with servers.PostgreSQL() as database, servers.Redis() as broker, tempfile.TemporaryDirectory() as home:
        os.environ.update(DATABASE_URL=database.url(), REDIS_URL=broker.url, HISWEB_HOME=home)
        open_site()
        from benchmarks.load_site import fill_site, hire

        token, series = fill_site(options.series, options.points, now := int(time.time()))
        people = [hire(number) for number in range(options.dispatchers)]
        print(f"{options.points:,} synthetic points in {options.series} series; {options.dispatchers} dispatchers.")
        with _running(port):
            _warm_up(Room(port, token, series), people)
            passed = [
                _phase(Room(port, token, series), people, options.seconds, at_once, now + turn * options.seconds)
                for turn, at_once in enumerate([options.series, 1])
            ]
    sys.exit(not all(passed))


if __name__ == "__main__":
    main()
