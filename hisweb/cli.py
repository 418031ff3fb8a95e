"""The `hisweb` command. Each subcommand imports what it needs, so that the others start quickly."""

import argparse
import atexit
import gc
import io
import json
import sys
from dataclasses import replace
from importlib.metadata import version
from pathlib import Path

from hisweb.site_commands import add_serving, add_upkeep
from hydrology.engine.faults import InputError

BAD_INPUT = 2
INFEASIBLE = 3
INTERRUPTED = 130
_MOST_FAULTS = 50


def main(arguments: list[str] | None = None) -> int:
    options = _parser().parse_args(arguments)
    atexit.register(gc.freeze)  # collecting garbage on the way out only delays the exit
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace", line_buffering=True)
    try:
        status: int = options.command(options)
    except InputError as error:
        _tell("\n".join(map(str, error.faults[:_MOST_FAULTS])))
        if len(error.faults) > _MOST_FAULTS:
            _tell(f"... and {len(error.faults) - _MOST_FAULTS:,} more.")
        return BAD_INPUT
    except OSError as error:
        _tell(f"{error.filename or 'hisweb'}: {error.strerror or error}.")
        return BAD_INPUT
    except KeyboardInterrupt:
        return INTERRUPTED
    return status


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="hisweb", description="Simulate hydropower plants and their reservoirs.")
    parser.add_argument("--version", action="version", version=f"hisweb {version('hisweb')}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    add_serving(commands)

    run = commands.add_parser("run", help="run one scenario of a model file")
    run.add_argument("model", type=Path, metavar="MODEL")
    run.add_argument("--scenario", metavar="NAME", help="default: the first")
    run.add_argument(
        "--out", type=Path, metavar="DIR", required=True, help="for results.csv, summary.json, report.html"
    )
    run.set_defaults(command=_run)

    read = commands.add_parser("read", help="print how a series file is understood, as CSV in UTC")
    read.add_argument("file", type=Path, metavar="FILE")
    read.add_argument("--column", metavar="NAME", help="a column, station or location, where there are several")
    read.add_argument("--timezone", metavar="ZONE", help="such as Europe/Belgrade or +01:00, if the file states none")
    read.add_argument("--date-order", choices=["dmy", "mdy"], help="whether the day or the month comes first")
    read.add_argument("--decimal", choices=[".", ","], metavar="MARK", help="the decimal mark: . or ,")
    read.add_argument("--duplicates", choices=["first", "last", "mean"], help="which of two values for a time counts")
    read.add_argument("--year", type=int, help="of a yearbook sheet")
    read.add_argument("--missing", metavar="MARKER", help="one more value or word that marks a gap")
    read.set_defaults(command=_read)

    inflow = commands.add_parser("inflow", help="compute a reservoir's inflow back from its levels and outflows")
    inflow.add_argument("model", type=Path, metavar="MODEL")
    inflow.add_argument("reservoir", metavar="RESERVOIR")
    inflow.add_argument("file", type=Path, metavar="FILE", help="the record")
    inflow.add_argument("--level", metavar="COLUMN", required=True)
    inflow.add_argument("--outflow", metavar="COLUMN", required=True, nargs="+", help="they are added up")
    inflow.add_argument("--step", default="1d", help="default: 1d")
    inflow.add_argument("--start", help="default: the first level")
    inflow.add_argument("--end", help="default: the last level")
    inflow.add_argument("--smooth", metavar="DURATION", help="default: the least that leaves few flows negative")
    inflow.add_argument("--stamp", choices=["start", "end", "instant"], help="what the file's times name")
    inflow.add_argument("--level-stamp", choices=["start", "end", "instant"], help="if the levels' is another")
    inflow.add_argument("--timezone", metavar="ZONE", help="of the file's times; default: the model's")
    inflow.add_argument("--out", type=Path, metavar="CSV", required=True)
    inflow.set_defaults(command=_inflow)

    example = commands.add_parser("example", help="copy a bundled example into a folder")
    example.add_argument("name", metavar="NAME", help="uvac, visegrad, vrla, drina, narmada, crn_drim or djerdap")
    example.add_argument("folder", type=Path, metavar="DIR")
    example.set_defaults(command=_example)

    commands.add_parser("schema", help="print the JSON Schema of the model file").set_defaults(command=_schema)
    compiling = commands.add_parser("compile", help="compile every part of the engine now, not at its first use")
    compiling.set_defaults(command=_compile)
    add_upkeep(commands)
    return parser


def _tell(text: str) -> None:
    print(text, file=sys.stderr)


def _run(options: argparse.Namespace) -> int:
    gc.set_threshold(500_000)  # imports make a great many lasting objects, which need not be searched for garbage

    from frontend.terminal import print_summary
    from hisweb.result_folder import write_results
    from hisweb.terminal_watch import TerminalWatch
    from hydrology.formats.files import FolderFiles
    from simulation.engine.model_file import ModelFile
    from simulation.engine.tasks import perform

    model_file = ModelFile.open(options.model)
    inputs = model_file.inputs(options.scenario)
    # The rows of a long series file take more memory than its series, and are needed no more.
    model_file = replace(model_file, files=FolderFiles(options.model.parent))
    with model_file.placing_faults():
        results = perform(inputs, TerminalWatch())
    others = write_results(results, options.out)
    print_summary(results)
    print(f"Wrote {', '.join([*others, 'results.csv'])}, summary.json and report.html to {options.out}.")
    return INFEASIBLE if results.summary["status"] == "infeasible" else 0


def _read(options: argparse.Namespace) -> int:
    from hisweb.read import read

    return read(options.file, vars(options))


def _inflow(options: argparse.Namespace) -> int:
    from hisweb.inflow import inflow

    return inflow(options)


def _example(options: argparse.Namespace) -> int:
    from simulation.examples import copy_example

    model = copy_example(options.name, options.folder)
    print(f"Copied {options.name}, whose data are synthetic. Try: hisweb run {model} --out {options.folder / 'out'}")
    return 0


def _schema(options: argparse.Namespace) -> int:
    from simulation.engine.json_schema import model_file_schema

    print(json.dumps(model_file_schema(), indent=1))
    return 0


def _compile(options: argparse.Namespace) -> int:
    from simulation.engine.kernels import compile_all

    compile_all(_tell)
    return 0
