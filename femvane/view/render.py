"""A scene as a window, a still picture or a movie."""

import io
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import pyvista as pv
from PIL import Image

from femvane.view.opengl import chosen_window
from femvane.view.scene import Scene

STILL, MOVIE = (1000, 1000), (640, 640)
_FRAMES_A_SECOND = 10
_LAST_FRAME_MS = 1500


def window(scene: Scene) -> None:
    """Show the last frame until the user closes it."""
    with _plotter((800, 800), off_screen=None) as plotter:
        scene.draw(plotter, -1)
        plotter.show(title="femvane")


def still(scene: Scene, suffix: str) -> bytes:
    """The last frame, as the bytes of a file with this suffix."""
    buffer = io.BytesIO()
    with _plotter(_doubled(STILL)) as plotter:
        _picture(plotter, scene, -1).save(buffer, Image.registered_extensions()[suffix], quality=92)
    return buffer.getvalue()


def movie(scene: Scene, suffix: str) -> bytes:
    """Every frame. Anything but a GIF needs imageio-ffmpeg."""
    with _plotter(_doubled(MOVIE)) as plotter:
        pictures = [_picture(plotter, scene, index) for index in range(len(scene.rows))]
    return _gif(pictures) if suffix == ".gif" else _video(pictures, suffix)


@contextmanager
def _plotter(size: tuple[int, int], off_screen: bool | None = True) -> Iterator[Any]:
    with chosen_window():
        plotter = pv.Plotter(off_screen=off_screen, window_size=list(size))
        try:
            plotter.set_background("white")
            if off_screen:
                plotter.disable_anti_aliasing()
            yield plotter
        finally:
            if off_screen:
                plotter.close()


def _doubled(size: tuple[int, int]) -> tuple[int, int]:
    """Drawn large and then halved, edges are smooth on every renderer."""
    return 2 * size[0], 2 * size[1]


def _picture(plotter: Any, scene: Scene, index: int) -> Image.Image:
    scene.draw(plotter, index)
    plotter.render()
    return Image.fromarray(plotter.screenshot(transparent_background=False)).reduce(2)


def _gif(pictures: list[Image.Image]) -> bytes:
    buffer = io.BytesIO()
    first, *rest = (picture.quantize(256, Image.Quantize.MAXCOVERAGE) for picture in pictures)
    durations = [1000 // _FRAMES_A_SECOND] * len(rest) + [_LAST_FRAME_MS]
    first.save(
        buffer,
        "GIF",
        save_all=True,
        append_images=rest,
        duration=durations if rest else _LAST_FRAME_MS,
        loop=0,
    )
    return buffer.getvalue()


def _video(pictures: list[Image.Image], suffix: str) -> bytes:
    import importlib

    ffmpeg = importlib.import_module("imageio_ffmpeg")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"movie{suffix}")
        writer = ffmpeg.write_frames(str(path), MOVIE, fps=_FRAMES_A_SECOND, quality=8)
        writer.send(None)
        for picture in pictures:
            writer.send(np.ascontiguousarray(picture))
        writer.close()
        return path.read_bytes()
