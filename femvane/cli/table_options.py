"""The flags of the table reader, for every command that reads tables."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated

import typer

from femvane.errors import InputError

if TYPE_CHECKING:
    from femvane.io.tables.options import TableOptions

Sheet = Annotated[
    str | None, typer.Option("--sheet", metavar="NAME", help="The sheet of a workbook to read.")
]
Stage = Annotated[
    str | None, typer.Option("--stage", metavar="NAME", help="The stage of a logged test to read.")
]
Columns = Annotated[
    list[str] | None,
    typer.Option(
        "--column",
        metavar="QUANTITY=HEADING",
        help='The heading or number of a column, as deviator="Ch 3". Nothing after = omits it.',
    ),
]
Units = Annotated[
    list[str] | None,
    typer.Option(
        "--unit",
        metavar="QUANTITY=UNIT",
        help="The unit of a column, as torque=Nm, or of all of a kind without one, as stress=kPa.",
    ),
]
Decimal = Annotated[
    str | None,
    typer.Option("--decimal", metavar="point|comma", help="The decimal mark, if it is in doubt."),
]
Encoding = Annotated[
    str | None,
    typer.Option("--encoding", metavar="NAME", help="The text encoding, if it is misjudged."),
]


def table_options(
    sheet: str | None,
    stage: str | None,
    columns: list[str] | None,
    units: list[str] | None,
    decimal: str | None,
    encoding: str | None,
) -> TableOptions:
    """The flags as the reader takes them."""
    from femvane.io.tables.options import TableOptions

    return TableOptions(
        sheet=sheet,
        stage=stage,
        columns=_pairs(columns, "--column", "HEADING"),
        units=_pairs(units, "--unit", "UNIT"),
        decimal=decimal,
        encoding=encoding,
    )


def _pairs(assignments: list[str] | None, flag: str, value: str) -> dict[str, str]:
    """Unlike those of --set, these values stay text: a heading may look like a number or a date."""
    parts = [assignment.partition("=") for assignment in assignments or []]
    for key, equals, rest in parts:
        if not equals or not key.strip():
            raise InputError(f"{flag} {key}{equals}{rest}: write it as QUANTITY={value}.")
    return {key.strip(): rest.strip() for key, _, rest in parts}
