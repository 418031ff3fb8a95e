"""Feeds hisweb's own parsers damaged files, and reports whatever ends in anything but a result or a clear refusal.

    python -m benchmarks.fuzz [--seconds 60] [--seed 0] [--out DIR]

The files that it damages are the examples, hisweb's own exports and, where they are present, the reference data.
"""

import argparse
import io
import random
import re
import resource
import signal
import sys
import time
import traceback
import warnings
import zipfile
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from benchmarks import reference_data
from hydrology.engine.faults import InputError
from hydrology.engine.reservoirs import LevelVolume, TailwaterRating
from hydrology.engine.schema import validate
from hydrology.engine.series import ReadOptions
from hydrology.formats.export import WRITERS
from hydrology.formats.files import UploadedFiles
from hydrology.formats.reading import open_series_file
from plants.engine.characteristics import EfficiencyTable
from simulation import examples
from simulation.engine.bundle import from_uploads, open_bundle, to_zip
from simulation.engine.simulate import load_engine, simulate
from simulation.engine.yaml_text import Document, to_yaml

ROOT = Path(__file__).parents[1]
_MOST_CPU_S, _MOST_MEMORY, _MOST_STEPS, _MOST_LINES = 5, 4 * 2**30, 200, 60
_WORD = re.compile(rb"[\w.+-]+")
_WORDS = [
    *b"0 -1 1e308 -1e308 1e-320 1e999 nan inf 99999999999999999999999 0001 9999 24 60 13 31 00 1.5 1,5".split(),
    *b"null true [] {} [[ \" ' < > & &#0; , ; # * - : . / \\ % +25:00 Z P0D PT0S P99999Y 0s".split(),
    *(b"", b" ", b"\n", b"\t", b"\r", b"\0", b"\xff", b"9" * 5000, b"0001-01-01", b"9999-12-31", b"2026-02-30"),
    *(word.encode() for word in ("²", "٣", "½", "İ", "\u2028", "\ufeff")),
]
_VALUES: list[Any] = [
    *(None, True, 0, -1, 0.5, 1e-300, 1e-9, 1e15, -1e15, 10**29, float("nan"), "", "x", "all", "measured", "²"),
    *("0s", "1s", "9999d", "0001-01-01", "9999-12-31", "02-29", [], [[]], [None], [0], [1, 1], [{}], {}, {"": 1}),
    *({"file": "log.csv"}, {"file": 0}, {"members": [1, 2]}, {"yearly": {}}, {1: 2}, {"mode": []}, {"method": {}}),
]

Bundle = dict[str, bytes]


def read_series(files: Bundle) -> None:
    for options in (ReadOptions(), ReadOptions(date_order="dmy", decimal=",", duplicates="mean", year=2020)):
        with suppress(InputError):
            file = open_series_file("file", files["file"], options, "Europe/Belgrade")
            for column in file.columns[:3]:
                file.readings(column)


def read_curves(files: Bundle) -> None:
    for curve in (LevelVolume, TailwaterRating, EfficiencyTable):
        with suppress(InputError):
            validate(curve, {"file": "file"}, UploadedFiles(files))


def read_model(files: Bundle) -> None:
    """A short one is simulated too, since what the spec lets through must be fit to run."""
    with suppress(InputError):
        inputs = open_bundle(from_uploads(files.items())).inputs()
        is_plain = inputs.scenario.task == "simulate" and not inputs.topology.unsteady_reaches
        if is_plain and len(inputs.clock) <= _MOST_STEPS:
            simulate(inputs).summary_json()


def damaged(content: bytes, dice: random.Random) -> bytes:
    if content.startswith(b"PK") and dice.random() < 0.8:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            members = {name: archive.read(name) for name in archive.namelist()}
        name = dice.choice([name for name in members if "theme" not in name])
        return to_zip(members | {name: damaged(members[name], dice)})
    for _ in range(dice.choice([1, 1, 2, 3, 8])):
        spans, at = [word.span() for word in _WORD.finditer(content)] or [(0, 0)], dice.randint(0, len(content))
        (first, end), other = dice.choice(spans[: dice.choice([30, None])]), slice(*dice.choice(spans))
        lines = content.splitlines(keepends=True) or [b""]
        line = dice.randrange(len(lines))
        content = dice.choice(
            [
                *[content[:first] + dice.choice(_WORDS) + content[end:]] * 5,
                content[:first] + content[other] + content[end:],
                content[:at] + dice.choice(_WORDS) + content[at:],
                content[:at] + dice.randbytes(1) + content[at + 1 :],
                content[:at],
                b"".join([*lines[:line], *[dice.choice(lines)] * dice.randrange(3), *lines[line + 1 :]]),
            ]
        )
    return content


def damaged_model(files: Bundle, dice: random.Random) -> Bundle:
    if (roll := dice.random()) < 0.1:
        return {"model.zip": damaged(to_zip(files), dice)}
    if roll < 0.3:
        return files | {"model.yaml": damaged(files["model.yaml"], dice)}
    data = Document(files["model.yaml"].decode()).data
    data["scenarios"] = dict([dice.choice(list(data["scenarios"].items()))])
    places = list(_places(data))
    (owner, key), (other, other_key) = dice.choice(places), dice.choice(places)
    if roll < 0.4:
        del owner[key]
    else:
        owner[key] = Document(to_yaml([other[other_key]])).data[0] if roll < 0.55 else dice.choice(_VALUES)
    return files | {"model.yaml": to_yaml(data).encode()}


def _places(data: Any) -> Iterator[tuple[Any, Any]]:
    for key in data if isinstance(data, dict) else range(min(len(data), 3)) if isinstance(data, list) else ():
        yield data, key
        yield from _places(data[key])


def _shortened(content: bytes) -> bytes:
    is_lines = not content.lstrip().startswith((b"PK", b"\xd0\xcf", b"<", b"{", b"["))
    return b"".join(content.splitlines(keepends=True)[:_MOST_LINES]) if is_lines else content


def _samples() -> tuple[list[bytes], list[bytes], list[Bundle]]:
    folders = [ROOT / "tests/released/model", *(examples.FOLDER / name for name in examples.NAMES)]
    models = [{path.name: path.read_bytes() for path in folder.iterdir()} for folder in folders]
    log = open_series_file("log", models[0]["log.csv"], ReadOptions(), "UTC")
    exports: list[Any] = [own.write({"q": log.readings(log.columns[0])}, synthetic=True) for own in WRITERS.values()]
    series = [own.encode() if isinstance(own, str) else own for own in exports]
    given = [path for path in sorted(reference_data.FOLDER.glob("files/*")) if path.stat().st_size < 200_000]
    tables = [*given, *sorted(reference_data.FOLDER.glob("hill_charts/*")), *sorted(examples.FOLDER.glob("uvac/*.csv"))]
    curves = [_shortened(path.read_bytes()) for path in tables]
    curves += [b"level_m,volume_hm3\n100,0\n150,180\n200,360\n", b"Q (cfs);tailwater (ft)\n0;50\n900;53,5\n"] * 3
    small = [own for own in models if sum(map(len, own.values())) < 100_000]
    return series + [_shortened(path.read_bytes()) for path in given], curves, small + models[:1] * 3


def _one_of(samples: list[bytes], dice: random.Random) -> bytes:
    """The large ones more rarely, so that each gets a like share of the time."""
    return dice.choices(samples, [1 / (3000 + len(sample)) for sample in samples])[0]


def _give_up(*_: object) -> None:
    raise TimeoutError(f"more than {_MOST_CPU_S} s")


def _fault_of(read: Callable[[Bundle], None], files: Bundle) -> tuple[str, str] | None:
    """Its kind and place, and its words."""
    signal.setitimer(signal.ITIMER_VIRTUAL, _MOST_CPU_S)
    try:
        read(files)
    except KeyboardInterrupt:
        raise
    except BaseException as error:  # a panic in a Rust library is no Exception
        frames = traceback.extract_tb(error.__traceback__)
        frame = [own for own in frames if own.filename.startswith(str(ROOT)) and own.name != "_give_up"][-1]
        return f"{type(error).__name__}-{Path(frame.filename).stem}-{frame.lineno}", str(error)[:150]
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
    return None


def fuzz(seconds: float, seed: int, out: Path) -> int:
    """Each kind of fault is kept once, as a folder with the files that raise it. Gives their number."""
    (series, curves, models), dice, found = _samples(), random.Random(seed), set()
    makers: dict[Callable[[Bundle], None], Callable[[], Bundle]] = {
        read_series: lambda: {"file": damaged(_one_of(series, dice), dice)},
        read_curves: lambda: {"file": damaged(_one_of(curves, dice), dice)},
        read_model: lambda: damaged_model(dice.choice(models), dice),
    }
    spent, cases = dict.fromkeys(makers, 0.0), Counter[str]()
    signal.signal(signal.SIGVTALRM, _give_up)
    while min(spent.values()) < seconds / len(makers):
        read, started = min(spent, key=spent.__getitem__), time.process_time()
        if (fault := _fault_of(read, files := makers[read]())) and fault[0] not in found:
            found.add(fault[0])
            (out / fault[0]).mkdir(parents=True, exist_ok=True)
            for name, content in files.items():
                (out / fault[0] / name).write_bytes(content)
            print(f"{read.__name__}: {out / fault[0]}: {fault[1]}", flush=True)
        spent[read] += time.process_time() - started
        cases[read.__name__] += 1
    print(f"{len(found)} kinds of fault in {', '.join(f'{count:,} cases of {name}' for name, count in cases.items())}.")
    return len(found)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=60, help="of CPU time")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--out", type=Path, default=Path("build/fuzz"))
    options = parser.parse_args()
    load_engine(print)
    resource.setrlimit(resource.RLIMIT_DATA, (_MOST_MEMORY, _MOST_MEMORY))
    warnings.simplefilter("error", RuntimeWarning)  # an overflow would otherwise pass as a number
    sys.exit(bool(fuzz(options.seconds, options.seed, options.out)))


if __name__ == "__main__":
    main()
