"""`femvane slope`: the factor of safety of a slope."""

from pathlib import Path
from typing import Annotated

import typer

from femvane.cli.common import AsJson, FigureFormat, Out, Overwrite, deliver, parse_assignments


def register(app: typer.Typer) -> None:
    app.command()(slope)


def slope(
    case: Annotated[
        str, typer.Argument(metavar="CASE", help="A slope case file, or a built-in example's name.")
    ],
    overrides: Annotated[
        list[str] | None,
        typer.Option(
            "--set", metavar="KEY=VALUE", help='Change a key, as layers.1.cohesion="5 kPa".'
        ),
    ] = None,
    out: Out = None,
    overwrite: Overwrite = False,
    figure_format: FigureFormat = None,
    as_json: AsJson = False,
) -> None:
    """Find a slope's factor of safety by the methods of slices."""
    from femvane.slope.analysis import analyse_slope

    changes = parse_assignments(overrides)
    deliver(
        lambda: analyse_slope(case, changes),
        Path(case).stem,
        out,
        overwrite,
        as_json,
        figure_format,
    )
