"""femvane simulate"""

import signal
import sys
from pathlib import Path
from typing import Annotated

import typer

from femvane.cli.common import (
    AsJson,
    CaseName,
    Out,
    Overrides,
    Overwrite,
    Ranks,
    announce,
    parse_assignments,
    progress_bar,
)
from femvane.common.errors import InputError


def register(app: typer.Typer) -> None:
    app.command()(simulate)


def simulate(
    case: CaseName,
    out: Out = None,
    assignments: Overrides = None,
    overwrite: Overwrite = False,
    resume: Annotated[
        bool, typer.Option("--resume", help="Go on from the last accepted step in --out.")
    ] = False,
    ranks: Ranks = 1,
    figures: Annotated[bool, typer.Option(help="Draw the PNG figures.")] = True,
    as_json: AsJson = False,
) -> None:
    """Run a case file, or a built-in example by name."""
    from femvane.case.case import load_case
    from femvane.common import parallel
    from femvane.experiments.kinds import prepare
    from femvane.output.folder import ResultFolder
    from femvane.simulation.run import open_folder, run

    loaded = load_case(case, parse_assignments(assignments))
    if resume and out is None:
        out = _folder_of(Path(case))
    if ranks > 1 and not parallel.is_launched():
        parallel.relaunch(ranks)
    experiment, comm = prepare(loaded), parallel.communicator()
    folder = parallel.on_root(
        comm,
        lambda: (
            open_folder(out, loaded, overwrite, resume)
            if out
            else ResultFolder.fresh(Path(case).stem)
        ),
    )
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with progress_bar(f"Solving {Path(case).stem}") as progress:
        result = run(experiment, comm, folder, resume, progress, figures)
    if comm.rank == 0:
        if result.summary.stopped:
            print(f"error: {result.summary.stopped}", file=sys.stderr)
        announce(result, folder.path, as_json)


def _folder_of(case: Path) -> Path:
    """The result folder that the case itself names."""
    for folder in (case, case.parent):
        if (folder / "summary.json").is_file():
            return folder
    raise InputError("--resume needs the run's folder. Give it as --out, or in place of the case.")
