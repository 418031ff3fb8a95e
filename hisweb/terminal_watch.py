"""What the command line says while a task runs."""

import sys

from simulation.engine.watch import Watch


class TerminalWatch(Watch):
    def tell(self, text: str) -> None:
        print(text, file=sys.stderr)
