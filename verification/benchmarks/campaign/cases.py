"""Seeded random valid cases across soils, OCR, tests, stages, drainage, rates and engines.

Each feature is drawn apart from the others, so that they meet. No load is drawn that fails the
soil, because such a test has no end.
"""

import random
from typing import Any

from constitutive.paths import PATHS
from verification.models import FOLDER

type Table = dict[str, Any]

OWN_MODELS = {
    "cam_clay.py": "a Python model",
    "cam_clay.f": "a UMAT in Fortran",
    "cam_clay.c": "a UMAT in C",
    "cam_clay_udsm.f90": "a PLAXIS model",
}


def random_case(seed: int) -> Table:
    """The table of a case file. Most meshes are coarse, so that hundreds of cases take minutes."""
    draw = random.Random(seed)
    stress = _spread(draw, 20, 800)
    test = draw.choices([_element, _vane, _triaxial, _oedometer], [3, 8, 7, 2])[0](draw, stress)
    soil = draw.choices([_clay, _mohr_coulomb, _own_soil], [13, 4, 3])[0](draw, test, stress)
    if test.get("geometry") == "axisymmetric" and draw.random() < 0.1:
        test = _with_stages(test, _field_procedure(draw))
        soil.pop("dilatancy_angle", None)  # dilation that never stops has no steady state
    elif draw.random() < 0.3:
        test = _in_stages(draw, test, stress)
    fineness, permeability = draw.random(), _spread(draw, 1e-11, 1e-6)
    ocr = draw.choice([1, 1, 1, 1.5, 2, 4, 8])
    engine = "dolfinx" if draw.random() < 0.12 else "native"
    return {
        "soil": soil | {"permeability": f"{permeability} m/s"},
        "initial": {"vertical_stress": f"{stress} kPa", "ocr": ocr},
        "test": test,
        "mesh": _mesh(fineness, test, engine),
        "solver": {"engine": engine},
    }


def _mesh(fineness: float, test: Table, engine: str) -> Table:
    """The default mesh goes mostly to the cases whose time on it is promised."""
    if test.get("geometry") == "3d":
        return {"refinement": 0.3}
    if fineness > (0.75 if engine == "native" and "stages" not in test else 0.95):
        return {}
    return {"resolution": "coarse"} if fineness < 0.25 else {"refinement": 0.5}


def features(table: Table) -> list[str]:
    """What a case has, in the words by which the campaign counts it."""
    soil, test = table["soil"], table["test"]
    source = soil.get("source", soil["model"]).removesuffix(":CamClay")
    stages, meshed = test.get("stages", []), test["type"] != "element"
    found = {
        test["type"]: True,
        f"{test.get('geometry')} vane": "geometry" in test,
        **{words: source.endswith(name) for name, words in OWN_MODELS.items()},
        soil["model"]: "k0" not in soil,
        "Tresca": soil.get("friction_angle") == "0 deg",
        "dilatancy": "dilatancy_angle" in soil,
        "the failure surface": "failure_surface" in soil,
        f"{soil.get('viscosity')} viscosity": "viscosity" in soil,
        "remoulding": "sensitivity" in soil,
        "insertion": "insertion" in test,
        "a wait after insertion": "wait" in test.get("insertion", {}),
        "stages": bool(stages),
        "K0 stages": any(stage.get("path") == "k0" for stage in stages),
        "many turns": any(stage.get("rotation", "").endswith("turn") for stage in stages),
        "the default mesh": meshed and not table["mesh"],
        f"the {table['solver']['engine']} engine": meshed,
    }
    return [name for name, has in found.items() if has]


def _spread(draw: random.Random, low: float, high: float) -> float:
    """Uniform in the logarithm."""
    return float(f"{low * (high / low) ** draw.random():.3g}")


def _clay(draw: random.Random, test: Table, stress: float) -> Table:
    soil: Table = {
        "model": draw.choice(["sekiguchi-ohta"] * 4 + ["modified-cam-clay"]),
        "plasticity_index": round(draw.uniform(10, 80)),
    }
    if draw.random() < 0.5:
        laws = ["isotache"] + ["flow-surface"] * (soil["model"] == "sekiguchi-ohta")
        soil |= {"creep_index": "auto", "reference_time": f"{_spread(draw, 10, 1e5)} s"}
        soil["viscosity"] = draw.choice(laws)
    if draw.random() < 0.35:
        soil["failure_surface"] = "matsuoka-nakai"
    # That path holds the deviator, which a remoulded clay cannot carry.
    if draw.random() < 0.25 and test.get("path") != "vane-vertical":
        diameter = float(test.get("diameter", "50 mm").removesuffix(" mm"))
        soil |= {"sensitivity": _spread(draw, 1.5, 10), "remoulding_strain": _spread(draw, 2, 30)}
        soil["shear_band_thickness"] = f"{diameter * _spread(draw, 0.03, 0.1):.3g} mm"
    return soil


def _mohr_coulomb(draw: random.Random, test: Table, stress: float) -> Table:
    """Tresca's soil is strong enough for any consolidation that is drawn."""
    tresca, friction = draw.random() < 0.3, draw.randint(22, 40)
    cohesion = _spread(draw, 0.45, 1.5) if tresca else draw.choice([0, _spread(draw, 0.005, 0.2)])
    soil: Table = {
        "model": "mohr-coulomb",
        "youngs_modulus": f"{stress * _spread(draw, 30, 300):.3g} kPa",
        "poisson_ratio": round(draw.uniform(0.2, 0.4), 2),
        "friction_angle": "0 deg" if tresca else f"{friction} deg",
        "cohesion": f"{stress * cohesion:.3g} kPa",
    }
    if not tresca and draw.random() < 0.6:
        soil["dilatancy_angle"] = f"{draw.choice([draw.randint(1, 12)] * 3 + [friction])} deg"
    return soil


def _own_soil(draw: random.Random, test: Table, stress: float) -> Table:
    source, compression = FOLDER / draw.choice(list(OWN_MODELS)), _spread(draw, 0.04, 0.2)
    k0 = _spread(draw, 0.55, 0.7)
    clay = {
        "M": _spread(draw, 0.9, 1.4),
        "lambda_star": compression,
        "kappa_star": round(compression * _spread(draw, 0.1, 0.4), 5),
        "poisson_ratio": 0.3,
    }
    if source.suffix == ".py":
        return {"model": f"{source}:CamClay", **clay, "k0": k0}
    return {
        "model": "udsm" if "udsm" in source.name else "umat",
        "source": str(source),
        "properties": clay,
        "state": {"ocr": "ocr", "preconsolidation": 0},
        "k0": k0,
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
    test: Table = {
        "type": "vane",
        "geometry": draw.choices(["axisymmetric", "cross-section", "3d"], [29, 10, 1])[0],
        "diameter": f"{diameter} mm",
        "height": f"{diameter * _spread(draw, 0.5, 4):.3g} mm",
        "blades": draw.choice([2, 3, 4, 4, 4, 6, 8]),
        "rotation": f"{draw.randint(5, 15)} deg",
        "rate": f"{_spread(draw, 0.01, 1)} deg/s",
        "drainage": draw.choice(["undrained", "undrained", "drained", "coupled"]),
    }
    if draw.random() < 0.2:
        test["rod_diameter"] = f"{diameter * draw.uniform(0.1, 0.2):.3g} mm"
    if draw.random() < 0.3:
        test["insertion"] = {"area_ratio": _spread(draw, 0.06, 0.25)}
        if draw.random() < 0.5:
            test["insertion"]["wait"] = f"{_spread(draw, 1, 1e4)} min"
    return test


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
    if test["type"] == "triaxial" and draw.random() < 0.5:
        stages = [*_k0_stages(draw, stress), *stages]
    return _with_stages(test, stages)


def _with_stages(test: Table, stages: list[Table]) -> Table:
    replaced = ("rotation", "axial_strain", "loads", "duration", "path")
    return {key: value for key, value in test.items() if key not in replaced} | {"stages": stages}


def _field_procedure(draw: random.Random) -> list[Table]:
    """To the peak, several fast turns, a pause, and the remoulded strength."""
    slow = {"rotation": f"{draw.randint(8, 15)} deg"}
    fast = {"rotation": f"{draw.randint(2, 10)} turn", "rate": f"{_spread(draw, 6, 36)} deg/s"}
    return [slow, fast, {"duration": f"{_spread(draw, 10, 300)} s"}, slow]


def _k0_stages(draw: random.Random, stress: float) -> list[Table]:
    """Loading with no lateral strain, and then perhaps ageing and swelling."""
    load = stress * _spread(draw, 0.3, 2)
    changes = [load, *draw.sample([0, -load * draw.uniform(0.3, 0.9)], draw.randint(0, 2))]
    day = {"path": "k0", "duration": f"{_spread(draw, 0.1, 30)} day"}
    return [day | {"vertical_stress": f"{change:.3g} kPa"} for change in changes]


def _element_stages(draw: random.Random, stress: float) -> list[Table]:
    """Triaxial or simple shear: on, further, back, and a pause in which the water drains."""
    driven, held = draw.choice([("zz", ["xx", "yy"]), ("xz", ["zz"])])
    stage = {"stress": dict.fromkeys(held, "0 kPa"), "duration": f"{_spread(draw, 60, 1e5)} s"}
    strains = [draw.uniform(*limits) for limits in [(0.02, 0.1), (0.01, 0.05), (-0.05, -0.005)]]
    moving = [stage | {"strain": {driven: round(strain, 3)}} for strain in strains]
    return [*moving, stage | {"drainage": "drained"}]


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


_STAGES = {
    "element": _element_stages,
    "vane": _vane_stages,
    "triaxial": _triaxial_stages,
    "oedometer": _oedometer_stages,
}
