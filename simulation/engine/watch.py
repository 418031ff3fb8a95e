"""How a task and whoever started it keep in touch."""

from simulation.engine.crew import Crew


class Watch:
    """This one hears nothing. `advance` and `tell` may raise, to end the task without a result."""

    def advance(self, share: float) -> None:
        """So much of the task, from 0 to 1, is done."""

    def tell(self, text: str) -> None:
        """The task has begun something that takes a while, such as compiling."""

    def improve(self, objective: float, unit: str) -> None:
        """A search has found something better."""

    def wants_result(self) -> bool:
        """Whether a search is to stop, and give the best that it has."""
        return False

    def crew(self) -> Crew:
        """Who runs the members or the candidates."""
        return Crew()
