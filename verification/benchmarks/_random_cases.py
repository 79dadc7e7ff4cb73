"""Seeded random valid cases across soils, OCR, tests, stages, drainage and rates."""

import random
from pathlib import Path
from typing import Any

from constitutive.paths import PATHS

type Table = dict[str, Any]

OWN_MODEL = f"{Path(__file__).parents[1] / 'models' / 'cam_clay.py'}:CamClay"


def random_case(seed: int) -> Table:
    """The table of a case file. 3D vanes are coarse, to keep the campaign under an hour."""
    draw = random.Random(seed)
    stress = _spread(draw, 20, 800)
    test = draw.choices([_element, _vane, _triaxial, _oedometer], [3, 7, 7, 3])[0](draw, stress)
    soil = _own_soil(draw) if draw.random() < 0.06 else _clay(draw, test)
    if test["type"] in _STAGES and draw.random() < 0.25:
        test = _in_stages(draw, test, stress)
    return {
        "soil": soil | {"permeability": f"{_spread(draw, 1e-11, 1e-6)} m/s"},
        "initial": {
            "vertical_stress": f"{stress} kPa",
            "ocr": draw.choice([1, 1, 1, 1.5, 2, 4, 8]),
        },
        "test": test,
        "mesh": {"resolution": "coarse" if test.get("geometry") == "3d" else "medium"},
    }


def _spread(draw: random.Random, low: float, high: float) -> float:
    """Uniform in the logarithm."""
    return float(f"{low * (high / low) ** draw.random():.3g}")


def _clay(draw: random.Random, test: Table) -> Table:
    soil: Table = {
        "model": draw.choice(["sekiguchi-ohta"] * 4 + ["modified-cam-clay"]),
        "plasticity_index": round(draw.uniform(10, 80)),
    }
    if draw.random() < 0.5:
        laws = ["isotache"] + ["flow-surface"] * (soil["model"] == "sekiguchi-ohta")
        soil |= {"creep_index": "auto", "reference_time": f"{_spread(draw, 10, 1e5)} s"}
        soil["viscosity"] = draw.choice(laws)
    # That path holds the deviator, which a remoulded clay cannot carry.
    if draw.random() < 0.25 and test.get("path") != "vane-vertical":
        diameter = float(test.get("diameter", "50 mm").removesuffix(" mm"))
        soil |= {"sensitivity": _spread(draw, 1.5, 10), "remoulding_strain": _spread(draw, 2, 30)}
        soil["shear_band_thickness"] = f"{diameter * _spread(draw, 0.03, 0.1):.3g} mm"
    return soil


def _own_soil(draw: random.Random) -> Table:
    compression = _spread(draw, 0.04, 0.2)
    return {
        "model": OWN_MODEL,
        "M": _spread(draw, 0.9, 1.4),
        "lambda_star": compression,
        "kappa_star": compression * _spread(draw, 0.1, 0.4),
        "k0": _spread(draw, 0.55, 0.7),
    }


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


def _in_stages(draw: random.Random, test: Table, stress: float) -> Table:
    """A first motion, and one to three more stages of any kind. No load fails the soil."""
    first, *others = _STAGES[test["type"]](draw, stress)
    pause = {"duration": f"{_spread(draw, 10, 1e4)} s"}
    stages = [first, *draw.sample([*others, pause], draw.randint(1, 3))]
    replaced = ("rotation", "axial_strain", "loads", "duration")
    return {key: value for key, value in test.items() if key not in replaced} | {"stages": stages}


def _vane_stages(draw: random.Random, stress: float) -> list[Table]:
    return [
        {"rotation": f"{draw.randint(3, 8)} deg"},
        {"rotation": f"{draw.randint(2, 6)} deg", "rate": f"{_spread(draw, 0.01, 1)} deg/s"},
        {"rotation": f"{-draw.randint(1, 4)} deg"},
    ]


def _triaxial_stages(draw: random.Random, stress: float) -> list[Table]:
    def moving(low: float, high: float) -> Table:
        rate = f"{_spread(draw, 0.005, 1)} %/min"
        return {"axial_strain": round(draw.uniform(low, high), 3), "strain_rate": rate}

    unloading = {"deviator": f"{-0.1 * stress:.3g} kPa", "duration": "10 min"}
    draining = {"duration": "1 h", "drainage": draw.choice(["coupled", "drained"])}
    first = [moving(0.02, 0.06), moving(0.01, 0.04)]
    return [*first, draw.choice([moving(-0.02, -0.005), unloading]), draining]


def _oedometer_stages(draw: random.Random, stress: float) -> list[Table]:
    def moving(strain: float) -> Table:
        return {"axial_strain": round(strain, 4), "strain_rate": f"{_spread(draw, 0.1, 3)} %/h"}

    creep = {"vertical_stress": "0 kPa", "duration": f"{_spread(draw, 1, 100)} h"}
    return [moving(draw.uniform(0.03, 0.1)), moving(0.02), moving(-0.003), creep]


_STAGES = {"vane": _vane_stages, "triaxial": _triaxial_stages, "oedometer": _oedometer_stages}
