"""10,000 Bishop circles of 50 slices, compared with pyslope on the same circles.

Run with `python -m verification.benchmarks.slope`. It needs the `benchmark` extra.
"""

import timeit
from typing import Any

import numpy as np

from constitutive.arrays import Floats
from femvane.slope.analysis import models
from femvane.slope.case.case import SlopeCase
from femvane.slope.methods.search import evaluate
from femvane.slope.methods.surfaces import Circles

CIRCLES, SLICES = 10_000, 50
HEIGHT, RUN = 10.0, 20.0
UNIT_WEIGHT, COHESION, FRICTION_ANGLE = 20.0, 3.0, 19.6


def peer_slope() -> Any:
    """The ACADS 1(a) slope in pyslope, which places it in coordinates of its own."""
    from pyslope import Material, Slope

    slope = Slope(height=HEIGHT, angle=None, length=RUN)
    slope.set_materials(Material(UNIT_WEIGHT, FRICTION_ANGLE, COHESION, depth_to_bottom=50))
    slope.update_analysis_options(slices=SLICES)
    return slope


def main() -> None:
    peer = peer_slope()
    (crest, top), (toe, bottom) = peer.get_top_coordinates(), peer.get_bottom_coordinates()
    layer = {
        "unit_weight": f"{UNIT_WEIGHT} kN/m^3",
        "cohesion": f"{COHESION} kPa",
        "friction_angle": f"{FRICTION_ANGLE} deg",
    }
    ground = [[0, top], [crest, top], [toe, bottom], [toe + crest, bottom]]
    case = SlopeCase(length_unit="m", ground=ground, base=0, slices=SLICES, layers=[layer])
    model = models(case, "long_term")[0]
    low, high = [crest - 10, toe - 8, 0.3], [crest - 0.1, toe - 0.1, 0.7]
    entry, exit_, angle = np.random.default_rng(0).uniform(low, high, (CIRCLES, 3)).T[..., None]
    level = model.section.ground
    circles = Circles.spanning(entry, level(entry), exit_, level(exit_), angle)

    def theirs() -> Floats:
        # pyslope's public call repeats this one for each circle, behind a progress bar.
        rows = np.hstack([circles.x, circles.y, circles.radius, entry, exit_, level(exit_)])
        factors = [
            peer._analyse_circular_failure_bishop(x, y, radius, (x0, top), (x1, y1))  # noqa: SLF001
            for x, y, radius, x0, x1, y1 in rows.tolist()
        ]
        return np.array(factors, dtype=float)

    (ours, _), reference = evaluate(model, "bishop", circles), theirs()
    seconds = min(timeit.repeat(lambda: evaluate(model, "bishop", circles), number=1, repeat=3))
    peer_seconds = timeit.timeit(theirs, number=1)
    gap = 100 * np.abs(ours / reference - 1)
    print(f"{CIRCLES} Bishop circles of {SLICES} slices")
    for name, factors, took in (("femvane", ours, seconds), ("pyslope", reference, peer_seconds)):
        solved = np.isfinite(factors).sum()
        print(f"  {name}  {took:7.3f} s, {solved} solved, least F {np.nanmin(factors):.4f}")
    print(f"  pyslope takes {peer_seconds / seconds:.1f} times as long")
    print(f"  factors differ by {np.nanmedian(gap):.3f} % (median), {np.nanmax(gap):.3f} % (most)")


if __name__ == "__main__":
    main()
