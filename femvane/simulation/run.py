"""Run a case: experiment in, result out."""

import time
from pathlib import Path
from typing import Any

from threadpoolctl import threadpool_limits

from femvane.case.apparatus.base import Apparatus
from femvane.case.case import Case, load_case
from femvane.case.initial import InitialState
from femvane.case.options import MeshOptions, SolverOptions
from femvane.case.soils.base import Soil
from femvane.common.errors import ConvergenceError, InputError
from femvane.common.parallel import all_or_none, communicator, on_root
from femvane.experiments.base import Experiment, Findings
from femvane.experiments.kinds import prepare, summary_type
from femvane.output.folder import ResultFolder
from femvane.output.history import columns_of
from femvane.output.outcome import Progress
from femvane.simulation.recorder import Recorder
from femvane.simulation.result import Result, load_result

STEPS_KEPT = "The figures are those of the steps up to there, which are all kept."


class StoppedError(ConvergenceError):
    """A simulation stopped short. `result` holds every step that it had accepted."""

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
    progress: Progress | None = None,
) -> Result:
    """Simulate a test on a soil, or a whole case: a Case, a file, or an example's name.

    With `out`, each step is saved as it is accepted, and `resume` goes on from the last one.
    `progress` is called with the fraction done and a remark. Under mpiexec, call this on all ranks.
    Raises InputError before solving, and StoppedError if the run does not reach its end.
    """
    base = load_case(test) if isinstance(test, str | Path) else test
    parts = dict(base) if isinstance(base, Case) else {"test": base}
    given = {"soil": soil, "initial": initial, "mesh": mesh, "solver": solver}
    case = Case(**parts | {name: part for name, part in given.items() if part is not None})
    if resume and out is None:
        raise InputError("resume: needs out, the folder of the run to go on with.")
    experiment, comm, folder = prepare(case), communicator(), None
    if out is not None:
        folder = on_root(comm, lambda: open_folder(Path(out), case, overwrite, resume))
    return finished(run(experiment, comm, folder, resume, progress))


def finished(result: Result) -> Result:
    """The result of a run that reached its end. One that did not is raised as what stopped it."""
    if result.summary.stop_cause == "interrupt":
        raise KeyboardInterrupt
    if not result.summary.converged:
        raise StoppedError(result)
    return result


def open_folder(path: Path, case: Case, overwrite: bool, resume: bool) -> ResultFolder:
    """A new result folder, or with `resume` one that holds a run of this same case."""
    if not (resume and (path / "case.toml").is_file()):
        return ResultFolder.claim(path, overwrite)
    if load_case(path / "case.toml").to_table() != case.to_table():
        raise InputError(f"{path} holds a run of another case. Resume it by its own case.toml.")
    return ResultFolder(path)


def run(
    experiment: Experiment,
    comm: Any,
    folder: ResultFolder | None = None,
    resume: bool = False,
    progress: Progress | None = None,
    figures: bool = True,
) -> Result:
    """Run to the end or until stopped, save what there is, and return it either way."""
    if resume and folder and on_root(comm, lambda: _is_complete(folder.path)):
        return load_result(folder.path)
    recorder = Recorder(comm, folder, experiment.empty_fields())
    checkpoint = recorder.resume(experiment) if resume else None
    comm.Barrier()  # no rank may still be reading when rank 0 begins to write
    # BLAS threads only spin on matrices this small; ranks are the way to use more cores.
    with all_or_none(comm), threadpool_limits(1):
        recorder.begin(experiment)
        began, done, reason = time.perf_counter(), 0.0, None
        try:
            for reading in experiment.readings(comm, recorder.rows, checkpoint):
                recorder.add(reading)
                done = reading.done
                if progress:
                    progress(done, f"step {len(recorder.rows) - 1}")
        except ConvergenceError as error:
            reason = ("convergence", str(error))
        except KeyboardInterrupt:
            if comm.size > 1:
                raise
            reason = ("interrupt", "it was interrupted")
        result = _result(experiment, recorder, time.perf_counter() - began, done, reason)
        if recorder.target:
            result.write(recorder.target, figures)
        if reason is None:
            recorder.finish()
    return result


def _is_complete(path: Path) -> bool:
    return (path / "report.html").exists() and load_result(path).summary.converged


def _result(
    experiment: Experiment,
    recorder: Recorder,
    seconds: float,
    done: float,
    reason: tuple[str, str] | None,
) -> Result:
    case, rows, history = experiment.case, recorder.rows, columns_of(recorder.rows)
    if recorder.fields:  # an interrupt may fall between a frame and its row
        recorder.fields.frames[:] = [f for f in recorder.fields.frames if f.step < len(rows)]
    findings = Findings(summary_type(case.test.type)(), {"history": history})
    if len(rows) > 1:
        findings = experiment.findings(history, recorder.fields)
    steps, stopped = max(len(rows) - 1, 0), None
    if reason:
        stopped = (
            f"The run stopped after step {steps}, {done:.1%} of the way through, "
            f"because {reason[1]}. {STEPS_KEPT}"
        )
    summary = findings.summary.model_copy(
        update={
            "converged": reason is None,
            "stopped": stopped,
            "stop_cause": reason and reason[0],
            "steps": steps,
            "solve_seconds": seconds,
            "unknowns": recorder.unknowns,
            "supplied": case.soil.supplied,
            "warnings": [*recorder.warnings, *findings.summary.warnings],
        }
    )
    return Result(case, summary, findings.tables, recorder.fields)
