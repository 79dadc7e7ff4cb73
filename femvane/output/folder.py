"""Result folders: claimed without destroying anything, and written a whole file at a time."""

import csv
import io
import itertools
import os
import re
import shutil
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from femvane.common.errors import InputError
from femvane.common.files import unwritable, write_whole

MANIFEST = ".femvane"
"""Lists what femvane wrote in a folder, so that overwriting spares the user's own files."""


@dataclass(frozen=True)
class ResultFolder:
    """A folder that femvane may write in."""

    path: Path

    @classmethod
    def claim(cls, path: Path, overwrite: bool = False) -> Self:
        """Make the folder, or take it if it is empty. `overwrite` clears an earlier result."""
        check_free(path, overwrite)
        try:
            path.mkdir(parents=True, exist_ok=True)
            folder = cls(path)
            for entry in path.iterdir():
                if entry.name in folder.written():
                    _remove(entry)
            (path / MANIFEST).write_text("", encoding="utf-8")
        except OSError as error:
            raise unwritable(path, error.strerror) from None
        return folder

    @classmethod
    def fresh(cls, name: str) -> Self:
        """A new folder `results/name`, numbered if that is taken."""
        stem = re.sub(r"[^\w.-]+", "-", name).strip(".-") or "result"
        for number in itertools.count(1):
            path = Path("results", stem if number == 1 else f"{stem}-{number}")
            try:
                path.parent.mkdir(exist_ok=True)
                if _created(path):
                    break
            except OSError as error:
                raise unwritable(path, error.strerror) from None
        return cls.claim(path)

    def file(self, name: str) -> Path:
        """The path at which to write `name`, which may lie in a subfolder."""
        top = Path(name).parts[0]
        if top not in self.written():
            with (self.path / MANIFEST).open("a", encoding="utf-8") as manifest:
                manifest.write(top + "\n")
        path = self.path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        return path

    def write(self, name: str, content: str | bytes) -> None:
        """Write a file so that a reader, or a kill, never meets half of it."""
        write_whole(self.file(name), content.encode() if isinstance(content, str) else content)

    def written(self) -> list[str]:
        manifest = self.path / MANIFEST
        return manifest.read_text(encoding="utf-8").splitlines() if manifest.exists() else []


def check_free(path: Path, overwrite: bool) -> None:
    """Refuse a path that is unwritable, or holds anything but (with `overwrite`) a result."""
    nearest = next(place for place in (path, *path.absolute().parents) if place.exists())
    if nearest != path and not nearest.is_dir():
        raise unwritable(path, f"{nearest.name} is not a folder")
    if nearest.is_dir() and not os.access(nearest, os.W_OK):
        raise unwritable(path, "permission is denied")
    if not path.exists() or (path.is_dir() and not any(path.iterdir())):
        return
    if not (path / MANIFEST).is_file():
        raise InputError(f"{path} exists and is not a femvane result. Choose another --out.")
    if not overwrite:
        raise InputError(f"{path} holds an earlier result. Choose another --out, or --overwrite.")


def _created(path: Path) -> bool:
    try:
        path.mkdir()
    except FileExistsError:
        return False
    return True


def _remove(entry: Path) -> None:
    if entry.is_dir() and not entry.is_symlink():
        shutil.rmtree(entry)
    else:
        entry.unlink()


def csv_lines(rows: Iterable[Iterable[object]]) -> str:
    """Rows as CSV in which no text can run as a spreadsheet formula."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(_inert, row) for row in rows)
    return text.getvalue()


def csv_table(columns: Mapping[str, Iterable[object]]) -> str:
    """Columns as CSV under a header row."""
    return csv_lines([list(columns), *zip(*columns.values(), strict=True)])


def _inert(cell: object) -> object:
    risky = isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@"))
    return f"'{cell}" if risky else cell
