"""`hisweb serve` as it comes, on SQLite and the file broker."""

import os
import resource
import shutil
import signal
import sqlite3
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager

import pytest

from tests.hisweb.faults.operator import QUICK_BEAT, Operator, descendants, is_running
from tests.hisweb.served import PATIENCE_S, Site, eventually

ROOM_LEFT = 300_000


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """Its home is a disk of 32 MB, where one may be mounted."""
    site = Site(tmp_path_factory.mktemp("machine"), "")
    site.environment |= QUICK_BEAT | {"REDIS_URL": "", "HISWEB_RUN_MEMORY_LIMIT_MB": "400"}
    site.home.mkdir()
    subprocess.run(["mount", "-t", "tmpfs", "-o", "size=32m", "tmpfs", site.home], capture_output=True)
    try:
        operator = Operator(site)
        operator.server = site.serve()
        operator.store_model()
        yield operator
    finally:
        site.stop()
        if site.home.is_mount():
            subprocess.run(["umount", "--lazy", site.home], check=True)


@contextmanager
def nearly_full_disk(site):
    """Where no small disk could be mounted, a limit on the size of files stands in for it."""
    home, processes = site.site.home, [site.server.pid, *descendants(site.server.pid)]
    with closing(sqlite3.connect(home / "hisweb.sqlite3", timeout=30)) as database:
        database.execute("PRAGMA wal_checkpoint(TRUNCATE)")

    def limit(size):
        for pid in filter(is_running, processes):
            resource.prlimit(pid, resource.RLIMIT_FSIZE, (size, resource.RLIM_INFINITY))

    if home.is_mount():
        (home / "filler").write_bytes(bytes(shutil.disk_usage(home).free - ROOM_LEFT))
    else:
        limit(ROOM_LEFT)
    try:
        yield
    finally:
        (home / "filler").unlink(missing_ok=True)
        limit(resource.RLIM_INFINITY)


def test_writers_at_once_all_succeed_even_behind_a_slow_one(site):
    for key in ("left", "right"):
        site.add_series(key)
    pushes = [(key, [hour]) for hour in range(20) for key in ("left", "right")]
    with (
        closing(sqlite3.connect(site.site.home / "hisweb.sqlite3", timeout=30)) as other,
        ThreadPoolExecutor(6) as pool,
    ):
        other.execute("BEGIN IMMEDIATE")
        other.execute("UPDATE auth_user SET first_name = 'Ana'")
        run, answers = pool.submit(site.start, "short"), [pool.submit(site.push, *push) for push in pushes]
        time.sleep(1)
        assert not any(answer.done() for answer in answers)
        other.commit()
    assert {answer.result().status_code for answer in answers} == {200}
    assert [len(site.get(f"series/{key}/values/")["values"]) for key in ("left", "right")] == [20, 20]
    assert site.ended(run.result())["status"] == "done"


def test_on_a_full_disk_a_run_and_a_push_fail_plainly_and_the_site_stays_up(site):
    site.add_series("big")
    start = 1_772_323_200
    lines = [f"{time.strftime('%Y-%m-%d %H:%M', time.gmtime(start + 60 * step))},{step}" for step in range(30_000)]
    push = {"method": "POST", "path": "series/big/values/", "data": "\n".join(["time,flow", *lines])}
    done = site.ended(site.start("short"))["id"]
    eventually((site.site.home / "reserve").exists)
    if site.site.home.is_mount():  # the reserve makes no room under a limit on the size of files
        with nearly_full_disk(site):
            assert "disk is full" in site.ended(site.start("bulky"))["message"]
    with nearly_full_disk(site):
        refused = site.ask(**push)
        assert (refused.status_code, site.get("series/big/")["count"]) == (507, 0)
        assert "disk is full" in refused.json()["detail"]
        assert site.ask("GET", "/healthz").ok
        assert site.get(f"runs/{done}/summary.json")["steps"] == 4
    assert site.ask(**push).json()["added"] == 30_000
    assert site.ended(site.start("bulky"))["status"] == "done"


def test_a_run_that_passes_the_memory_limit_fails_with_the_reason_and_the_next_is_done(site):
    assert "memory limit of 400 MB" in site.ended(run := site.start("huge"))["message"]
    assert site.history(run) == ["started", "failed"]
    assert site.ended(site.start("short"))["status"] == "done"


def test_a_web_server_that_dies_is_started_again(site):
    [(web,)] = site.rows("SELECT pid FROM hisweb_process WHERE role = 'web'")
    os.kill(web, signal.SIGKILL)
    eventually(lambda: site.rows(f"SELECT 1 FROM hisweb_process WHERE role = 'web' AND pid != {web}"))
    assert site.ask("GET", "/healthz").ok


def stop(site, send):
    processes = descendants(site.server.pid)
    send()
    assert site.server.wait(PATIENCE_S) == 0
    assert list(filter(is_running, processes)) == site.rows("SELECT pid FROM hisweb_process") == []
    assert len(processes) >= 6


def test_sigterm_and_ctrl_c_stop_every_process_and_a_run_goes_on_at_the_next_start_until_its_time_limit(site):
    site.simulating(run := site.start("endless"))
    said = site.site.log.read_text()
    stop(site, site.server.terminate)
    assert site.site.log.read_text() == said
    assert site.rows(f"SELECT status, attempts FROM simulation_run WHERE id = {run}") == [("queued", 0)]

    site.site.environment["HISWEB_RUN_TIME_LIMIT_S"] = "1.5"
    site.server = site.site.serve()
    assert "time limit of 1.5 s" in site.ended(run)["message"]
    assert site.history(run) == ["started", "queued again", "failed"]
    stop(site, lambda: os.killpg(site.server.pid, signal.SIGINT))  # a terminal sends it to the whole group
    assert "Traceback" not in site.site.log.read_text()
