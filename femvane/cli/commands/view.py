"""femvane view"""

import sys
from pathlib import Path
from typing import Annotated

import typer

from femvane.cli.common import AsJson

FIELD = (
    "shear_strain, plastic_volume_strain, pore_pressure, p, q, displacement, or effective_stress_ "
    "with rr, tt, zz, rt, tz or rz."
)
CUT = "cutaway, section, slices or slip-surface. Default: cutaway; for a cross-section, section."


def register(app: typer.Typer) -> None:
    app.command()(view)


def view(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The result of a simulation.")],
    field: Annotated[str, typer.Option(metavar="NAME", help=FIELD)] = "shear_strain",
    step: Annotated[
        int | None, typer.Option(metavar="N", help="A step of history.csv. Default: the last.")
    ] = None,
    cut: Annotated[str | None, typer.Option(metavar="KIND", help=CUT)] = None,
    screenshot: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Save a picture, and open no window.")
    ] = None,
    movie: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Save a GIF of the test up to --step.")
    ] = None,
    overwrite: Annotated[
        bool, typer.Option("--overwrite", help="Replace an earlier picture or movie.")
    ] = False,
    as_json: AsJson = False,
) -> None:
    """Show the fields of a simulation, or save them as a picture or a movie."""
    from femvane.simulation.result import load_result

    shown = load_result(folder).show(field, step, screenshot, movie, cut=cut, overwrite=overwrite)
    if as_json:
        print(shown.model_dump_json(indent=2))
    else:
        extremes = f"{shown.minimum:.4g} to {shown.maximum:.4g}"
        print(f"{shown.label} at step {shown.step}: {extremes} on the cut")
    for saved in filter(None, (screenshot, movie)):
        print(f"Saved {saved}.", file=sys.stderr)
