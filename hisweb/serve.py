"""`hisweb serve` and `hisweb worker`: preparing a site, and keeping its processes running."""

import os
import signal
import socket
import subprocess
import sys
import time
import warnings
from contextlib import suppress

import django
from django.db import OperationalError, connection

from hydrology.engine.faults import refusal

_GRACE_S = 10
_THREADS = "8"
_RUNS_AT_ONCE = 2
_EVERY_ADDRESS = ("0.0.0.0", "::")


def serve(host: str, port: int, *, with_worker: bool) -> int:
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    if signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:  # a closed terminal leaves no process behind
        signal.signal(signal.SIGHUP, signal.default_int_handler)
    listener = _reserve(host, port)
    shown = "127.0.0.1" if host in _EVERY_ADDRESS else f"[{host}]" if ":" in host else host
    os.environ["HISWEB_ALLOWED_HOSTS"] = f"{os.environ.get('HISWEB_ALLOWED_HOSTS', '')},{shown}"
    _set_django_up()
    _prepare_site()
    listener.listen()  # a link that is opened at once waits for gunicorn, and is not refused
    _announce(f"http://{shown}:{listener.getsockname()[1]}")

    web_options = ["--bind", f"fd://{listener.fileno()}", "--threads", _THREADS, "--log-level", "warning"]
    web_options += ["--graceful-timeout", "3", "--no-control-socket"]
    web = subprocess.Popen(
        [sys.executable, "-m", "gunicorn", *web_options, "hisweb.wsgi"], pass_fds=[listener.fileno()]
    )
    worker = _start_worker() if with_worker else None
    try:
        while web.poll() is None:
            time.sleep(1)
            if worker and worker.poll() is not None:
                print("The worker stopped; starting another.", file=sys.stderr)
                worker = _start_worker()
    except KeyboardInterrupt:
        return 0
    finally:
        _stop([process for process in (web, worker) if process])
    return 1


def work() -> int:
    _set_django_up()
    from celery.exceptions import SecurityWarning

    from hisweb.celery import app
    from simulation.engine.simulate import load_engine
    from simulation.execution import repeating
    from simulation.runs import SILENCE, requeue_silent_runs

    # Celery warns of root for fear of pickled messages. This worker takes only JSON, and only a run's number.
    warnings.filterwarnings("ignore", category=SecurityWarning)
    load_engine(print)
    # The kernel releases the GIL, so threads run side by side and share the compiled code.
    worker = app.Worker(pool_cls="threads", concurrency=_RUNS_AT_ONCE, quiet=True, prefetch_multiplier=0)
    with repeating(requeue_silent_runs, SILENCE.total_seconds() / 6):
        worker.start()
    return int(worker.exitcode or 0)


def _reserve(host: str, port: int) -> socket.socket:
    """Take the port before the slow work, so that a clash shows at once."""
    listener = socket.socket(socket.AF_INET6 if ":" in host else socket.AF_INET)
    listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    try:
        listener.bind((host, port))
    except (OSError, OverflowError) as error:
        why = getattr(error, "strerror", None) or error
        raise refusal(f"Cannot listen on {host} port {port}: {why}. Choose another with --port.") from None
    return listener


def _set_django_up() -> None:
    os.environ["DJANGO_SETTINGS_MODULE"] = "hisweb.settings"
    django.setup()
    try:
        connection.ensure_connection()
    except OperationalError as error:
        raise refusal(f"The database cannot be reached; check DATABASE_URL. {error}") from None


def _prepare_site() -> None:
    from django.core.management import call_command

    from hisweb.accounts.roles import has_admin
    from simulation.engine.simulate import load_engine
    from simulation.first_start import load_examples
    from simulation.models import System

    call_command("migrate", verbosity=0)
    load_engine(print)
    if not has_admin() and not System.objects.exists():
        print("Loading the examples.")
        load_examples()


def _announce(address: str) -> None:
    from django.conf import settings

    from hisweb.accounts.first_admin import setup_path
    from hisweb.accounts.roles import has_admin

    print(f"hisweb is at {address}/ and keeps its state in {settings.HOME}. Stop it with Ctrl-C.")
    if not has_admin():
        print(f"Create the first admin with this one-time link:\n\n    {address}{setup_path()}\n")
    connection.close()


def _start_worker() -> subprocess.Popen[bytes]:
    return subprocess.Popen([sys.executable, "-m", "hisweb", "worker"])


def _stop(processes: list[subprocess.Popen[bytes]]) -> None:
    """A run that outlasts the grace is taken up again on the next start."""
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, signal.SIG_IGN)
    deadline = time.monotonic() + _GRACE_S
    for process in processes:
        process.terminate()
    for process in processes:
        with suppress(subprocess.TimeoutExpired):
            process.wait(max(0, deadline - time.monotonic()))
        process.kill()
        process.wait()
