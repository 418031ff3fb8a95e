"""`hisweb serve`, `worker` and `scheduler`: preparing a site, and choosing the processes that this machine runs."""

import os
import signal
import socket
from collections.abc import Mapping
from functools import partial
from typing import TYPE_CHECKING

from hisweb.opening import open_site
from hydrology.engine.faults import refusal

if TYPE_CHECKING:
    from hisweb.processes.supervisor import Supervisor

_EVERY_ADDRESS = ("0.0.0.0", "::")


def serve(host: str, port: int, workers: Mapping[str, int], *, with_scheduler: bool) -> int:
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    listener = _reserve(host, port)
    shown = "127.0.0.1" if host in _EVERY_ADDRESS else f"[{host}]" if ":" in host else host
    os.environ["HISWEB_ALLOWED_HOSTS"] = f"{os.environ.get('HISWEB_ALLOWED_HOSTS', '')},{shown}"
    open_site()
    _prepare_site()
    supervisor = _supervisor(listener, workers, with_scheduler=with_scheduler)
    _announce(f"http://{shown}:{listener.getsockname()[1]}")
    supervisor.run()
    return 0


def work(workers: Mapping[str, int], *, with_scheduler: bool) -> int:
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    open_site()
    _supervisor(None, workers, with_scheduler=with_scheduler).run()
    return 0


def _supervisor(listener: socket.socket | None, workers: Mapping[str, int], *, with_scheduler: bool) -> "Supervisor":
    from django.urls import reverse

    from hisweb.processes.scheduler import do_chores
    from hisweb.processes.supervisor import Job, Supervisor
    from hisweb.processes.web import WebServer
    from hisweb.processes.worker import take_runs, warm_up

    jobs = [Job(queue, partial(take_runs, queue)) for queue, count in workers.items() for _ in range(count)]
    if jobs:
        warm_up(print)
    if listener:
        reverse("systems")  # loads the views once, for all the web processes
        jobs.insert(0, Job("web", lambda: WebServer(listener).run()))
    return Supervisor(jobs + [Job("scheduler", do_chores)] * with_scheduler)


def _reserve(host: str, port: int) -> socket.socket:
    """Take the port before the slow work, so that a clash shows at once. A request that comes early waits."""
    listener = socket.socket(socket.AF_INET6 if ":" in host else socket.AF_INET)
    listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    try:
        listener.bind((host, port))
        listener.listen()
    except (OSError, OverflowError) as error:
        why = getattr(error, "strerror", None) or error
        raise refusal(f"Cannot listen on {host} port {port}: {why}. Choose another with --port.") from None
    return listener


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
