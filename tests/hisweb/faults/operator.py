"""Works a real site as its programs do, through the API, and looks into its database and its processes."""

import json
import sqlite3
from contextlib import closing, suppress
from pathlib import Path

import psycopg
import requests

from tests.hisweb.served import PATIENCE_S, eventually
from tests.simulation.stored_models import pond, slow_pond

QUICK_BEAT = {"HISWEB_HEARTBEAT_S": "1"}
_SET_UP = """
from django.contrib.auth.models import User
from django.core.management import call_command
from hisweb.accounts.access import SCOPES
from hisweb.accounts.tokens import make_token
call_command("migrate", verbosity=0)
print(make_token("link", User.objects.create(username="ana", is_superuser=True), SCOPES))
"""


def model():
    """`slow` takes seconds, `endless` and `long` far longer, `huge` much memory, and `bulky` some disk."""
    slow, short = slow_pond(), pond(inflow_m3s={"pond": 10})["scenarios"]["morning"]
    year = slow["scenarios"]["morning"]
    scenarios = {"short": short, "slow": year | {"end": "2026-09-01"}, "endless": year | {"step": "5min"}}
    scenarios["long"] = scenarios["endless"] | {"end": "2028-06-01"}
    flows = [10 + hour * 7919 % 3001 / 100 for hour in range(122 * 24)]
    scenarios["bulky"] = year | {"end": "2026-07-01", "inflow_m3s": {"pond": flows}}
    return slow | {"scenarios": scenarios | {"huge": year | {"step": "5min", "end": "2036-03-01", "inflow_m3s": {}}}}


class Operator:
    def __init__(self, site, token=None):
        """With an admin in it, the site loads no examples."""
        self.site, self.token = site, token or site.shell(_SET_UP)

    def ask(self, method, path, **options):
        address = self.site.address + (path if path.startswith("/") else f"/api/v1/{path}")
        headers = {"Authorization": f"Bearer {self.token}"} | options.pop("headers", {})
        with requests.Session() as session:
            session.trust_env = False
            return session.request(method, address, headers=headers, timeout=PATIENCE_S, **options)

    def get(self, path):
        answer = self.ask("GET", path)
        assert answer.ok, answer.text
        return answer.json()

    def post(self, path, data):
        answer = self.ask("POST", path, data=json.dumps(data), headers={"Content-Type": "application/json"})
        assert answer.ok, answer.text
        return answer.json()

    def store_model(self):
        system = self.post("systems/", model())["id"]
        self.scenarios = {own["name"]: own["id"] for own in self.get(f"scenarios/?system={system}")["results"]}

    def start(self, scenario):
        return self.post("runs/", {"scenario": self.scenarios[scenario]})["id"]

    def ended(self, run):
        return eventually(lambda: (found := self.get(f"runs/{run}/"))["finished"] and found)

    def simulating(self, run, attempt=1):
        sql = f"SELECT 1 FROM simulation_run WHERE id = {run} AND attempts = {attempt} AND message = 'Simulating.'"
        eventually(lambda: self.rows(sql))

    def history(self, run):
        sql = f"SELECT action FROM hisweb_change WHERE subject LIKE 'run {run} of%' ORDER BY id"
        return [action for (action,) in self.rows(sql)]

    def rows(self, sql):
        if url := self.site.environment["DATABASE_URL"]:
            database = psycopg.connect(url, password=self.site.environment.get("PGPASSWORD"))
        else:
            database = sqlite3.connect(self.site.home / "hisweb.sqlite3", timeout=30)
        with closing(database):
            return database.execute(sql).fetchall()

    def add_series(self, key):
        self.post("series/", {"key": key, "timezone": "UTC"})

    def push(self, key, hours, value=1.0):
        times = [f"2026-03-{1 + hour // 24:02}T{hour % 24:02}:00Z" for hour in hours]
        return self.ask("POST", f"series/{key}/values/", json={"times": times, "values": [value] * len(times)})


def children(pid):
    found = []
    for path in Path("/proc").glob("[0-9]*/stat"):
        with suppress(OSError):
            state, parent = path.read_text().rpartition(")")[2].split()[:2]
            found += [int(path.parent.name)] * (int(parent) == pid and state != "Z")
    return found


def descendants(pid):
    return [one for child in children(pid) for one in (child, *descendants(child))]


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except OSError:
        return False
