"""Single files that users name: those to read, and those to write without harming another."""

from collections.abc import Sequence
from pathlib import Path

from femvane.common.errors import InputError

type Files = str | Path | Sequence[str | Path]


def paths(files: Files) -> list[Path]:
    """One file or several, as a list that is not empty."""
    listed = [Path(file) for file in ([files] if isinstance(files, str | Path) else files)]
    if not listed:
        raise InputError("Give at least one file of readings.")
    return listed


def check_new(path: Path, overwrite: bool) -> None:
    """Refuse to replace a file without `overwrite`."""
    if path.exists() and not overwrite:
        raise InputError(f"{path} exists. Choose another name, or --overwrite.")


def write_whole(path: Path, content: bytes) -> None:
    """Write by way of a draft, so that a reader, or a kill, never meets half of the file."""
    draft = path.with_name(f".{path.name}.part")
    draft.write_bytes(content)
    draft.replace(path)


def unwritable(path: Path, reason: str | None) -> InputError:
    """The error for a file or folder that cannot be written."""
    return InputError(f"{path} cannot be written: {reason}. Choose another place.")
