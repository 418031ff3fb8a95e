"""What the command line says while a task runs."""

import signal
import sys
import threading
import time
from types import FrameType

from simulation.engine.watch import Watch

_SECONDS_BETWEEN_LINES = 2.0


class TerminalWatch(Watch):
    """Once a search has something to give, the first Ctrl-C asks for that, and only the second gives up."""

    def __init__(self) -> None:
        self._spoke_at = time.monotonic()
        self._has_result = self._is_asked = False

    def tell(self, text: str) -> None:
        print(text, file=sys.stderr)

    def improve(self, objective: float, unit: str) -> None:
        is_main = threading.current_thread() is threading.main_thread()
        if not self._has_result and is_main and signal.getsignal(signal.SIGINT) is signal.default_int_handler:
            signal.signal(signal.SIGINT, self._ask_for_result)
        self._has_result = True
        if time.monotonic() - self._spoke_at >= _SECONDS_BETWEEN_LINES:
            self._spoke_at = time.monotonic()
            self.tell(f"Best so far: {objective:,.8g} {unit}".rstrip() + ". Ctrl-C stops with it.")

    def wants_result(self) -> bool:
        return self._is_asked

    def _ask_for_result(self, number: int, frame: FrameType | None) -> None:
        signal.signal(signal.SIGINT, signal.default_int_handler)
        self._is_asked = True
        self.tell("Stopping with the best so far. Ctrl-C again gives up.")
