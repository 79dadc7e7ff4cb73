"""Run a grid of cases in parallel, losing none to another's failure and repeating none."""

import fcntl
import re
from collections.abc import Collection, Iterator, Mapping
from concurrent.futures import Executor, Future
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from femvane.case.case import Case
from femvane.common.errors import ConvergenceError, InputError
from femvane.common.parallel import communicator
from femvane.common.pool import with_pool
from femvane.experiments.kinds import prepare
from femvane.output.folder import MANIFEST, ResultFolder
from femvane.output.outcome import Progress
from femvane.simulation.result import load_result
from femvane.simulation.run import open_folder, run
from femvane.sweeps.grid import DIGITS, GridPoint, digest, grid_points
from femvane.sweeps.result import Run, SweepResult, label

CASES = "cases"


def sweep(
    case: Case | str | Path,
    over: Mapping[str, Collection[Any]],
    *,
    overrides: Mapping[str, Any] | None = None,
    out: str | Path | None = None,
    overwrite: bool = False,
    jobs: int | None = None,
    progress: Progress | None = None,
) -> SweepResult:
    """Simulate every combination of `over`, which is like {"test.diameter": ["50 mm", "65 mm"]}.

    A case that fails is a row with its error. With `out`, each case has a result folder, and a
    second call runs only what is not yet done there. `jobs` is one a core unless given. Under
    mpiexec, call this on all ranks. Raises InputError, before solving, if no case is valid.
    """
    points = grid_points(case, over, overrides or {})
    return run_grid(points, None if out is None else Path(out), overwrite, jobs, progress)


def usual_folder(name: str, points: list[GridPoint]) -> Path:
    """A folder under ./results that is the same for the same grid, so that a rerun finds it."""
    content = repr([(point.values, point.fingerprint) for point in points])
    return Path("results", f"{_slug(name)}-sweep-{digest(content)[:8]}")


def run_grid(
    points: list[GridPoint],
    out: Path | None,
    overwrite: bool,
    jobs: int | None,
    progress: Progress | None,
) -> SweepResult:
    """Run what is not yet done, and save the table and the plot."""

    def work(executor: Executor) -> SweepResult:
        if out is None:
            return SweepResult(points, _runs(executor, points, None, progress))
        with _held(out, overwrite) as folder:
            result = SweepResult(points, _runs(executor, points, folder.path / CASES, progress))
            result.write(folder)
        return result

    return with_pool(jobs, work)


@contextmanager
def _held(path: Path, overwrite: bool) -> Iterator[ResultFolder]:
    """A new folder or an earlier sweep's, which no other sweep may use meanwhile."""
    earlier = (path / MANIFEST).is_file() and (path / CASES).is_dir()
    folder = ResultFolder(path) if earlier else ResultFolder.claim(path, overwrite)
    with (path / MANIFEST).open("a") as manifest:
        try:
            fcntl.flock(manifest, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise InputError(f"{path} is in use by another sweep. Wait for it to end.") from None
        except OSError:  # some clusters' file systems have no locks
            pass
        if earlier and overwrite:
            ResultFolder.claim(path, overwrite)
        folder.file(CASES).mkdir(exist_ok=True)
        yield folder


def _runs(
    executor: Executor, points: list[GridPoint], cases: Path | None, progress: Progress | None
) -> list[Run]:
    """A run for each point. Points that spell the same case share one."""
    distinct = {point.fingerprint: point for point in reversed(points) if point.case}
    paths = _folders(cases, distinct) if cases else {}
    futures: dict[str, Future[Run]] = {}

    def report(_: object) -> None:
        if progress:
            ended = sum(future.done() for future in list(futures.values()))
            progress(ended / len(distinct), f"{ended} of {len(distinct)} cases")

    for key, point in reversed(distinct.items()):
        assert point.case is not None
        if earlier := _finished(point.case, paths.get(key)):
            futures[key] = Future()
            futures[key].set_result(earlier)
        else:
            futures[key] = executor.submit(_simulate, point.case, paths.get(key))
        futures[key].add_done_callback(report)
    runs = {key: _collected(future, paths.get(key)) for key, future in futures.items()}
    return [runs[point.fingerprint] if point.case else Run(error=point.error) for point in points]


def _folders(cases: Path, points: Mapping[str, GridPoint]) -> dict[str, Path]:
    """A case's folder shows its values, and is found again by the fingerprint at its end."""
    known = {path.name[-DIGITS:]: path.name for path in cases.iterdir()}
    return {
        key: cases.absolute()
        / known.get(key, f"{_slug('_'.join(map(label, point.values.values())))}-{key}")
        for key, point in points.items()
    }


def _finished(case: Case, path: Path | None) -> Run | None:
    """The run in a folder, if it is of this very case and reached its end."""
    if path and (path / "report.html").exists():
        with suppress(InputError):
            result = load_result(path)
            if result.summary.converged and result.case.to_table() == case.to_table():
                return replace(Run.of(result), reused=True)
    return None


def _simulate(case: Case, path: Path | None) -> Run:
    """A worker's task: go on from what the folder holds, or start again if that is of no use."""
    experiment, comm, result = prepare(case), communicator(alone=True), None
    if path and (path / "case.toml").exists():
        with suppress(InputError):
            earlier = open_folder(path, case, overwrite=True, resume=True)
            result = run(experiment, comm, earlier, resume=True, figures=False)
    if result is None:
        folder = ResultFolder.claim(path, overwrite=True) if path else None
        result = run(experiment, comm, folder, figures=False)
    if result.summary.stop_cause == "interrupt":
        raise KeyboardInterrupt
    return Run.of(result)


def _collected(future: Future[Run], path: Path | None) -> Run:
    try:
        outcome = future.result()
    except (InputError, ConvergenceError) as error:
        outcome = Run(error=str(error))
    except Exception as error:  # whatever befell this case, the others stand
        outcome = Run(error=f"{type(error).__name__}: {error}")
    return replace(outcome, folder=f"{CASES}/{path.name}") if path and path.exists() else outcome


def _slug(text: str) -> str:
    return re.sub(r"[^A-Za-z0-9_.-]+", "-", text.replace(" ", ""))[:60].strip("._-") or "case"
