"""From an edit at the desk to redrawn levels, in Chromium: `python -m benchmarks.desk`.

A real `hisweb serve` holds the examples `drina` and `djerdap`. The browser itself times each edit, from the Enter key
to the first frame after the levels have changed. The peer is the same day as a run through the queue.
"""

import argparse
import os
import re
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from playwright.sync_api import Page, expect, sync_playwright

CASES = {"drina": ("visegrad", 150, 300), "djerdap": ("serbia_1", 640, 1000)}
"""By example: the plant that is edited, about what power it is given, and the target in ms."""
_PATIENCE_S = 300
_STOPWATCH = """() => {
  window.took = new Promise((resolve, reject) => {
    setTimeout(() => reject(new Error(`No redraw: ${document.getElementById("verdict").innerText}`)), 20000);
    const drawn = () => [...document.querySelectorAll("#levels path.simulated")].map((path) => path.outerHTML).join();
    const before = drawn();
    let pressed;
    addEventListener("keydown", (event) => { pressed = event.timeStamp; }, { capture: true, once: true });
    new MutationObserver((_, observer) => {
      if (drawn() === before) return;
      observer.disconnect();
      requestAnimationFrame(() => setTimeout(() => resolve(performance.now() - pressed)));
    }).observe(document.getElementById("levels"), { childList: true });
  });
}"""


def _prepare() -> tuple[dict[str, Any], str]:
    """The systems by name, and an admin's session."""
    import django

    django.setup()
    from django.contrib.auth.models import User
    from django.core.management import call_command
    from django.test import Client

    from simulation import examples
    from simulation.desk.example_feeds import set_up_example
    from simulation.engine.model_file import ModelFile
    from simulation.engine.optimise.machines import load_curves
    from simulation.engine.simulate import load_engine
    from simulation.importing import import_model

    call_command("migrate", verbosity=0)
    load_curves(print)
    systems, client = {}, Client()
    for name in CASES:
        model_file = ModelFile.open(examples.FOLDER / name / "model.yaml")
        load_engine(print, model_file.inputs())
        systems[name] = import_model(model_file).system
        set_up_example(systems[name], name)
    client.force_login(User.objects.create_superuser("benchmark"), "django.contrib.auth.backends.ModelBackend")
    return systems, client.cookies["sessionid"].value


@contextmanager
def _served(log: Path) -> Iterator[str]:
    with log.open("w") as output:
        server = subprocess.Popen(
            [sys.executable, "-m", "hisweb", "serve", "--port", "0"], stdout=output, stderr=output
        )
    try:
        while not (found := re.search(r"hisweb is at (\S+)/ ", log.read_text())):
            if server.poll() is not None:
                sys.exit(log.read_text())
            time.sleep(0.1)
        yield found[1]
    finally:
        server.terminate()
        server.wait()


class _Optimisation:
    """A week of the Drina in quarter-hours. Should it finish, another is started."""

    def __init__(self, drina: Any) -> None:
        from simulation.models import Scenario

        keys = drina.scenarios.get(name="flood_week").keys
        asked = {"task": "optimise", "objective": "energy", "step": "15min", "operation": {}, "time_limit_s": 600}
        self.scenario = Scenario(system=drina, name="the optimisation", keys=keys | asked)
        self.runs = drina.runs.filter(task="optimise")

    def keep_running(self) -> None:
        from simulation.runs import queue_run

        while not self.runs.filter(status="running").exists():
            if failed := self.runs.filter(status="failed").first():
                sys.exit(f"The optimisation failed: {failed.message}")
            if not self.runs.filter(status__in=("queued", "running")).exists():
                queue_run(self.scenario, None)
            time.sleep(0.1)

    def stop(self) -> None:
        self.runs.update(status="cancelled")


def _edits_ms(page: Page, name: str, count: int, offset_mw: int, load: _Optimisation | None) -> list[float]:
    """No plan comes twice, so none is answered from a cache."""
    (plant, power_mw, _), times_ms = CASES[name], []
    page.bring_to_front()
    for number in range(count):
        if load:
            load.keep_running()
        page.get_by_label(f"{plant}, {2 + number % 16:02}:00", exact=True).click()
        page.keyboard.type(str(power_mw + offset_mw + 15 * (number // 16 % 2) + number / 10))
        page.evaluate(_STOPWATCH)
        page.keyboard.press("Enter")
        times_ms.append(float(page.evaluate("() => window.took")))
    return times_ms


def _queued_ms(system: Any) -> float:
    from simulation.desk.days import now_s
    from simulation.desk.outcome import outcome_of
    from simulation.desk.situation import situation_for
    from simulation.models import Scenario
    from simulation.runs import queue_run

    plan, times_ms = system.desk.plans.first(), []
    keys = outcome_of(situation_for(plan, now_s()), plan.cells).keys
    for _ in range(3):
        started = time.perf_counter()
        run = queue_run(Scenario(system=system, name="the peer", keys=keys), None)
        while system.runs.filter(pk=run.pk, status__in=run.OPEN).exists():
            time.sleep(0.01)
        times_ms.append(1000 * (time.perf_counter() - started))
    return statistics.median(times_ms)


def _measure(pages: dict[str, Page], systems: dict[str, Any], count: int) -> bool:
    print("| System | Meanwhile | Target (ms) | Median (ms) | 95th percentile (ms) | Through the queue (ms) | Ratio |")
    print("|---|---|---|---|---|---|---|")
    peers_ms, is_met = {name: _queued_ms(system) for name, system in systems.items()}, True
    optimisation = _Optimisation(systems["drina"])
    for load, offset_mw in ((None, 0), (optimisation, -30)):
        for name, page in pages.items():
            times_ms, target_ms = _edits_ms(page, name, count, offset_mw, load), CASES[name][2]
            median_ms, high_ms = (
                statistics.median(times_ms),
                statistics.quantiles(times_ms, n=20, method="inclusive")[-1],
            )
            figures = f"{median_ms:.0f} | {high_ms:.0f} | {peers_ms[name]:.0f} | {peers_ms[name] / median_ms:.1f}"
            print(f"| `{name}` | {'an optimisation' if load else 'nothing'} | {target_ms} | {figures} |", flush=True)
            is_met &= high_ms < target_ms
    optimisation.stop()
    return is_met


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--edits", type=int, default=30, help="in each row of the table")
    parser.add_argument("--chromium", default=shutil.which("chromium"), help="by default the one on the PATH")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as home:
        # Playwright runs an event loop in this thread, which Django takes for asynchronous code.
        os.environ |= {"HISWEB_HOME": home, "DATABASE_URL": "", "REDIS_URL": "", "DJANGO_ALLOW_ASYNC_UNSAFE": "1"}
        os.environ["DJANGO_SETTINGS_MODULE"] = "hisweb.settings"
        systems, session = _prepare()
        with _served(Path(home, "log")) as address, sync_playwright() as playwright:
            context = playwright.chromium.launch(executable_path=options.chromium).new_context(base_url=address)
            context.add_cookies([{"name": "sessionid", "value": session, "url": address}])
            context.set_default_timeout(1000 * _PATIENCE_S)
            pages = {name: context.new_page() for name in CASES}
            for name, page in pages.items():
                page.goto(f"/desk/{systems[name].pk}/")
                page.get_by_role("button", name="Copy the day before").click()
                expect(page.locator("#levels path.simulated").first).to_be_attached(timeout=1000 * _PATIENCE_S)
            is_met = _measure(pages, systems, options.edits)
    print("The 95th percentiles meet the targets." if is_met else "A 95th percentile misses its target.")
    return int(not is_met)


if __name__ == "__main__":
    sys.exit(main())
