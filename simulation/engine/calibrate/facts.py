"""What a summary holds of calibrate."""

from typing import Any, Literal, TypedDict

from simulation.engine.scores import Scores

Verdict = Literal["determined", "on_bound", "entangled", "undetermined"]


class FittedTerm(TypedDict):
    """A number that was searched for: a parameter itself, or one point of a table's correction."""

    path: str  # as it was written under fit
    term: str  # empty for a plain number
    unit: str
    before: float
    after: float
    min: float
    max: float
    standard_error: float | None
    verdict: Verdict


class Comparison(TypedDict):
    before: Scores
    after: Scores


class Period(TypedDict):
    steps: int
    scores: dict[str, Comparison]  # by measured column


class Change(TypedDict):
    """Of the model file's keys. None stands for a key that is absent."""

    path: list[str]
    before: Any
    after: Any


class CalibrationReport(TypedDict):
    terms: list[FittedTerm]
    fit: Period
    validation: Period | None
    validation_span: list[str] | None  # its start and its end
    sum_of_squares: dict[str, float]  # by column, over what the fit compared
    misfits: list[float]  # the best so far, from the start on
    simulations: int
    converged: bool
    changes: list[Change]


class CalibrationFacts(TypedDict, total=False):
    calibration: CalibrationReport


def before_key(column: str) -> str:
    """Among the guides, a measured column as the model gave it before the fit."""
    return f"before.{column}"


def term_title(term: FittedTerm) -> str:
    return term["path"] + (f" ({term['term']})" if term["term"] else "")
