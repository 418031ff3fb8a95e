"""The commands and settings of docker-compose.yml, on a PostgreSQL and a Redis of their own that are made to fail."""

import json
import os
import shlex
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from itertools import count

import pytest
import redis
import yaml
from prometheus_client.parser import text_string_to_metric_families

from benchmarks import servers
from tests.hisweb.faults.operator import QUICK_BEAT, Operator, children, descendants, is_running
from tests.hisweb.served import ROOT, Site, eventually

pytestmark = pytest.mark.skipif(not servers.ARE_INSTALLED, reason=servers.ABSENT)

SERVICES = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]
OWN = [name for name, service in SERVICES.items() if "build" in service]


class Deployment(Operator):
    """Only the addresses differ from the file's: all are on loopback."""

    def __init__(self, folder, database, broker):
        self.database, self.broker, self.port, self.services = database, broker, servers.free_port(), {}
        site = Site(folder, "")
        site.address = f"http://127.0.0.1:{self.port}"
        site.environment |= {key: self.local(value) for key, value in SERVICES["web"]["environment"].items()}
        site.environment |= QUICK_BEAT
        super().__init__(site)

    def local(self, text):
        for theirs, ours in {
            "@postgres/": f"@127.0.0.1:{self.database.port}/",
            "//redis/": f"//127.0.0.1:{self.broker.port}/",
            "${POSTGRES_PASSWORD:?set it in .env}": self.database.password,
            "0.0.0.0": "127.0.0.1",
            ":8000": f":{self.port}",
            " 8000": f" {self.port}",
        }.items():
            text = text.replace(theirs, ours)
        return text

    def up(self, name):
        program, *arguments = shlex.split(self.local(SERVICES[name]["command"]))
        assert (program, SERVICES[name]["environment"]) == ("hisweb", SERVICES["web"]["environment"])
        self.services[name] = self.site.start(*arguments)

    def is_healthy(self, name):
        _, program, *arguments = map(self.local, SERVICES[name]["healthcheck"]["test"])
        command = [sys.executable, *{"python": [], "hisweb": ["-m", "hisweb"]}[program], *arguments]
        return subprocess.run(command, cwd=ROOT, env=self.site.environment, capture_output=True).returncode == 0

    def metrics(self):
        families = text_string_to_metric_families(self.ask("GET", "/metrics").text)
        return {(own.name, *own.labels.values()): own.value for family in families for own in family.samples}

    def log(self):
        return [json.loads(line) for line in self.site.log.read_text().split("\n")[:-1] if line.startswith("{")]


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    with servers.PostgreSQL() as database, servers.Redis() as broker:
        site = Deployment(tmp_path_factory.mktemp("compose"), database, broker)
        try:
            assert not site.is_healthy("worker")
            site.up("web")
            eventually(lambda: "hisweb is at" in site.site.log.read_text())
            eventually(lambda: site.is_healthy("web"))
            for name in set(OWN) - {"web"}:
                site.up(name)
            eventually(lambda: len(site.rows("SELECT 1 FROM hisweb_process")) == 5)
            site.store_model()
            yield site
        finally:
            site.site.stop()


def test_every_service_has_a_health_check_and_none_a_password_of_its_own():
    assert all("healthcheck" in service for service in SERVICES.values())
    settings = [setting for service in SERVICES.values() for setting in service.get("environment", {}).items()]
    assert {value for key, value in settings if "PASSWORD" in key} == {"${POSTGRES_PASSWORD:?set it in .env}"}


def test_the_services_are_healthy_and_counted(site):
    assert site.is_healthy("worker")
    metrics = site.metrics()
    assert (metrics["hisweb_workers", "quick"], metrics["hisweb_workers", "long"]) == (2, 1)
    assert (metrics["hisweb_schedulers",], metrics["hisweb_broker_up",], metrics["hisweb_failing_chores",]) == (1, 1, 0)


def test_each_line_of_the_log_names_its_request_or_run(site):
    assert site.ask("GET", "runs/", headers={"X-Request-ID": "scada-17"}).headers["X-Request-ID"] == "scada-17"
    assert site.ended(run := site.start("short"))["status"] == "done"
    asked = [line for line in site.log() if line.get("request_id") == "scada-17"]
    assert [(line["message"], line["status"]) for line in asked] == [("GET /api/v1/runs/", 200)]
    assert next(line["message"] for line in site.log() if line.get("run_id") == run) == "Attempt 1 begins."


def test_a_quick_run_does_not_wait_behind_long_ones(site):
    long = [site.start("long") for _ in range(2)]
    site.simulating(long[0])
    assert site.ended(site.start("short"))["status"] == "done"
    metrics = site.metrics()
    assert (metrics["hisweb_runs_running", "long"], metrics["hisweb_runs_waiting", "long"]) == (1, 1)
    for run in reversed(long):
        assert site.post(f"runs/{run}/cancel/", {})["status"] == "cancelled"


def test_the_run_of_a_killed_worker_is_taken_up_again_and_finishes_once(site):
    site.simulating(run := site.start("slow"))
    processes = descendants(site.services["worker"].pid)
    site.services["worker"].kill()
    eventually(lambda: not any(map(is_running, processes)))
    site.up("worker")
    assert site.ended(run)["status"] == "done"
    assert site.history(run) == ["started", "queued again", "finished"]
    assert site.get(f"runs/{run}/summary.json")["steps"] == 184 * 24


def test_a_run_that_keeps_killing_its_worker_fails_with_a_reason(site):
    run = site.start("endless")
    for attempt in (1, 2, 3):
        site.simulating(run, attempt)
        [(worker, own)] = [(pid, own) for pid in children(site.services["worker"].pid) for own in children(pid)]
        os.kill(worker if attempt == 2 else own, signal.SIGKILL)
    assert site.ended(run)["message"].startswith("Its worker stopped 3 times")
    assert site.history(run) == ["started", "queued again", "queued again", "failed"]
    assert site.ended(site.start("short"))["status"] == "done"


def test_runs_that_are_accepted_while_redis_is_down_are_done_when_it_is_back(site):
    site.broker.crash()
    try:
        runs = [site.start("short") for _ in range(3)]
        assert site.metrics()["hisweb_broker_up",] == 0
    finally:
        site.broker.start()
    assert [site.ended(run)["status"] for run in runs] == ["done"] * 3
    assert [site.history(run) for run in runs] == [["started", "finished"]] * 3


def test_a_run_whose_message_redis_forgot_is_done(site):
    busy = [site.start("endless") for _ in range(2)]
    for run in busy:
        site.simulating(run)
    waiting = site.start("short")
    with redis.Redis.from_url(site.broker.url) as broker:
        assert broker.llen("quick") >= 1
    site.broker.crash()
    site.broker.start()
    for run in busy:
        site.post(f"runs/{run}/cancel/", {})
    assert site.ended(waiting)["status"] == "done"


def test_when_postgresql_crashes_no_acknowledged_value_is_lost_and_the_others_can_be_sent_again(site):
    keys, answers, is_over = [f"gauge{number}" for number in range(3)], {}, threading.Event()

    def keep_pushing(key):
        site.add_series(key)
        for hour in count(0, 2):
            answers[key, hour] = status = site.push(key, [hour, hour + 1], hour).status_code
            if is_over.wait(0 if status == 200 else 0.2):
                return

    def statuses():
        return list(answers.copy().values())

    run = site.start("slow")
    with ThreadPoolExecutor(3) as pool:
        pushers = [pool.submit(keep_pushing, key) for key in keys]
        try:
            eventually(lambda: len(answers) > 15 and {key for key, _ in answers.copy()} == set(keys))
            site.database.crash()
            eventually(lambda: statuses().count(503) >= 3)
            assert site.ask("GET", "/healthz").status_code == 503
        finally:
            site.database.start()
            is_over.set()
    assert [pusher.result() for pusher in pushers] == [None] * 3
    assert set(statuses()) == {200, 503}

    for key in keys:
        sent = sorted(hour for own, hour in answers if own == key)
        stored = site.get(f"series/{key}/values/")["values"]
        assert all(stored.count(hour) == 2 for hour in sent if answers[key, hour] == 200)
        assert all(stored.count(hour) in (0, 2) for hour in sent)
        assert all(site.push(key, [hour, hour + 1], hour).ok for hour in sent if answers[key, hour] != 200)
        assert site.get(f"series/{key}/values/")["values"] == sorted(sent * 2)
        assert site.get(f"series/{key}/")["count"] == 2 * len(sent)
    assert site.ended(run)["status"] == "done"
    assert site.history(run).count("finished") == 1


def test_all_web_servers_count_a_tokens_requests_together(site):
    key = f"hisweb:requests:hisweb:token:{site.token.partition('.')[0]}"
    with redis.Redis.from_url(site.broker.url) as broker:
        broker.set(key, 6000, ex=30)  # as another server would have counted them
        answer = eventually(lambda: [own for own in [site.ask("GET", "runs/")] if own.status_code == 429])[0]
        broker.delete(key)
    assert 0 < int(answer.headers["Retry-After"]) <= 30
