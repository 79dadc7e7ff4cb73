"""Cutting sliding masses into slices, and the forces on each. Units are m, kPa and kN/m."""

from dataclasses import dataclass, replace

import numpy as np

from constitutive.arrays import Flags, Floats
from femvane.slope.methods.section import Section
from femvane.slope.methods.strength import Model
from femvane.slope.methods.surfaces import Batch, Surfaces


@dataclass(frozen=True, eq=False)
class Slices(Batch):
    """A row for each surface and a column for each slice. Rows are padded with empty slices.

    A base is a chord with its middle at (x, y), inclined at a, which is positive where it falls in
    the direction of sliding. `vertical` (downward) and `horizontal` (with the slide) are all the
    loads, and `moment` is theirs about (x, y), anticlockwise. `buoyancy` is the hydrostatic
    pressure of the outside water that has been taken out of the loads and of `pore_pressure`.
    """

    edge_x: Floats
    edge_y: Floats
    x: Floats
    y: Floats
    width: Floats
    length: Floats
    sine: Floats
    cosine: Floats
    height: Floats
    layer: Floats
    weight: Floats
    vertical: Floats
    horizontal: Floats
    moment: Floats
    cohesion: Floats
    friction: Floats
    pore_pressure: Floats
    buoyancy: Floats
    floating: Flags


def below_crack[S: Surfaces](section: Section, surfaces: S) -> S:
    """The surfaces from the foot of the crack onward. One that is too shallow is left empty."""
    if not section.crack_depth:
        return surfaces
    x = surfaces.crossings(section.ground.lowered(section.crack_depth))
    inside = (x > surfaces.start) & (x < surfaces.end)
    start = np.where(inside, x, surfaces.end).min(axis=1, keepdims=True)
    return replace(surfaces, start=start)


def cut_slices(model: Model, surfaces: Surfaces) -> Slices:
    """Slice the masses between `start` and `end`; a crack, if there is one, stands at `start`."""
    section = model.section
    edge_x = _edges(section, surfaces)
    edge_y = surfaces.elevation(edge_x)
    x, y = (edge_x[:, 1:] + edge_x[:, :-1]) / 2, (edge_y[:, 1:] + edge_y[:, :-1]) / 2
    width, fall = np.diff(edge_x), -np.diff(edge_y)
    real = width > 1e-9 * section.height
    width, fall = width * real, fall * real
    length = np.sqrt(width**2 + fall**2)
    sine, cosine = fall / (length + ~real), (width + ~real) / (length + ~real)

    layer = section.now.layer_at(x, y)
    cohesion, friction, pressure = model.on_base(x, y, sine, layer)
    weight = section.now.overburden(x, y) * width
    none = np.zeros(x.shape)
    slices = Slices(
        edge_x, edge_y, x, y, width, length, sine, cosine, section.ground(x) - y, layer, weight,
        weight + section.surcharge_at(x) * width, none.copy(), none.copy(),
        cohesion * real, friction * real, pressure, none, np.zeros(x.shape, dtype=bool),
    )  # fmt: skip
    _add_water(section, slices)
    _add_loads(section, slices)
    _limit_pore_pressure(slices)
    return slices


def _edges(section: Section, surfaces: Surfaces) -> Floats:
    """The even divisions, with a further break at every corner and every boundary crossed."""
    corners = np.broadcast_to(section.corners, (len(surfaces.start), len(section.corners)))
    breaks = np.hstack([corners, *map(surfaces.crossings, section.boundaries)])
    inside = (breaks > surfaces.start) & (breaks < surfaces.end)
    breaks = np.sort(np.where(inside, breaks, surfaces.end))[:, : inside.sum(axis=1).max()]
    edges = np.hstack([surfaces.edges(section.case.slices), breaks])
    edges = np.clip(edges, surfaces.start, surfaces.end)
    return np.asarray(np.sort(edges))


def _add_water(section: Section, slices: Slices) -> None:
    """The pond's pressure on the ground and the thrust of the water in the crack.

    Where the toe is under the pond, its hydrostatic pressure, which balances itself, is taken
    from every force. That leaves the buoyant weight and the excess pore pressure.
    """
    pond, gamma = section.now.pond, section.now.water_weight
    head_x, foot = slices.edge_x[:, :1], slices.edge_y[:, :1]
    crack_level = reference = np.full(foot.shape, section.base)
    if pond:
        reference = np.where(pond.covers(slices.edge_x[:, -1:]), pond.level, section.base)
        crack_level = np.where(pond.covers(head_x), pond.level, section.base)
        top = slices.y + slices.height
        surface = gamma * (pond.depth(slices.x, top) - np.maximum(reference - top, 0))
        slices.buoyancy[:] = gamma * np.maximum(reference - slices.y, 0)
        slices.pore_pressure[:] -= slices.buoyancy
        slices.vertical[:] += slices.width * gamma * pond.depth(slices.x, top)
        slices.vertical[:] -= slices.width * slices.buoyancy
        rise = np.diff(section.ground(slices.edge_x))
        slices.horizontal[:] += surface * rise
        # The second term lowers the thrust to the centre of pressure, which matters on a wall.
        slices.moment[:] -= surface * rise * slices.height - np.sign(surface) * gamma * rise**3 / 12
    if section.case.crack:
        mouth = section.ground(head_x)
        first = np.arange(slices.x.shape[1]) == (slices.width > 0).argmax(axis=1, keepdims=True)
        if section.case.crack.full:
            crack_level = np.maximum(crack_level, mouth)
        for level, sign in ((crack_level, 1), (reference, -1)):
            head, wet = np.maximum(level - foot, 0), np.clip(level - foot, 0, mouth - foot)
            thrust = sign * gamma * wet * (head - wet / 2)
            moment = sign * gamma * wet**2 * (head / 2 - wet / 3)
            slices.horizontal[:] += first * thrust
            slices.moment[:] -= first * (moment + thrust * (foot - slices.y))


def _add_loads(section: Section, slices: Slices) -> None:
    if seismic := section.case.seismic_coefficient:
        slices.horizontal[:] += seismic * slices.weight
        slices.moment[:] -= seismic * slices.width * section.now.overburden(slices.x, slices.y, 2)
    for x, vertical, horizontal in section.line_loads:
        under = (slices.edge_x[:, :-1] <= x) & (x <= slices.edge_x[:, 1:]) & (slices.width > 0)
        fraction = under / np.maximum(under.sum(axis=1, keepdims=True), 1)
        slices.vertical[:] += fraction * vertical
        slices.horizontal[:] += fraction * horizontal
        arm = section.ground(x) - slices.y
        slices.moment[:] += fraction * (vertical * (slices.x - x) - horizontal * arm)


def _limit_pore_pressure(slices: Slices) -> None:
    """Keep u within the vertical stress, since friction cannot be negative."""
    stress = slices.vertical / np.maximum(slices.width, 1e-300) * (slices.width > 0)
    frictional = slices.friction > 0
    slices.floating[:] = frictional & (slices.pore_pressure > stress + 1e-6)
    np.copyto(slices.pore_pressure, stress, where=frictional & (slices.pore_pressure > stress))
