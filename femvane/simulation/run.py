"""Run a case: experiment in, result out."""

import time
from collections.abc import Callable
from contextlib import closing, nullcontext, suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any, Literal

from constitutive.threads import threads
from femvane.case.apparatus.base import Apparatus
from femvane.case.case import Case, load_case
from femvane.case.initial import InitialState
from femvane.case.options import MeshOptions, SolverOptions
from femvane.case.soils.base import Soil
from femvane.common import interrupts
from femvane.common.errors import ConvergenceError, OptionError, is_out_of_memory
from femvane.common.memory import usable_cores
from femvane.common.options import option
from femvane.common.parallel import Alone, all_or_none, communicator, on_root
from femvane.experiments.base import Checkpoint, Experiment, Findings
from femvane.experiments.kinds import prepare, staged, summary_type
from femvane.experiments.stopping import account
from femvane.fem.toolchain import missing_compiler
from femvane.models.failure import FAILED_POINT
from femvane.output.outcome import Painter
from femvane.output.progress import Progress, reporter
from femvane.output.storage.folder import OccupiedError, ResultFolder
from femvane.output.storage.history import columns_of
from femvane.simulation.opening import completed, open_folder
from femvane.simulation.recorder import CHECKPOINT, Recorder, advice_to_resume
from femvane.simulation.result import Result, load_result

STEPS_KEPT = "The figures are those of the steps up to there, which are all kept."
ONE_PROCESS = "Several ranks need the dolfinx engine, so the native one ran in one process. {}"


@dataclass(frozen=True)
class Stop:
    """Why a run ended early, in words that follow "because", and what to do about it."""

    cause: Literal["convergence", "interrupt", "memory", "disk"]
    reason: str
    advice: str = ""

    @classmethod
    def of(cls, error: BaseException) -> "Stop":
        if isinstance(error, KeyboardInterrupt):
            return cls("interrupt", "it was interrupted")
        if is_out_of_memory(error):
            return cls("memory", "it ran out of memory", "Use a coarser mesh, or more memory.")
        if isinstance(error, OSError):
            reason = f"{error.filename} cannot be written: {error.strerror}"
            return cls("disk", reason, f"Make room or mend that, then {advice_to_resume()}.")
        if isinstance(error, OccupiedError):
            return cls("disk", "a file of its own was changed", str(error))
        return cls("convergence", str(error))


class StoppedError(ConvergenceError):
    """A simulation stopped short. `result` holds every step that it had accepted.

    `result.summary.stop_cause` is "convergence", "memory" or "disk".

    >>> import femvane as fv
    >>> too_much = {"test.stages": [{"stress": {"xz": "90 kPa"}}]}
    >>> try:
    ...     fv.simulate(fv.load_case("element", too_much))
    ... except fv.StoppedError as error:
    ...     print(error.result.summary.stop_cause)
    convergence
    """

    def __init__(self, result: Result) -> None:
        super().__init__(result.summary.stopped)
        self.result = result

    def __reduce__(self) -> tuple[Any, ...]:
        return ConvergenceError, self.args  # the fields stay in the process that made them


def simulate(
    test: Apparatus | Case | str | Path,
    soil: Soil | None = None,
    initial: InitialState | None = None,
    *,
    mesh: MeshOptions | None = None,
    solver: SolverOptions | None = None,
    out: str | Path | None = None,
    overwrite: bool = False,
    resume: bool = False,
    progress: Progress | bool | None = None,
) -> Result:
    """Simulate a test on a soil, or a whole case: a Case, a file, or an example's name.

    Under mpiexec, call this on all ranks.

    Args:
        test: A test such as VaneTest, or a whole case.
        soil: The soil. It replaces that of a case, as the next three replace their tables.
        initial: The stresses at the start.
        mesh: The size of the cells.
        solver: The size of the steps, and the engine.
        out: A folder, in which each step is saved as it is accepted. Absent: nothing is written.
        overwrite: Whether to replace an earlier result in `out`.
        resume: Whether to go on from the last step in `out`.
        progress: True to show it, or a function of the fraction done and a remark.

    Raises InputError before solving, and StoppedError if the run does not reach its end.

    >>> import femvane as fv
    >>> result = fv.simulate(fv.load_case("element", {"test.path": "SBT"}))
    >>> round(result.summary.strength_ratio, 2)
    0.24
    """
    progress = reporter(progress)
    base = load_case(test) if isinstance(test, str | Path) else test
    parts = dict(base) if isinstance(base, Case) else {"test": base}
    given = {"soil": soil, "initial": initial, "mesh": mesh, "solver": solver}
    case = Case(**parts | {name: part for name, part in given.items() if part is not None})
    if resume and out is None:
        raise OptionError("resume", f"needs {option('out')}, the folder of the run to go on with.")
    experiment, comm, folder = prepare(case), communicator(), None
    if out is not None:
        folder = on_root(comm, lambda: open_folder(Path(out), experiment, overwrite, resume))
    with threads(usable_cores() if comm.size == 1 else 1):
        return finished(run(experiment, comm, folder, resume, progress))


def finished(result: Result) -> Result:
    """The result of a run that reached its end. One that did not is raised as what stopped it."""
    if result.summary.stop_cause == "interrupt":
        raise KeyboardInterrupt
    if not result.summary.converged:
        raise StoppedError(result)
    return result


def run(
    experiment: Experiment,
    comm: Any,
    folder: ResultFolder | None = None,
    resume: bool = False,
    progress: Progress | None = None,
    figures: bool | Painter = True,
    ranks: int | None = None,
) -> Result:
    """Run to the end or until stopped, save what there is, let the folder go, and return it.

    `ranks` is how many the user asked for, if they were not started.
    """
    warnings = _engine_warnings(experiment, ranks or comm.size)
    solve = partial(_run, experiment, warnings, folder, resume, progress, figures)
    if experiment.engine_name(comm.size) == "native":
        return _from_root(comm, experiment.case, partial(solve, Alone()))
    return solve(comm)


def _from_root(comm: Any, case: Case, make: Callable[[], Result]) -> Result:
    """A result that rank 0 makes. The case is not sent, since a user's model may not pickle."""
    if comm.size == 1:
        return make()

    def without_case() -> Result:
        made = make()
        del made.case
        return made

    with all_or_none(comm):
        result = on_root(comm, without_case)
    result.case = case
    return result


def _engine_warnings(experiment: Experiment, ranks: int) -> list[str]:
    """Where the engine that runs is not the one that the case or the ranks ask for."""
    solver, engine = experiment.case.solver, experiment.engine_name(ranks)
    if engine == "dolfinx" and solver.engine == "native":
        return ['Several ranks always use dolfinx, so solver.engine = "native" has no effect.']
    if engine == "native" and ranks > 1:
        return [ONE_PROCESS.format(missing_compiler())]
    if engine != "dolfinx" and solver.petsc_options:
        return ["solver.petsc_options has no effect, because the dolfinx engine did not run."]
    return []


def _run(
    experiment: Experiment,
    warnings: list[str],
    folder: ResultFolder | None,
    resume: bool,
    progress: Progress | None,
    figures: bool | Painter,
    comm: Any,
) -> Result:
    with folder or nullcontext(), interrupts.deferred():
        if resume and folder and on_root(comm, lambda: completed(folder.path) is not None):
            return load_result(folder.path)
        recorder = Recorder(comm, folder, experiment.empty_fields())
        checkpoint = recorder.resume(experiment) if resume else None
        recorder.warn(warnings)
        comm.Barrier()  # no rank may still be reading when rank 0 begins to write
        on_root(comm, lambda: recorder.begin(experiment))
        began = time.perf_counter()
        stop = _solve(experiment, recorder, checkpoint, progress)
        make = partial(_result, experiment, recorder, time.perf_counter() - began, stop)
        result = _from_root(comm, experiment.case, make)
        if folder:
            result.summary = on_root(comm, lambda: _save(result, recorder, figures))
        if stop or comm.size > 1:  # it is met already, or the other ranks cannot know of it
            interrupts.requested.clear()
    return result


def _solve(
    experiment: Experiment,
    recorder: Recorder,
    checkpoint: Checkpoint | None,
    progress: Progress | None,
) -> Stop | None:
    comm = recorder.comm
    readings: Any = experiment.readings(comm, recorder.rows, checkpoint)
    try:
        with closing(readings), all_or_none(comm):
            for reading in readings:
                recorder.add(reading)
                if progress:
                    progress(reading.done, f"step {len(recorder.rows) - 1}")
        return _with_report(None, experiment, recorder)
    except (ConvergenceError, KeyboardInterrupt, MemoryError, OccupiedError, OSError) as error:
        if isinstance(error, OSError) and not (is_out_of_memory(error) or recorder.faulted):
            raise  # it is not from our folder, but from the user's `progress` or model
        stop = Stop.of(error)
    if stop.cause == "convergence":
        stop = _with_report(stop, experiment, recorder) or stop
    with suppress(OSError, OccupiedError, MemoryError), all_or_none(comm):
        recorder.save_checkpoint()  # failing that, the one before serves
    return stop


def _with_report(stop: Stop | None, experiment: Experiment, recorder: Recorder) -> Stop | None:
    """Add what a user's model has done on any rank to the warnings, and to the stop if any."""
    reports = recorder.comm.allgather(experiment.case.soil.report())
    for report in reports:
        recorder.warn(report.warnings)
    failed = next((report for report in reports if report.failure), None)
    if stop is None or failed is None:
        return stop
    advice, folder = failed.failure, recorder.folder
    if recorder.comm.rank == 0 and folder:
        with suppress(OSError, OccupiedError):
            folder.write(FAILED_POINT, failed.failed_point)
            advice += " To repeat that increment alone, give the result folder to check-model."
    return replace(stop, advice=advice)


def _save(result: Result, recorder: Recorder, figures: bool | Painter) -> Any:
    """Write the result, and return its summary, which tells of whatever could not be written."""
    folder, summary = recorder.folder, result.summary
    assert folder is not None
    try:
        with folder.sparing() as warnings:
            result.write(folder, summary.stop_cause != "memory" and figures)
        if warnings:
            summary = summary.model_copy(update={"warnings": [*summary.warnings, *warnings]})
            folder.write("summary.json", summary.model_dump_json(indent=2) + "\n")
    except (OSError, MemoryError) as error:
        if summary.converged:
            summary = summary.model_copy(update=_ending(recorder, Stop.of(error)))
        with suppress(OSError, MemoryError):
            folder.write("summary.json", summary.model_dump_json(indent=2) + "\n")
    if summary.converged:
        folder.remove(CHECKPOINT)
        folder.remove(FAILED_POINT)
    return summary


def _ending(recorder: Recorder, stop: Stop | None) -> dict[str, Any]:
    """The keys of a summary that say how the run ended."""
    steps = max(len(recorder.rows) - 1, 0)
    if stop is None:
        return {"converged": True, "stopped": None, "steps": steps}
    where = f"The run stopped after step {steps}, {recorder.done:.1%} of the way through"
    sentences = [f"{where}, because {stop.reason}.", stop.advice, STEPS_KEPT]
    stopped = " ".join(filter(None, sentences))
    return {"converged": False, "stopped": stopped, "stop_cause": stop.cause, "steps": steps}


def _result(
    experiment: Experiment, recorder: Recorder, seconds: float, stop: Stop | None
) -> Result:
    case, rows, history = experiment.case, recorder.rows, columns_of(recorder.rows)
    if recorder.fields:  # an interrupt may fall between a frame and its row
        recorder.fields.frames[:] = [f for f in recorder.fields.frames if f.step < len(rows)]
    findings = Findings(summary_type(case.test.type)(), {"history": history})
    if len(rows) > 1:
        try:
            findings = experiment.findings(history, recorder.fields)
        except MemoryError as error:
            stop = stop or Stop.of(error)
    summary = findings.summary.model_copy(
        update={
            **_ending(recorder, stop),
            "solve_seconds": seconds,
            "unknowns": recorder.unknowns,
            "engine": experiment.engine_name(recorder.comm.size),
            "supplied": case.soil.supplied,
            "warnings": [*recorder.warnings, *findings.summary.warnings],
        }
    )
    summary = staged(case, summary, findings.tables)
    if stop and stop.cause == "convergence":
        advice = f"{stop.advice} {account(case, summary, findings.tables)}".strip()
        summary = summary.model_copy(update=_ending(recorder, replace(stop, advice=advice)))
    return Result(case, summary, findings.tables, recorder.fields)
