"""The search for the critical surface: a scatter of seeds, then differential evolution.

A surface for which a method fails scores infinity, so it can never be the minimum. The random
numbers are seeded, so a case always gives the same answer.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from constitutive.arrays import Floats
from femvane.slope.case.keys import Method
from femvane.slope.methods.factors import Status, solve
from femvane.slope.methods.families import CircleFamily, Family, PolylineFamily, least_depth
from femvane.slope.methods.section import Section
from femvane.slope.methods.slices import below_crack, cut_slices
from femvane.slope.methods.slip import Slip
from femvane.slope.methods.strength import Model
from femvane.slope.methods.surfaces import Polylines, Surfaces

_CELLS = 30_000
"""The slices handled at once: few enough to stay in the processor's cache."""

_LEAST_ANGLE = np.radians(-1)

_MARGIN, _BASINS = 1.25, 3
"""A seed within this factor of the best result may lie in a deeper basin; so many are explored."""


def find_critical(
    models: Sequence[Model], methods: Sequence[Method]
) -> tuple[dict[Method, Slip], dict[Method, Counter[Status]]]:
    """Each method's lowest surface, if it has one, and how its trial surfaces ended."""
    counts: dict[Method, Counter[Status]] = {method: Counter() for method in methods}
    found: dict[Method, Slip] = {}
    with np.errstate(all="ignore"):
        for model in filter(lambda model: _can_slide(model.section), models):
            for method in methods:
                upper_bound = found[method].factor if method in found else np.inf
                if slip := _search(model, method, counts[method], upper_bound):
                    found[method] = slip
    return {name: replace(slip, tally=counts[name]) for name, slip in found.items()}, counts


def evaluate(model: Model, method: Method, surfaces: Surfaces) -> tuple[Floats, Floats]:
    """The factor of safety and the status of any number of trial surfaces."""
    section = model.section
    columns = section.case.slices + sum(len(line.x) for line in section.boundaries)
    size = max(_CELLS // (columns + len(section.corners)), 1)
    factor, status = np.empty((2, len(surfaces.start)))
    for first in range(0, len(factor), size):
        rows = slice(first, first + size)
        chunk = surfaces.take(rows)
        solution = solve(method, chunk, cut_slices(model, chunk))
        # Polylines can be bent until Spencer's equations have a root whose interslice shear
        # drives the slide, with an F below the exact collapse load. A search would seek it out.
        false_root = (solution.angle < _LEAST_ANGLE) & isinstance(chunk, Polylines)
        factor[rows] = np.where(false_root, np.inf, solution.factor)
        status[rows] = np.where(false_root, Status.NOT_CONVERGED, solution.status)
    return factor, status


@dataclass(frozen=True, eq=False)
class _Objective:
    model: Model
    method: Method
    family: Family
    tally: Counter[Status] = field(default_factory=Counter)

    def __call__(self, rows: Floats) -> Floats:
        section = self.model.section
        surfaces, possible = self.family.build(rows)
        x = np.hstack([np.tile(section.ground.x, (len(rows), 1)), surfaces.edges(12)])
        depth = section.ground(x) - surfaces.elevation(x)
        depth[(x <= surfaces.start) | (x >= surfaces.end)] = 0
        surfaces = below_crack(section, surfaces)
        possible &= depth.min(axis=1) > -1e-9 * section.height
        possible &= depth.max(axis=1) >= least_depth(section)
        possible &= (surfaces.end - surfaces.start)[:, 0] >= least_depth(section)
        factor = np.full(len(rows), np.inf)
        factor[possible], status = evaluate(self.model, self.method, surfaces.take(possible))
        self.tally.update({kind: int((status == kind).sum()) for kind in Status})
        return factor

    def slip(self, row: Floats) -> Slip:
        whole, _ = self.family.build(row[None])
        slip = Slip.on(self.model, self.method, below_crack(self.model.section, whole))
        return replace(slip, outcrop=whole.start.item())


def _can_slide(section: Section) -> bool:
    """False for bare ground that only rises in the direction of sliding."""
    case = section.case
    pushed = case.seismic_coefficient or case.crack or (case.water and case.water.outside_x)
    falls = (np.diff(section.ground.y) < 0).any()
    return bool(falls or pushed or section.surcharges or section.line_loads)


def _search(
    model: Model, method: Method, tally: Counter[Status], upper_bound: float
) -> Slip | None:
    """The lowest surface in one facing, if it is below `upper_bound`."""
    circles = CircleFamily(model.section)
    objective = _Objective(model, method, circles, tally)
    seeds = circles.seeds()
    if model.section.case.circular:
        row = _descend(objective, seeds, upper_bound, population=40, generations=200)
    else:
        polylines = PolylineFamily(model.section)
        seeds = polylines.seeds(seeds[np.argsort(objective(seeds))[:400]])
        objective = replace(objective, family=polylines)
        row = _descend(objective, seeds, upper_bound, population=80, generations=300)
    return None if row is None else objective.slip(row)


def _descend(
    objective: _Objective, seeds: Floats, upper_bound: float, population: int, generations: int
) -> Floats | None:
    """The best row below `upper_bound`, evolved from the best seeds of each promising basin."""
    from scipy.optimize import differential_evolution

    factors, best = objective(seeds), None
    order = np.argsort(factors, kind="stable")[: np.isfinite(factors).sum()]
    seeds, factors = seeds[order], factors[order]
    for _ in range(_BASINS):
        if not len(seeds) or factors[0] > _MARGIN * upper_bound:
            break
        gap = np.abs(seeds[:, :2] - seeds[0, :2]).sum(axis=1) / (seeds[0, 1] - seeds[0, 0])
        near = np.flatnonzero(gap <= max(1.0, np.sort(gap)[:population][-1]))
        evolved = differential_evolution(
            lambda columns: objective(columns.T), objective.family.bounds,
            init=np.resize(seeds[near[:population]], (population, seeds.shape[1])),
            strategy="randtobest1bin", mutation=(0.5, 0.9), recombination=0.9, tol=1e-5,
            maxiter=generations, seed=0, polish=False, vectorized=True, updating="deferred",
        )  # fmt: skip
        if evolved.fun < upper_bound:
            best, upper_bound = evolved.x, evolved.fun
        seeds, factors = np.delete(seeds, near, axis=0), np.delete(factors, near)
    return best
