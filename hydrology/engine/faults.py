"""How bad input is reported: every fault at once, each with its place."""

import difflib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TypeAlias

KeyPath: TypeAlias = tuple[str | int, ...]


@dataclass(frozen=True)
class Fault:
    path: KeyPath
    reason: str
    spot: str = ""  # a row of a table, or a line of a file that the key names
    origin: str = ""  # the model file and its line

    def __str__(self) -> str:
        keys = "".join(f"[{key + 1}]" if isinstance(key, int) else f".{key}" for key in self.path).removeprefix(".")
        place = ", ".join(part for part in (keys, self.spot) if part)
        return ": ".join(part for part in (self.origin, place, self.reason) if part)


class InputError(ValueError):
    """The user's input is at fault. `faults` says where and why."""

    def __init__(self, faults: Iterable[Fault]) -> None:
        self.faults = list(dict.fromkeys(faults))
        super().__init__("\n".join(map(str, self.faults)))


def refusal(reason: str, *path: str | int, spot: str = "") -> InputError:
    """An error with one fault, its path counted from the part that raises it."""
    return InputError([Fault(path, reason, spot)])


class FaultList:
    """Gathers faults so that one does not hide the next."""

    def __init__(self) -> None:
        self.faults: list[Fault] = []

    def add(self, reason: str, *path: str | int, spot: str = "") -> None:
        self.faults.append(Fault(path, reason, spot))

    @contextmanager
    def at(self, *path: str | int) -> Iterator[None]:
        """Catch what the block refuses, and file it under `path`."""
        try:
            yield
        except InputError as error:
            self.faults += [Fault(path + fault.path, fault.reason, fault.spot) for fault in error.faults]

    def raise_any(self) -> None:
        if self.faults:
            raise InputError(self.faults)


def suggest(word: str, known: Iterable[str]) -> str:
    """The end of a message about an unknown name: the nearest known one, or the choice."""
    names = list(known)
    if close := difflib.get_close_matches(word, names, n=1, cutoff=0.7):
        return f"did you mean {close[0]}?"
    if not names:
        return "there are none."
    return f"choose from {', '.join(names[:25])}{', ...' if len(names) > 25 else '.'}"
