"""A real `hisweb serve` in a folder of its own, on the database and broker under test."""

import os
import re
import secrets
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import urlsplit

import psycopg

ROOT = Path(__file__).parents[2]
USERNAME, PASSWORD = "ana", "high-water-1896"
PATIENCE_S = 300  # a cold start compiles the engine


def eventually(probe):
    deadline = time.monotonic() + PATIENCE_S
    while not (found := probe()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.05)
    return found


class Site:
    def __init__(self, folder, database_url):
        self.home, self.log = folder / "home", folder / "log"
        self.environment = os.environ | {"HISWEB_HOME": str(self.home), "DATABASE_URL": database_url}
        self.environment.pop("DJANGO_SETTINGS_MODULE", None)
        self.processes = []

    def start(self, *arguments):
        with self.log.open("a") as log:
            command = [sys.executable, "-m", "hisweb", *arguments]
            self.processes.append(subprocess.Popen(command, cwd=ROOT, env=self.environment, stdout=log, stderr=log))
        return self.processes[-1]

    def serve(self, *options):
        self.log.write_text("")
        server = self.start("serve", "--port", "0", *options)

        def announced():
            assert server.poll() is None, self.log.read_text()
            return re.search(r"hisweb is at (\S+)/ ", self.log.read_text())

        self.address = eventually(announced)[1]
        return server

    @property
    def setup_link(self):
        return eventually(lambda: re.search(r"(http\S+/setup/\S+)\n", self.log.read_text()))[1]

    def shell(self, code):
        command = [sys.executable, "manage.py", "shell", "--verbosity", "0", "--command", code]
        return subprocess.check_output(command, cwd=ROOT, env=self.environment, text=True).strip()

    def stop(self):
        for process in self.processes:
            process.terminate()
        for process in self.processes:
            process.wait(PATIENCE_S)


@contextmanager
def new_site(folder):
    with _empty_database() as url:
        site = Site(folder, url)
        try:
            yield site
        finally:
            site.stop()


@contextmanager
def _empty_database():
    if not (server := os.environ.get("HISWEB_TEST_DATABASE_URL")):
        yield ""
        return
    name = f"test_hisweb_{secrets.token_hex(4)}"
    with psycopg.connect(server, autocommit=True) as connection:
        connection.execute(f"CREATE DATABASE {name}")
        try:
            yield urlsplit(server)._replace(path=f"/{name}").geturl()
        finally:
            connection.execute(f"DROP DATABASE {name} WITH (FORCE)")
