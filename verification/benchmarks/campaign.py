"""Seeded random valid cases across soils, OCR, tests, drainage and rates, with no setting touched.

    python -m verification.benchmarks.campaign [COUNT [FIRST_SEED]]

Each must converge, or stop cleanly. The exit code is 1 if fewer than 99 % converge.
"""

import json
import random
import sys
import time
from typing import Any

from constitutive.paths import PATHS
from femvane.case.case import Case
from femvane.simulation.run import StoppedError, simulate

type Table = dict[str, Any]


def _spread(draw: random.Random, low: float, high: float) -> float:
    """Uniform in the logarithm."""
    return float(f"{low * (high / low) ** draw.random():.3g}")


def _soil(draw: random.Random) -> Table:
    soil: Table = {
        "model": draw.choice(["sekiguchi-ohta"] * 4 + ["modified-cam-clay"]),
        "plasticity_index": round(draw.uniform(10, 80)),
        "permeability": f"{_spread(draw, 1e-11, 1e-6)} m/s",
    }
    if soil["model"] == "sekiguchi-ohta" and draw.random() < 0.4:
        soil |= {"creep_index": "auto", "reference_time": f"{_spread(draw, 10, 1e5)} s"}
    return soil


def _element(draw: random.Random, stress: float) -> Table:
    return {
        "type": "element",
        "path": draw.choice(list(PATHS)),
        "drainage": draw.choice(["undrained", "drained"]),
        "strain_rate": f"{_spread(draw, 1e-6, 1e-3)} 1/s",
    }


def _vane(draw: random.Random, stress: float) -> Table:
    diameter = _spread(draw, 10, 100)
    return {
        "type": "vane",
        "geometry": draw.choices(["axisymmetric", "cross-section", "3d"], [14, 5, 1])[0],
        "diameter": f"{diameter} mm",
        "height": f"{diameter * _spread(draw, 0.5, 4):.3g} mm",
        "blades": draw.randint(2, 8),
        "rotation": f"{draw.randint(5, 15)} deg",
        "rate": f"{_spread(draw, 0.01, 1)} deg/s",
        "drainage": draw.choice(["undrained", "undrained", "drained", "coupled"]),
    }


def _triaxial(draw: random.Random, stress: float) -> Table:
    test: Table = {
        "type": "triaxial",
        "diameter": "50 mm",
        "height": f"{draw.randint(50, 125)} mm",
        "ends": draw.choice(["smooth", "rough", "rough", _spread(draw, 0.01, 0.6)]),
        "axial_strain": round(draw.choice([1, 1, -0.6]) * draw.uniform(0.05, 0.2), 3),
        "strain_rate": f"{_spread(draw, 0.005, 1)} %/min",
        "drainage": draw.choice(["undrained", "drained", "coupled"]),
        "drains": draw.choice(["ends", "side", "all", "none"]),
        "finite_strain": draw.random() < 0.7,
    }
    if draw.random() < 0.3:
        test["consolidation"] = {
            "path": draw.choice(["k0", "isotropic", 0.8]),
            "vertical_stress": f"{stress * _spread(draw, 1.2, 4):.4g} kPa",
            "ocr": draw.choice([1, 1, 2]),
        }
    return test


def _oedometer(draw: random.Random, stress: float) -> Table:
    loads = [stress * 2**power for power in draw.choice([(1,), (1, 2), (1, 2, 0), (2, 1, 3)])]
    return {
        "type": "oedometer",
        "height": f"{_spread(draw, 10, 100)} mm",
        "loads": [f"{load} kPa" for load in loads],
        "duration": f"{_spread(draw, 0.1, 30)} day",
        "drains": draw.choice(["top", "both"]),
    }


def random_case(seed: int) -> Table:
    """The table of a case file. 3D vanes are coarse, to keep the campaign under an hour."""
    draw = random.Random(seed)
    stress = _spread(draw, 20, 800)
    test = draw.choices([_element, _vane, _triaxial, _oedometer], [3, 7, 7, 3])[0](draw, stress)
    return {
        "soil": _soil(draw),
        "initial": {
            "vertical_stress": f"{stress} kPa",
            "ocr": draw.choice([1, 1, 1, 1.5, 2, 4, 8]),
        },
        "test": test,
        "mesh": {"resolution": "coarse" if test.get("geometry") == "3d" else "medium"},
    }


def main(count: int = 200, first: int = 0) -> int:
    converged = 0
    for seed in range(first, first + count):
        table, began = random_case(seed), time.perf_counter()
        try:
            summary = simulate(Case(**table)).summary
        except StoppedError as error:
            summary = error.result.summary
        converged += summary.converged
        verdict = "converged" if summary.converged else f"{summary.stopped} {json.dumps(table)}"
        seconds = time.perf_counter() - began
        print(
            f"{seed:4} {summary.kind:10} {summary.steps:5} steps {seconds:6.1f} s  {verdict}",
            flush=True,
        )
    print(f"{converged} of {count} converged")
    return int(converged < 0.99 * count)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
