"""The simulations of a fit, run side by side."""

from collections.abc import Mapping, Sequence
from concurrent.futures import Executor, as_completed
from dataclasses import dataclass
from typing import Any

from femvane.case.case import Case, CaseSource, load_case, read_case_table
from femvane.case.soils.clay import Clay
from femvane.common.errors import ConvergenceError, InputError
from femvane.common.parallel import communicator
from femvane.common.settings import with_overrides
from femvane.experiments.kinds import prepare
from femvane.output.history import Columns
from femvane.output.outcome import Progress
from femvane.simulation.run import run


@dataclass(frozen=True)
class Run:
    """A simulation that reached its end, without its fields."""

    case: Case
    history: Columns
    summary: Any


@dataclass
class Runner:
    """Runs batches of cases, and shows progress toward the number that is `expected` in all."""

    executor: Executor
    expected: int
    progress: Progress | None = None
    done: int = 0

    def __call__(self, cases: Sequence[Case]) -> list[Run | ConvergenceError]:
        """For each case its run, or the reason why it stopped."""
        for case in cases:
            prepare(case)
        self._report()
        futures = [self.executor.submit(_simulate, case) for case in cases]
        for _ in as_completed(futures):
            self.done += 1
            self._report()
        return [
            error if isinstance(error := future.exception(), ConvergenceError) else future.result()
            for future in futures
        ]

    def _report(self) -> None:
        if self.progress:
            self.progress(self.done / max(self.expected, self.done + 1), f"{self.done} simulated")


def _simulate(case: Case) -> Run:
    result = run(prepare(case), communicator(alone=True))
    if not result.summary.converged:
        raise ConvergenceError(str(result.summary.stopped).partition(" The figures")[0])
    return Run(case, result.history, result.summary)


def changed(case: Case, overrides: Mapping[str, Any]) -> Case:
    """The case with dotted keys set, and all else held, even what its preset supplied."""
    return Case(**with_overrides(case.to_table(), overrides))


def base_case(source: CaseSource, overrides: Mapping[str, Any] | None, kind: str) -> Case:
    """The user's case, which must be a test of this kind on a clay."""
    if isinstance(source, Case):
        case = Case(**read_case_table(source, overrides))
    else:
        case = load_case(source, overrides)
    if case.test.type != kind:
        raise InputError(
            f'--case: this fit needs test.type = "{kind}", not "{case.test.type}". '
            f"See one with: femvane examples {kind}"
        )
    if kind == "vane" and not isinstance(case.soil, Clay):
        raise InputError("--case: an elastic soil has no peak torque. Give a clay.")
    return case
