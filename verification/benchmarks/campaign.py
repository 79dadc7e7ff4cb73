"""Runs seeded random valid cases with no setting touched, and checks what is known of each answer.

    python -m verification.benchmarks.campaign [COUNT [FIRST_SEED [JOBS]]]

Each must converge, or stop cleanly. The exit code is 1 if more than 2 in 300 stop, or if an answer
breaks a bound. Times are those of the processor.
"""

import json
import sys
import time
from dataclasses import dataclass

import numpy as np

from femvane.case.case import Case
from femvane.common.pool import with_pool
from femvane.simulation.batch import simulate_alone
from femvane.simulation.run import StoppedError
from verification.benchmarks._bounds import Bound, bounds
from verification.benchmarks._random_cases import random_case


@dataclass(frozen=True)
class Trial:
    seed: int
    kind: str
    steps: int
    seconds: float
    stopped: str | None
    bounds: list[Bound]

    @property
    def broken(self) -> list[Bound]:
        return [bound for bound in self.bounds if not bound.holds]

    @property
    def is_plain(self) -> bool:
        """Whether it is two-dimensional and has no stages."""
        test = random_case(self.seed)["test"]
        return "stages" not in test and test.get("geometry") != "3d"

    def __str__(self) -> str:
        line = f"{self.seed:5} {self.kind:10} {self.steps:5} steps {self.seconds:6.1f} s"
        if not (self.stopped or self.broken):
            return line
        return f"{line}  {self.stopped or self.broken} {json.dumps(random_case(self.seed))}"


def attempt(seed: int) -> Trial:
    began = time.process_time()
    try:
        result = simulate_alone(Case(**random_case(seed)))
    except StoppedError as error:
        result = error.result
    summary, seconds = result.summary, time.process_time() - began
    known = bounds(result) if summary.converged else []
    trial = Trial(seed, summary.kind, summary.steps, seconds, summary.stopped, known)
    print(trial, flush=True)
    return trial


def main(count: int = 300, first: int = 0, jobs: int | None = None) -> int:
    trials = with_pool(jobs, lambda pool: list(pool.map(attempt, range(first, first + count))))
    stopped, broken = (
        sum(bool(getattr(t, name)) for t in trials) for name in ("stopped", "broken")
    )
    plain = [trial.seconds for trial in trials if trial.is_plain]
    print(f"{count - stopped} of {count} converged, in a median of", end=" ")
    print(f"{np.median([trial.seconds for trial in trials]):.1f} s.")
    print(f"{sum(bool(trial.bounds) for trial in trials)} had a bound, and {broken} broke one.")
    print(f"The slowest in two dimensions without stages took {max(plain, default=0):.0f} s.")
    return int(stopped > count * 2 / 300 or broken > 0)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
