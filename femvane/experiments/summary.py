"""What the summary of every simulation has. A result that a stopped run did not reach is None."""

from typing import ClassVar, Literal

from pydantic import Field

from femvane.output.outcome import Summary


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
    headlines: ClassVar[tuple[str, ...]] = ()
    """The results that a sweep shows. It plots the first, on an axis with `headline_label`."""
    headline_label: ClassVar[str] = "Peak strength over σ′v"
    curve: ClassVar[tuple[tuple[str, str], ...]] = ()
    """The columns of the history that make the test's main curve, with the labels of their axes."""
