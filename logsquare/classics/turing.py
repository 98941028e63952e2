"""Multi-tape Turing machines, with tapes endless both ways."""

from __future__ import annotations

from attrs import frozen

from logsquare.classics import turing_runs
from logsquare.classics.turing_tables import (
    ANY,
    BLANK,
    Configuration,
    MachineRun,
    Rule,
    TransitionTable,
    matches,
)

__all__ = ["ANY", "BLANK", "Configuration", "MachineRun", "Rule", "TuringMachine", "matches"]


@frozen
class TuringMachine(TransitionTable):
    """A table of rules that can be run. The input stands on the first tape."""

    def run(self, word: str, max_steps: int | None = None) -> MachineRun:
        """Run until it accepts or halts. At a choice, follow all branches, breadth first.

        By default it may take 10⁸ steps on one tape and 10⁷ on more, or 200,000 on all branches.
        """
        return turing_runs.run(self, word, max_steps)

    def __call__(self, word: str) -> bool | str:
        """Return whether it accepts or, if no state accepts, what it leaves on the first tape."""
        run = self.run(word)
        return run.accepted if self.accepting else run.output
