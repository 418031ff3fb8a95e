"""A real `hisweb serve` in a folder of its own, on the database and broker under test."""

import os
import re
import secrets
import subprocess
import sys
import time
from contextlib import contextmanager
from http.cookiejar import CookieJar
from pathlib import Path
from urllib.parse import urlencode, urlsplit
from urllib.request import HTTPCookieProcessor, ProxyHandler, build_opener

import psycopg

from tests.frontend.pages import Page

ROOT = Path(__file__).parents[2]
USERNAME, PASSWORD = "ana", "high-water-1896"
PATIENCE_S = float(os.environ.get("HISWEB_TEST_PATIENCE_S", "300"))  # a cold start compiles the engine


def eventually(probe):
    deadline = time.monotonic() + PATIENCE_S
    while not (found := probe()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.05)
    return found


class Site:
    def __init__(self, folder, database_url, program=(sys.executable, "-m", "hisweb"), cwd=ROOT):
        self.program, self.cwd = program, cwd
        self.home, self.log = folder / "home", folder / "log"
        self.environment = os.environ | {"HISWEB_HOME": str(self.home), "DATABASE_URL": database_url}
        self.environment.pop("DJANGO_SETTINGS_MODULE", None)
        self.processes = []

    def start(self, *arguments):
        with self.log.open("a") as log:
            command = [*self.program, *arguments]
            options = {"cwd": self.cwd, "env": self.environment, "stdout": log, "stderr": log, "process_group": 0}
            self.processes.append(subprocess.Popen(command, **options))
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

    def command(self, *arguments):
        """Gives its exit status, and all that it said."""
        command = [*self.program, *map(str, arguments)]
        done = subprocess.run(command, cwd=self.cwd, env=self.environment, capture_output=True, text=True)
        return done.returncode, done.stdout + done.stderr

    def stop(self):
        for process in self.processes:
            process.terminate()
        for process in self.processes:
            process.wait(PATIENCE_S)


class Visitor:
    def __init__(self, site):
        self.site, self.cookies = site, CookieJar()
        self.opener = build_opener(ProxyHandler({}), HTTPCookieProcessor(self.cookies))

    def get(self, path):
        with self.opener.open(self.site.address + path, timeout=PATIENCE_S) as response:
            return response.read().decode()

    def post(self, path, **fields):
        """Returns the path that it leads to."""
        token = next(cookie.value for cookie in self.cookies if cookie.name == "csrftoken")
        data = urlencode(fields | {"csrfmiddlewaretoken": token}).encode()
        with self.opener.open(self.site.address + path, data, timeout=PATIENCE_S) as response:
            return response.url.removeprefix(self.site.address)

    def wait_for(self, path, words):
        eventually(lambda: words in Page(self.get(path)).text)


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
