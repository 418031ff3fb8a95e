"""The subcommands of `hisweb` that work on a site, rather than on files."""

import argparse
import socket
from pathlib import Path
from typing import Any

from hydrology.engine.faults import refusal

UNWELL = 1


def add_serving(commands: Any) -> None:
    serve = commands.add_parser("serve", help="start the web application, with workers and the scheduler")
    serve.add_argument("--port", type=int, default=8000)
    serve.add_argument("--host", default="127.0.0.1", help="the address to listen on (default: this machine only)")
    serve.add_argument("--no-worker", action="store_true", help="leave the runs to `hisweb worker`")
    serve.add_argument("--no-scheduler", action="store_true", help="leave the timed work to `hisweb scheduler`")
    serve.set_defaults(command=_serve)

    worker = commands.add_parser("worker", help="start workers alone")
    worker.set_defaults(command=_worker)
    for own in (serve, worker):
        own.add_argument("--quick", type=_count, default=2, metavar="N", help="checks and short runs at once (2)")
        own.add_argument("--long", type=_count, default=1, metavar="N", help="searches and long runs at once (1)")
    commands.add_parser("scheduler", help="start the scheduler alone").set_defaults(command=_scheduler)


def add_upkeep(commands: Any) -> None:
    status = commands.add_parser("status", help="tell what is wrong with the site; exits with 1 if anything is")
    status.add_argument("--here", action="store_true", help="ask only whether this machine's processes are alive")
    status.set_defaults(command=_status)

    backup = commands.add_parser("backup", help="write the whole site to one file, while it runs")
    restore = commands.add_parser("restore", help="fill an empty database from a backup")
    for own, command in ((backup, _backup), (restore, _restore)):
        own.add_argument("file", type=Path, metavar="FILE")
        own.set_defaults(command=command)

    prune = commands.add_parser("prune", help="delete old runs that no approval keeps")
    prune.add_argument("--older-than", type=_count, metavar="DAYS", required=True)
    prune.add_argument("--dry-run", action="store_true", help="only list them")
    prune.set_defaults(command=_prune)

    password = commands.add_parser("password", help="set a person's password, and lift any lock on the name")
    password.add_argument("name", metavar="NAME")
    password.set_defaults(command=_password)


def _count(text: str) -> int:
    if not text.isdecimal():
        raise argparse.ArgumentTypeError(f"expected a whole number of 0 or more, found {text!r}")
    return int(text)


def _open(*, migrated: bool = True) -> None:
    from hisweb.opening import open_site, require_migrated

    open_site()
    if migrated:
        require_migrated()


def _serve(options: argparse.Namespace) -> int:
    from hisweb.serve import serve

    workers = {} if options.no_worker else {"quick": options.quick, "long": options.long}
    return serve(options.host, options.port, workers, with_scheduler=not options.no_scheduler)


def _worker(options: argparse.Namespace) -> int:
    from hisweb.serve import work

    if not options.quick + options.long:
        raise refusal("With --quick 0 and --long 0 there is no worker to start.")
    return work({"quick": options.quick, "long": options.long}, with_scheduler=False)


def _scheduler(options: argparse.Namespace) -> int:
    from hisweb.serve import work

    return work({}, with_scheduler=True)


def _status(options: argparse.Namespace) -> int:
    _open(migrated=not options.here)
    from hisweb.status.facts import Status

    troubles = Status().troubles_on(socket.gethostname()) if options.here else Status().troubles
    print("\n".join(troubles) or "All is well.")
    return UNWELL if troubles else 0


def _backup(options: argparse.Namespace) -> int:
    _open(migrated=False)
    from hisweb.upkeep.backup import back_up

    print(f"Wrote {back_up(options.file):,} rows to {options.file}.")
    return 0


def _restore(options: argparse.Namespace) -> int:
    _open(migrated=False)
    from hisweb.upkeep.backup import restore

    print(f"Restored {restore(options.file):,} rows. Start the site with `hisweb serve`.")
    return 0


def _prune(options: argparse.Namespace) -> int:
    _open()
    from hisweb.upkeep.pruning import old_runs, prune_runs

    if options.dry_run:
        runs = old_runs(options.older_than).select_related("system")
        print("\n".join(f"Would delete {run.log_subject}." for run in runs) or "There is no run to delete.")
    else:
        print(f"Runs deleted: {prune_runs(options.older_than):,}.")
    return 0


def _password(options: argparse.Namespace) -> int:
    _open()
    from axes.utils import reset
    from django.core.management import CommandError, call_command

    from hydrology.changes import record

    try:
        call_command("changepassword", options.name)
    except CommandError as error:
        raise refusal(f"{error}.") from None
    reset(username=options.name)
    record("changed", f"person {options.name}", ["a new password"])
    return 0
