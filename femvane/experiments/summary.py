"""What the summary of every simulation has. A result that a stopped run did not reach is None."""

from typing import ClassVar, Literal

from pydantic import Field

from femvane.output.outcome import Summary
from femvane.output.report import Table


class SimulationSummary(Summary):
    """`stopped` says why and where, if the run did not reach its end."""

    kind: str = "simulation"
    converged: bool = False
    stopped: str | None = None
    stop_cause: Literal["convergence", "interrupt", "memory", "disk"] | None = None
    steps: int = 0
    solve_seconds: float = 0.0
    unknowns: int = 0
    supplied: dict[str, float] = Field(default_factory=dict)
    profiles: ClassVar[tuple[str, ...]] = ()
    """The tables that this kind of test may store beside its history."""

    def digests(self) -> list[Table]:
        """Short tables for the terminal and the report."""
        return []
