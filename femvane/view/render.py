"""A scene as a still picture or a movie."""

import io
import tempfile
from collections.abc import Iterable
from pathlib import Path

import numpy as np
import pyvista as pv
from PIL import Image

from femvane.view.opengl import chosen_window
from femvane.view.painter import Painter
from femvane.view.scene import Scene

STILL, MOVIE = (1000, 1000), (640, 640)
_FRAMES_A_SECOND = 10
_LAST_FRAME_MS = 1500


def still(scene: Scene, suffix: str, mesh: bool) -> bytes:
    """The last frame, as the bytes of a file with this suffix."""
    buffer = io.BytesIO()
    (picture,) = _pictures(scene, [-1], STILL, mesh)
    picture.save(buffer, Image.registered_extensions()[suffix], quality=92)
    return buffer.getvalue()


def movie(scene: Scene, suffix: str, mesh: bool) -> bytes:
    """Every frame. Anything but a GIF needs imageio-ffmpeg."""
    pictures = _pictures(scene, range(len(scene.steps)), MOVIE, mesh)
    return _gif(pictures) if suffix == ".gif" else _video(pictures, suffix)


def _pictures(
    scene: Scene, indices: Iterable[int], size: tuple[int, int], mesh: bool
) -> list[Image.Image]:
    """Drawn large and then halved, edges are smooth on every renderer."""
    with chosen_window():
        plotter = pv.Plotter(off_screen=True, window_size=[2 * size[0], 2 * size[1]])
        try:
            plotter.set_background("white")
            plotter.disable_anti_aliasing()
            painter, pictures = Painter(plotter), []
            painter.aim(scene)
            for index in indices:
                painter.draw(scene, index, mesh)
                plotter.render()
                pixels = plotter.screenshot(transparent_background=False)
                pictures.append(Image.fromarray(pixels).reduce(2))
            return pictures
        finally:
            plotter.close()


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
