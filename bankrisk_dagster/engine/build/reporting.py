"""How a run says what it is doing."""


class Reporter:
    """Hears of a run's progress. This one keeps it to itself; the terminal and Dagster each have their own."""

    def advance(self, step: str, share: float) -> None:
        """This share of a step is done. It may raise, to stop the run."""

    def finished(self, step: str, outcome: list[str]) -> None:
        """A step is up to date. `outcome` has a line for each table that it had to build."""

    def note(self, message: str) -> None:
        """Something for the log."""

    def warn(self, message: str) -> None:
        """Something that the user should see."""
