"""What `Result.show` does: check the request, and only then draw and write."""

import importlib.util
import itertools
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from femvane.common.errors import InputError, suggest
from femvane.common.files import check_new, unwritable, write_whole
from femvane.output.fields import Fields, Frame, Layout
from femvane.output.folder import MANIFEST, ResultFolder
from femvane.output.history import Columns
from femvane.output.outcome import Summary
from femvane.view import opengl
from femvane.view.quantities import quantity

CUTS = ("cutaway", "section", "slices", "slip-surface")
STILLS = (".png", ".jpg", ".jpeg", ".tif", ".tiff")
VIDEOS = (".mp4", ".mov", ".mkv")
MOST_FRAMES = 40


class ViewSummary(Summary):
    """What was drawn. `minimum` and `maximum` are those on the cut, in the unit of `label`."""

    kind: str = "view"
    field: str
    label: str
    cut: str
    step: int
    time_s: float
    minimum: float
    maximum: float
    screenshot: str | None
    movie: str | None


@dataclass(frozen=True)
class Request:
    """The arguments of `Result.show`."""

    field: str
    step: int | None
    screenshot: Path | None
    movie: Path | None
    cut: str | None
    overwrite: bool


def show(fields: Fields, history: Columns, folder: Path | None, request: Request) -> ViewSummary:
    """Write the files asked for, or else open a window, or failing that save a PNG in `folder`."""
    painted, last = quantity(request.field), frame_at(fields, request.step)
    kind, screenshot, warnings = _cut(fields.layout, request.cut), request.screenshot, []
    _check_files(request)
    opengl.require()
    from femvane.view import render
    from femvane.view.scene import Scene

    scene = Scene(fields, history, [last], painted, kind)
    if screenshot:
        _save(screenshot, render.still(scene, screenshot.suffix.lower()))
    if request.movie:
        reel = Scene(fields, history, _frames_up_to(fields, last), painted, kind)
        _save(request.movie, render.movie(reel, request.movie.suffix.lower()))
    if not (screenshot or request.movie):
        if opengl.has_display():
            render.window(scene)
        else:
            stem = f"{request.field}-{kind}-step-{last.step}"
            screenshot = _keep(folder or Path(), stem, render.still(scene, ".png"))
            warnings.append(f"There is no display, so the picture is saved as {screenshot}.")
    minimum, maximum = scene.extremes()
    return ViewSummary(
        field=request.field,
        label=painted.label,
        cut=kind,
        step=last.step,
        time_s=last.time,
        minimum=minimum,
        maximum=maximum,
        screenshot=str(screenshot) if screenshot else None,
        movie=str(request.movie) if request.movie else None,
        warnings=warnings,
    )


def frame_at(fields: Fields, step: int | None) -> Frame:
    """The frame of a step of the history; by default the last."""
    if step is None:
        return fields.frames[-1]
    if isinstance(step, bool) or not isinstance(step, int | np.integer):
        raise InputError(f"step: must be a whole number from history.csv, not {step!r}.")
    nearest = min(fields.frames, key=lambda frame: abs(frame.step - int(step)))
    if nearest.step != step:
        raise InputError(
            f"step: there are no fields for step {step}. Did you mean {nearest.step}? "
            f"Leave it out for the last, which is {fields.frames[-1].step}."
        )
    return nearest


def _frames_up_to(fields: Fields, last: Frame) -> list[Frame]:
    frames = [frame for frame in fields.frames if frame.step <= last.step]
    chosen = np.linspace(0, len(frames) - 1, min(len(frames), MOST_FRAMES)).round()
    return [frames[int(index)] for index in chosen]


def _cut(layout: Layout, name: str | None) -> str:
    if name is None:
        return "section" if layout.geometry == "cross-section" else "cutaway"
    if name not in CUTS:
        raise InputError(f"cut: there is no {name!r}. {suggest(str(name), CUTS)}")
    if name == "slip-surface" and layout.vane is None:
        raise InputError("cut: only a vane has a slip-surface. Choose cutaway, section or slices.")
    return name


def _check_files(request: Request) -> None:
    for key, path, suffixes in (
        ("screenshot", request.screenshot, STILLS),
        ("movie", request.movie, (".gif", *VIDEOS)),
    ):
        if path is None:
            continue
        if path.is_dir() or path.suffix.lower() not in suffixes:
            raise InputError(
                f"{key}: {path} must be a file that ends in one of {', '.join(suffixes)}."
            )
        if path.suffix.lower() in VIDEOS and not importlib.util.find_spec("imageio_ffmpeg"):
            raise InputError(
                f"{key}: {path} needs the package imageio-ffmpeg. Install it, or ask for a .gif."
            )
        check_new(path, request.overwrite)


def _save(path: Path, content: bytes) -> None:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        write_whole(path, content)
    except OSError as error:
        raise unwritable(path, error.strerror) from None


def _keep(folder: Path, stem: str, content: bytes) -> Path:
    """Save under the first free name. In a result, it goes when that result is overwritten."""
    names = (f"{stem}.png" if n == 1 else f"{stem}-{n}.png" for n in itertools.count(1))
    path = next(folder / name for name in names if not (folder / name).exists())
    _save(path, content)
    if (folder / MANIFEST).exists():
        ResultFolder(folder).file(path.name)
    return path
