"""A PostgreSQL and a Redis of one's own, on loopback and for the length of a `with` block."""

import os
import secrets
import shutil
import signal
import socket
import subprocess
import tempfile
import time
from pathlib import Path
from typing import Any, Self

import psycopg
import redis

_FOUND = shutil.which("initdb") or max(Path("/usr/lib/postgresql").glob("*/bin/initdb"), default=None)
ARE_INSTALLED = bool(_FOUND and shutil.which("redis-server"))
ABSENT = "PostgreSQL or Redis is not installed"
_PATIENCE_S = 60


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return int(probe.getsockname()[1])


class _Server:
    _AT_ONCE: signal.Signals

    def __init__(self) -> None:
        self.port, self.folder = free_port(), Path(tempfile.mkdtemp(prefix="hisweb-server-"))
        self._options: dict[str, Any] = {"cwd": self.folder, "stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}

    def __enter__(self) -> Self:
        self.start()
        return self

    def __exit__(self, *_: object) -> None:
        self.crash()
        shutil.rmtree(self.folder)

    def start(self) -> None:
        self._process, deadline = subprocess.Popen(self._command(), **self._options), time.monotonic() + _PATIENCE_S
        while True:
            try:
                return self._ask()
            except (psycopg.OperationalError, redis.ConnectionError):
                if time.monotonic() > deadline or self._process.poll() is not None:
                    raise
                time.sleep(0.05)

    def crash(self) -> None:
        """It stops at once, with nothing more written."""
        self._process.send_signal(self._AT_ONCE)
        self._process.wait()

    def _command(self) -> list[str]:
        raise NotImplementedError

    def _ask(self) -> None:
        raise NotImplementedError


class Redis(_Server):
    _AT_ONCE = signal.SIGKILL

    @property
    def url(self) -> str:
        return f"redis://127.0.0.1:{self.port}/0"

    def _command(self) -> list[str]:
        return ["redis-server", "--bind", "127.0.0.1", "--port", str(self.port), "--save", ""]

    def _ask(self) -> None:
        with redis.Redis.from_url(self.url) as client:
            client.ping()


class PostgreSQL(_Server):
    """With its default settings, and a user and a database called hisweb."""

    _AT_ONCE = signal.SIGQUIT

    def __init__(self) -> None:
        super().__init__()
        self.password, self._programs = secrets.token_hex(12), Path(str(_FOUND)).resolve().parent
        (self.folder / "password").write_text(self.password)
        if os.geteuid() == 0:  # as which it refuses to run
            self._options["user"] = "postgres"
            for path in (self.folder, self.folder / "password"):
                shutil.chown(path, "postgres")
        options = ["-D", "data", "-U", "hisweb", "-A", "scram-sha-256", "--pwfile", "password", "-E", "UTF8"]
        subprocess.run([self._programs / "initdb", *options, "--no-locale", "--no-sync"], check=True, **self._options)

    def __enter__(self) -> Self:
        self.start()
        self.create("hisweb")
        return self

    def url(self, database: str = "hisweb") -> str:
        return f"postgres://hisweb:{self.password}@127.0.0.1:{self.port}/{database}"

    def create(self, database: str) -> str:
        with psycopg.connect(self.url("postgres"), autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {database}")
        return self.url(database)

    def _command(self) -> list[str]:
        return [str(self._programs / "postgres"), "-D", "data", "-h", "127.0.0.1", "-p", str(self.port), "-k", ""]

    def _ask(self) -> None:
        psycopg.connect(self.url("postgres")).close()
