"""Each entry of `fit` as the numbers that are searched for, and the keys that those numbers give the model."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from hydrology.engine.faults import FaultList, KeyPath, refusal
from hydrology.engine.kernel.records import Floats
from hydrology.engine.measures import measure_of
from simulation.engine.calibrate.bounds import usual_bounds
from simulation.engine.calibrate.catalogue import SCENARIO, Catalogue, Target
from simulation.engine.calibrate.corrections import Correction, Term
from simulation.engine.calibrate.keys import Fit
from simulation.engine.scenario import Scenario
from simulation.engine.topology import Elements

MOST_TERMS = 200

_UNITS = {"k_h": "h", "lag_h": "h", "k_s2m5": "s²/m⁵", "tailwater": "m", "manning_n": "s/m^⅓", "chezy_c": "m^½/s"}

Changes = dict[KeyPath, Any]


@dataclass(frozen=True)
class Parameter:
    written: str
    targets: tuple[Target, ...]
    terms: list[Term]
    makers: list[Callable[[Floats], Changes]]  # for each target: the keys within it, from the terms' values

    def changes(self, values: Floats) -> Changes:
        made = zip(self.targets, self.makers, strict=True)
        return {(*target.path, *inner): new for target, make in made for inner, new in make(values).items()}

    def headline(self, values: Floats) -> float:
        """The number itself, or the mean over a correction's points."""
        return float(np.mean([value for value, term in zip(values, self.terms, strict=True) if not term.is_tilt]))


class Parameters:
    """Raises `InputError` for what cannot be fitted. Paths are those of the model with `groups_apart` spelled out."""

    def __init__(self, elements: Elements, scenario: Scenario) -> None:
        catalogue, faults, found = Catalogue(elements, scenario), FaultList(), {}
        for index, fit in enumerate(scenario.fit):
            with faults.at("fit", index):
                found[index] = _parameter(fit, catalogue.find(fit.path), elements, scenario)
        self.groups_apart = {
            own.path[:4] for parameter in found.values() for own in parameter.targets if own.unit_name is not None
        }
        self.each = [self._by_unit(parameter, elements) for parameter in found.values()]
        taken: dict[KeyPath, str] = {}
        for index, parameter in zip(found, self.each, strict=True):
            paths = [own.path[:-1] if own.path[-1] in ("scale", "value") else own.path for own in parameter.targets]
            if clash := next((taken[path] for path in paths if path in taken), None):
                faults.add(f"{parameter.written} is fitted already, as {clash}.", "fit", index)
            taken |= dict.fromkeys(paths, parameter.written)
        self.terms = [term for parameter in self.each for term in parameter.terms]
        if len(self.terms) > MOST_TERMS:
            faults.add(f"makes {len(self.terms)} numbers to fit; at most {MOST_TERMS} can be.", "fit")
        faults.raise_any()
        self.starts, self.lows, self.highs = (
            np.array([getattr(term, key) for term in self.terms]) for key in ("start", "low", "high")
        )

    def _by_unit(self, parameter: Parameter, elements: Elements) -> Parameter:
        pairs = []
        for target, make in zip(parameter.targets, parameter.makers, strict=True):
            if (path := target.path)[:4] not in self.groups_apart:
                pairs.append((target, make))
                continue
            names = elements.plants[str(path[1])].units[str(path[3])].names(str(path[3]))
            for name in [target.unit_name] if target.unit_name else names:
                pairs.append((Target((*path[:3], name, *path[4:]), target.value), make))
        return replace(parameter, targets=tuple(own for own, _ in pairs), makers=[make for _, make in pairs])

    def split(self, values: Floats) -> list[tuple[Parameter, Floats]]:
        ends = np.cumsum([len(parameter.terms) for parameter in self.each])
        return list(zip(self.each, np.split(values, ends[:-1]), strict=True))

    def changes(self, values: Floats) -> Changes:
        return {path: new for parameter, own in self.split(values) for path, new in parameter.changes(own).items()}

    def roughness(self, values: Floats) -> Floats:
        """How far the corrections' points stray from their neighbours, each over what is usual."""
        found, moves = [], values - self.starts
        for at, term in enumerate(self.terms):
            if term.usual_step:
                found.append((moves[at] - (0.0 if term.is_tilt else moves[at - 1])) / term.usual_step)
        return np.array(found)


def _parameter(fit: Fit, targets: tuple[Target, ...], elements: Elements, scenario: Scenario) -> Parameter:
    first = targets[0]
    is_one_number = isinstance(first.value, float) and all(own.value == first.value for own in targets)
    bounds = usual_bounds(first.path, first.value, elements, scenario) if is_one_number else None
    makers: list[Callable[[Floats], Changes]]
    if is_one_number and not fit.asks_for_curve:
        if bounds is None and (fit.min is None or fit.max is None):
            raise refusal(f"{fit.path} is 0, which gives no hint of its size; give it a min and a max.")
        terms = [Term("", _unit_of(first.path), first.value, *(bounds or (0.0, 0.0)))]
        makers = [lambda values: {(): float(values[0])}] * len(targets)
    else:
        if len(targets) > 1 and not is_one_number and not (fit.asks_for_curve or _are_alike(targets)):
            fit = fit.model_copy(update={"points": 1})
        corrections = [Correction(fit, target, elements, bounds, is_shared=len(targets) > 1) for target in targets]
        terms = _narrowest([own.terms for own in corrections])
        makers = [own.changes for own in corrections]
    return Parameter(fit.path, targets, [_bounded(term, fit) for term in terms], makers)


def _are_alike(targets: tuple[Target, ...]) -> bool:
    columns = [getattr(own.value, "columns", None) for own in targets]
    return columns[0] is not None and all(own == columns[0] for own in columns)


def _narrowest(lists: list[list[Term]]) -> list[Term]:
    return [replace(own[0], high=min(term.high for term in own)) for own in zip(*lists, strict=True)]


def _bounded(term: Term, fit: Fit) -> Term:
    if term.is_tilt:
        return term
    low, high = term.low if fit.min is None else fit.min, term.high if fit.max is None else fit.max
    if term.corrects_by and not low <= term.start <= high:
        how = f"{fit.path} is corrected by a {term.corrects_by}, and the bounds are on that"
        raise refusal(f"{how}, so they must hold {term.start:g}.", "min" if low > term.start else "max")
    if low >= high:
        key, other = ("min", f"max, {high:g}") if fit.max is None else ("max", f"min, {low:g}")
        raise refusal(f"leaves no room beside the usual {other}; give both.", key)
    return replace(term, low=low, high=high)


def _unit_of(path: KeyPath) -> str:
    if path[0] == SCENARIO and path[-1] != "scale":
        return next((unit for key in path[1:] if (unit := measure_of(str(key)).unit)), "")
    return _UNITS.get(str(path[-1])) or measure_of(str(path[-1])).unit
