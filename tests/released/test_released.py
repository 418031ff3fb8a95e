"""What version 0.1.0 stored and wrote, which every later version must open. Never change the files beside this one.

site.sql is its SQLite database, and answers.json and results.csv are what its API gave for it. model/ is the model file
of that site's first system, with every key that an element then had. backup.zip is the same site in backup format 1.
All their data are made up.
"""

import csv
import json
import sqlite3
from contextlib import closing
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import hisweb
from benchmarks import servers
from tests.hisweb.faults.operator import Operator
from tests.hisweb.served import PASSWORD, Site, Visitor

HERE = Path(__file__).parent
TOKEN = "wxgYcz3c.jd5FU6WZ9iYUU014f5c1c5Lej2jmPzhW"  # of that site alone
ANSWERS = json.loads((HERE / "answers.json").read_text(encoding="utf-8"))


def holds(new, old):
    """Keys may have been added."""
    if isinstance(old, dict):
        return all(key in new and holds(new[key], value) for key, value in old.items())
    if isinstance(old, list):
        return len(new) == len(old) and all(map(holds, new, old))
    return new == old


def site_in(folder, database_url=""):
    folder.mkdir()
    site = Site(folder, database_url)
    site.environment |= {"REDIS_URL": "", "HISWEB_HEARTBEAT_S": "1"}
    return site


def assert_whole(site):
    operator = Operator(site, TOKEN)
    try:
        site.serve("--long", "0", "--quick", "1")
        assert [address for address, old in ANSWERS.items() if not holds(operator.get(address), old)] == []
        rows = csv.reader(operator.ask("GET", "runs/1/results.csv").text.splitlines())
        assert list(rows) == list(csv.reader((HERE / "results.csv").read_text(encoding="utf-8").splitlines()))
        assert operator.ended(4)["status"] == "done"  # it was waiting
        assert operator.ended(operator.post("runs/", {"scenario": 1})["id"])["status"] == "done"

        engineer = Visitor(site)
        engineer.get("/login/")
        assert engineer.post("/login/", username="engineer", password=PASSWORD) == "/"
        for page, words in {
            "/systems/1/": "Every key",
            "/runs/1/": "Water balance",
            "/runs/1/report.html": "Water balance",
            "/runs/1/figures/0/": "simulated",
            "/scenarios/1/": "morning",
            "/changes/": "gauge.forecast",
            f"/series/upload/{operator.rows('SELECT token FROM hydrology_upload')[0][0]}/": "waiting.csv",
        }.items():
            assert words in engineer.get(page), page
    finally:
        site.stop()


def test_its_model_file_gives_the_same_results():
    old, table = pd.read_csv(HERE / "results.csv").iloc[:, 2:], hisweb.load(HERE / "model" / "model.yaml").run().table
    np.testing.assert_allclose(table[list(old)], old, rtol=1e-6, atol=1e-9)


def test_its_site_opens_and_goes_on(tmp_path):
    site = site_in(tmp_path / "site")
    site.home.mkdir()
    with closing(sqlite3.connect(site.home / "hisweb.sqlite3")) as database:
        database.executescript((HERE / "site.sql").read_text(encoding="utf-8"))
    assert_whole(site)
    assert site.command("prune", "--older-than", "0", "--dry-run")[1].count("Would delete") == 3


@pytest.mark.skipif(not servers.ARE_INSTALLED, reason=servers.ABSENT)
def test_its_backup_is_restored_on_sqlite_and_moves_on_to_postgresql(tmp_path):
    first = site_in(tmp_path / "first")
    assert first.command("restore", HERE / "backup.zip")[0] == 0
    assert first.command("backup", tmp_path / "moved.zip")[0] == 0
    with servers.PostgreSQL() as database:
        second = site_in(tmp_path / "second", database.url())
        assert second.command("restore", tmp_path / "moved.zip")[0] == 0
        assert_whole(second)
