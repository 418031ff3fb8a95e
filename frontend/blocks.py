"""Sections of a page as plain data, so that the page, the report and the terminal show the same."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from frontend.figures.curves import Plot


@dataclass(frozen=True)
class Table:
    """Its cells are text, with their units. The first `words` columns are set to the left, and the rest as numbers."""

    headings: Sequence[str]
    rows: Sequence[Sequence[str]]
    title: str = ""
    note: str = ""
    words: int = 1
    totals: Sequence[Sequence[str]] = ()  # last rows, set in bold


@dataclass(frozen=True)
class Chart:
    """Any Plotly figure, as plain JSON. A trace with a role in its `meta` takes that role's colour."""

    figure: dict[str, Any]
    title: str = ""
    note: str = ""


@dataclass(frozen=True)
class Custom:
    """A template, which sees the page's context and its own as `own`."""

    template: str
    own: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Verdict:
    text: str
    tone: Literal["good", "warn", "bad"]


Item = str | Table | Chart | Plot | Custom
"""Text is a paragraph."""


@dataclass(frozen=True)
class Block:
    title: str
    anchor: str
    items: Sequence[Item]
    remark: str = ""  # beside the title
    scripts: Sequence[str] = ()  # in static/, loaded after Plotly
    styles: Sequence[str] = ()
    leads: bool = False  # it stands above an element's parts, or above the plots of a run's elements
    # Only a run's blocks use the rest.
    brief: Sequence[str | Table] = ()  # what the terminal prints
    verdict: Verdict | None = None  # in place of the usual line


def scripts_of(blocks: Sequence[Block]) -> list[str]:
    return list(dict.fromkeys(["curves.js", *(name for block in blocks for name in block.scripts)]))


def styles_of(blocks: Sequence[Block]) -> list[str]:
    return list(dict.fromkeys(name for block in blocks for name in block.styles))
