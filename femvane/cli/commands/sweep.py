"""femvane sweep"""

from pathlib import Path
from typing import Annotated

import typer

from femvane.cli.common import (
    AsJson,
    CaseName,
    Overrides,
    Ranks,
    announce,
    parse_assignments,
    progress_bar,
)


def register(app: typer.Typer) -> None:
    app.command()(sweep)


def sweep(
    case: CaseName,
    over: Annotated[
        list[str] | None,
        typer.Option(metavar="KEY=A,B,…", help="A key and its values. Repeat it for a grid."),
    ] = None,
    assignments: Overrides = None,
    jobs: Annotated[
        int | None, typer.Option(help="Cases to run at once. Default: one a core.")
    ] = None,
    ranks: Ranks = 1,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Result folder. Default: this grid's own in ./results."),
    ] = None,
    overwrite: Annotated[
        bool, typer.Option("--overwrite", help="Discard what is done, and run every case again.")
    ] = False,
    as_json: AsJson = False,
) -> None:
    """Run a case for every combination of some keys' values. A rerun does only what is left."""
    from femvane.common import parallel
    from femvane.sweeps.grid import grid_points, parse_over
    from femvane.sweeps.sweep import run_grid, usual_folder

    points = grid_points(case, parse_over(over or []), parse_assignments(assignments))
    if ranks > 1 and not parallel.is_launched():
        parallel.relaunch(ranks)
    out = out or usual_folder(Path(case).stem, points)
    with progress_bar(f"Sweeping {Path(case).stem}") as progress:
        result = run_grid(points, out, overwrite, jobs, progress)
    if parallel.is_root():
        announce(result, out, as_json)
