"""Every member through the simulator, and what they say together."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from hydrology.engine.kernel.records import Floats
from simulation.engine.crew import Outcome
from simulation.engine.ensemble.bands import BandStore, band_store, quantiles_of, reached_for
from simulation.engine.ensemble.facts import EnsembleReport, Yield, quantile_name
from simulation.engine.ensemble.means import Sums, mean_totals
from simulation.engine.ensemble.member_runs import MemberRuns
from simulation.engine.ensemble.risks import Risks
from simulation.engine.inputs import Inputs
from simulation.engine.results import Results, Summary
from simulation.engine.scores import score
from simulation.engine.study_inputs import StudyInputs
from simulation.engine.watch import Watch

DURATION_SHARES = [share / 100 for share in (0, 1, 2, *range(5, 100, 5), 98, 99, 100)]

_WITH_DURATIONS = ("level_m", "outflow_m3s", "discharge_m3s", "power_mw")
_ALL_PLANTS = "power_mw"
"""In place of a column's name."""


def run_ensemble(work: MemberRuns, watch: Watch) -> Results:
    inputs, crew, count = work.inputs, watch.crew(), len(work.inputs.members)
    pooled, rows = _Pooled(Risks(inputs)), [*work.bands, _ALL_PLANTS]
    with band_store(len(rows), count, len(inputs.clock), ("scenarios", inputs.name, "bands")) as store:
        for outcome in crew.share(work, work.orders()):
            store.put(len(pooled.members), outcome.arrays["banded"])
            pooled.add(outcome)
            watch.advance(0.95 * len(pooled.members) / count)
        spreads = crew.on_threads(lambda row: _spread(inputs, store, row, rows[row]), range(len(rows)))
        return _results(inputs, pooled, dict(zip(rows, spreads, strict=True)))


@dataclass
class _Pooled:
    """What has come in so far, in the members' order."""

    risks: Risks
    sums: Sums = field(default_factory=Sums)
    totals: list[Floats] = field(default_factory=list)
    members: list[dict[str, Any]] = field(default_factory=list)
    shape: dict[str, Any] = field(default_factory=dict)  # one member's outline, and the names of its rows

    def add(self, outcome: Outcome) -> None:
        self.shape = self.shape or outcome.facts
        self.sums.add_part(outcome.arrays)
        self.totals.append(outcome.arrays["totals"])
        for member in outcome.facts["members"]:
            self.risks.add(len(self.members), member.pop("events"))
            self.members.append(member)


@dataclass(frozen=True)
class _Spread:
    quantiles: Floats
    duration: list[float]  # for DURATION_SHARES, and last for the reliability; empty where it has none


def _spread(inputs: Inputs, store: BandStore, row: int, column: str) -> _Spread:
    values, scenario = store.by_step(row), inputs.scenario
    values.sort(axis=1)
    duration = []
    if column.rpartition(".")[2] in _WITH_DURATIONS and not np.isnan(values[:, -1]).any():
        step_s = np.diff(inputs.clock.edges).astype(np.float64)
        duration = reached_for(values, step_s, [*DURATION_SHARES, scenario.reliability])
    return _Spread(quantiles_of(values, sorted(scenario.quantiles)), duration)


def _results(inputs: StudyInputs, pooled: _Pooled, spreads: dict[str, _Spread]) -> Results:
    means, names = pooled.sums.means(len(inputs.members)), pooled.shape["columns"]
    guides, columns = dict(zip(pooled.shape["guides"], means[len(names) :], strict=True)), {}
    for name, mean in zip(names, means, strict=False):
        columns[name] = mean
        if name in spreads:
            beside = (quantile_name(name, quantile) for quantile in sorted(inputs.scenario.quantiles))
            columns |= zip(beside, spreads[name].quantiles, strict=True)
    outline = {key: value for key, value in pooled.shape["outline"].items() if key in Summary.__required_keys__}
    summary: Any = outline | mean_totals(pooled.shape["outline"], np.concatenate(pooled.totals))
    summary |= {
        "balance_error": max(member["balance_error"] for member in pooled.members),
        "scores": {name: score(columns[name], inputs.measured[name]) for name in outline["scores"]},
        "warnings": [*dict.fromkeys([*inputs.warnings, *_warnings(inputs, pooled.members)])],
        "state": {
            "time": outline["end"],
            "level_m": {name: float(columns[f"{name}.level_m"][-1]) for name in inputs.elements.reservoirs},
            "reaches": {},
        },
        "ensemble": _report(inputs, pooled, spreads),
        "violations": pooled.risks.findings("violation"),
        "shortfalls": pooled.risks.findings("shortfall"),
    }
    return Results(summary, inputs.clock.edges, columns, inputs.measured, guides)


def _report(inputs: StudyInputs, pooled: _Pooled, spreads: dict[str, _Spread]) -> EnsembleReport:
    scenario, risks = inputs.scenario, pooled.risks
    energies_mwh = np.array([member["energy_mwh"] for member in pooled.members])

    def yield_of(energy_mwh: Floats, power: _Spread, plant: str | None) -> Yield:
        return Yield(
            energy_mwh=energy_mwh.tolist(),
            firm_energy_mwh=reached_for(energy_mwh[None, :], np.ones(1), [scenario.reliability])[0],
            firm_power_mw=power.duration[-1],
            fulfilment_probability=(risks.count - len(risks.members_with(("shortfall",), plant))) / risks.count,
            duration_mw=power.duration[:-1],
        )

    failing = risks.members_with(("violation",) if scenario.task == "check_plan" else ("shortfall", "violation"))
    columns = {name: spread for name, spread in spreads.items() if name != _ALL_PLANTS}
    return EnsembleReport(
        members=inputs.member_names,
        quantiles=sorted(scenario.quantiles),
        bands=list(columns),
        reliability=scenario.reliability,
        hold_probability=(risks.count - len(failing)) / risks.count,
        failing_members=[inputs.member_names[at] for at in sorted(failing)],
        risks=risks.table(),
        system=yield_of(energies_mwh.sum(axis=1), spreads[_ALL_PLANTS], None),
        plants={
            name: yield_of(energies_mwh[:, at], spreads[f"{name}.power_mw"], name)
            for at, name in enumerate(inputs.elements.plants)
        },
        duration_shares=DURATION_SHARES,
        durations={name: spread.duration[:-1] for name, spread in columns.items() if spread.duration},
    )


def _warnings(inputs: StudyInputs, members: list[dict[str, Any]]) -> Iterator[str]:
    """Of the members that warn of one key, the first speaks for all."""
    shared = set.intersection(*(set(member["warnings"]) for member in members))
    yield from (text for text in members[0]["warnings"] if text in shared)
    by_key: dict[str, dict[str, list[str]]] = defaultdict(dict)
    for name, member in zip(inputs.member_names, members, strict=True):
        for text in (text for text in member["warnings"] if text not in shared):
            by_key[text.partition(": ")[0]].setdefault(name, []).append(text)
    for own in by_key.values():
        name, texts = next(iter(own.items()))
        others = f"; {len(own) - 1} more have a warning here" if len(own) > 1 else ""
        yield from (f"{text} (Member {name}{others}.)" for text in texts)
    reliability = inputs.scenario.reliability
    if reliability < 1 and len(members) * (1 - reliability) < 1 - 1e-9:
        few = f"it takes more members than {len(members)} to show what holds with {100 * reliability:g} %"
        yield f"reliability: {few}, so the worst of them stands for that, and may be too kind."
