"""The public Python interface: a model file in, pandas tables and Plotly figures out. It needs no Django."""

import json
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from plotly.graph_objects import Figure

from frontend.figures.run_panels import run_figure
from frontend.figures.subjects import subjects_of
from frontend.run_blocks import run_blocks, run_verdict
from hisweb.result_folder import write_results
from hisweb.terminal_watch import TerminalWatch
from hydrology.engine.clock import Times
from hydrology.engine.faults import InputError as InputError
from hydrology.engine.faults import KeyPath, refusal, suggest
from hydrology.engine.schema import validate
from hydrology.formats.files import FolderFiles
from simulation import examples
from simulation.engine.finding_groups import Kind
from simulation.engine.findings import Finding
from simulation.engine.model import Model as Spec
from simulation.engine.model_file import ModelFile
from simulation.engine.results import Results
from simulation.engine.tasks import perform

_MOST_POINTS = 50_000


def load(path: str | PathLike[str]) -> "Model":
    """Read and check a model file. Raises `InputError`, which names every fault with its place."""
    return Model(Path(path).expanduser().resolve())


def example(name: str) -> "Model":
    """A bundled example, such as `visegrad`. Its curves and series are synthetic."""
    return Model(examples.model_of(name))


class Model:
    """A river system with its scenarios, as its file was when it was loaded."""

    def __init__(self, path: Path) -> None:
        self._path, self._file = path, ModelFile.open(path)

    def __repr__(self) -> str:
        return f"<Model {self._file.model.name}, with the scenarios {', '.join(self.scenarios) or 'to come'}>"

    @property
    def scenarios(self) -> list[str]:
        return list(self._file.model.scenarios)

    def run(self, scenario: str | None = None, /, **keys: Any) -> "Result":
        """Do the task of a scenario, by default the first. `keys` take the place of its own, for this run alone."""
        file = replace(self._file, files=FolderFiles(self._path.parent))  # series are read afresh
        if keys and (name := next(iter(self.scenarios), None) if scenario is None else scenario) in self.scenarios:
            data = {"name": file.model.name} | file.document.data
            own = {str(title): own for title, own in data["scenarios"].items()}[name] | _plain(keys, ())
            file = replace(file, model=validate(Spec, data | {"scenarios": {name: own}}, file.files))
        inputs = file.inputs(scenario)
        with file.placing_faults():
            return Result(perform(inputs, TerminalWatch()))


def _plain(value: Any, path: KeyPath) -> Any:
    if isinstance(value, pd.Series | pd.DataFrame):
        cure = "Give .to_numpy() with one value for each step, or write it to a file and name that."
        raise refusal(f"is a pandas table, whose times would be ignored. {cure}", *path)
    if isinstance(value, Mapping):
        return {key: _plain(own, (*path, key)) for key, own in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(own, (*path, index)) for index, own in enumerate(value)]
    return value.tolist() if isinstance(value, np.ndarray | np.generic) else value


class Result:
    """What a run gives. The tables have a row for each step, by its start in the model's zone."""

    def __init__(self, results: Results) -> None:
        self._results = results

    def __repr__(self) -> str:
        summary, verdict = self._results.summary, run_verdict(self._results, run_blocks(self._results))
        return f"<Result of {summary['scenario']}{' (synthetic data)' * summary['synthetic']}: {verdict.text}>"

    @cached_property
    def summary(self) -> dict[str, Any]:
        """The keys of `summary.json`."""
        return dict(json.loads(self._results.summary_json()))

    @cached_property
    def table(self) -> pd.DataFrame:
        """The columns of `results.csv`. Flows are means over a step, and levels stand at its end."""
        edges = self._times(self._results.edges)
        return pd.DataFrame({"end": edges[1:], **self._results.columns}, edges[:-1].rename("start"))

    @cached_property
    def measured(self) -> pd.DataFrame:
        """What was measured, on the same steps and under the same names."""
        return pd.DataFrame(self._results.measured, self._times(self._results.edges[:-1]).rename("start"))

    @cached_property
    def violations(self) -> pd.DataFrame:
        return self._findings("violations")

    @cached_property
    def shortfalls(self) -> pd.DataFrame:
        return self._findings("shortfalls")

    @property
    def elements(self) -> list[str]:
        """Those that have a figure, in river order."""
        return list(subjects_of(self._results.summary))

    def figure(self, element: str) -> Figure:
        """An element's panels, as on the run's page."""
        if element not in self.elements:
            raise refusal(f"there is no element {element}; {suggest(element, self.elements)}")
        return Figure(run_figure(self._results, element, most=_MOST_POINTS)).update_layout(template="plotly_white")

    def save(self, folder: str | PathLike[str]) -> None:
        """Write the files that `hisweb run` writes."""
        write_results(self._results, Path(folder).expanduser())

    def _times(self, seconds: Times) -> pd.DatetimeIndex:
        return pd.to_datetime(seconds, unit="s", utc=True).tz_convert(self._results.summary["timezone"])

    def _findings(self, kind: Kind) -> pd.DataFrame:
        summary = self._results.summary
        table = pd.DataFrame(summary[kind], columns=[*Finding.__annotations__])
        for key in ("start", "end"):
            table[key] = pd.to_datetime(table[key], utc=True, format="ISO8601").dt.tz_convert(summary["timezone"])
        return table
