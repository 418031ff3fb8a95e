"""Who does the many like parts of a task: an ensemble's members, or a calibration's candidates."""

import io
import json
import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import Any, TypeVar

import numpy as np

from hydrology.engine.faults import refusal
from hydrology.engine.kernel.records import Floats

Given = TypeVar("Given")
Made = TypeVar("Made")


@dataclass(frozen=True)
class Outcome:
    """Of one part. It can travel between machines: `facts` is plain JSON."""

    arrays: dict[str, Floats]
    facts: dict[str, Any] = field(default_factory=dict)

    def packed(self) -> bytes:
        content, head = io.BytesIO(), json.dumps([list(self.arrays), self.facts]).encode()
        np.savez(content, np.frombuffer(head, np.uint8), *self.arrays.values())
        return content.getvalue()

    @classmethod
    def unpacked(cls, content: bytes) -> "Outcome":
        head, *arrays = np.load(io.BytesIO(content)).values()
        names, facts = json.loads(head.tobytes())
        return cls(dict(zip(names, arrays, strict=True)), facts)


Work = Callable[[Floats], Outcome]
"""From a few numbers that say which part is meant. The outcome depends on nothing but those and the run's inputs."""


def thread_count() -> int:
    if not (given := os.environ.get("HISWEB_THREADS", "").strip()):
        return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    if not given.isdecimal() or int(given) < 1:
        raise refusal(f"must be a whole number above 0, found {given!r}.", spot="HISWEB_THREADS")
    return int(given)


class Crew:
    """This one is the threads of one process, which run side by side since the kernel releases the GIL."""

    def __init__(self, threads: int | None = None) -> None:
        self.threads = threads or thread_count()

    def share(self, work: Work, orders: Sequence[Floats]) -> Iterator[Outcome]:
        """The outcomes come in the order of `orders`, whoever made them."""
        return self.on_threads(work, orders)

    def on_threads(self, make: Callable[[Given], Made], items: Iterable[Given], ahead: int = 2) -> Iterator[Made]:
        """Items are drawn as threads come free, and only so many `ahead` of that, which bounds the memory."""
        if self.threads == 1:
            yield from map(make, items)
            return
        pool, begun = ThreadPoolExecutor(self.threads), deque[Future[Made]]()
        try:
            for item in items:
                begun.append(pool.submit(make, item))
                if len(begun) >= self.threads + ahead:
                    yield begun.popleft().result()
            while begun:
                yield begun.popleft().result()
        finally:
            pool.shutdown(cancel_futures=True)
