import shutil
from pathlib import Path

import pytest

import femvane as fv
from verification.models import FOLDER

CLAY = {"M": 1.2, "lambda_star": 0.08, "kappa_star": 0.015, "poisson_ratio": 0.3}
GROUND = {"k0": 0.6, "permeability": "1e-9 m/s"}


@pytest.fixture
def unruly(gfortran):
    """Makes the UMAT of unruly.f90, with one of its faults."""

    def make(fault="NONE", modulus=2000.0, **keys):
        source = Path(__file__).with_name("unruly.f90")
        return fv.Umat(source=source, properties=[modulus], material_name=fault, **keys)

    return make


@pytest.fixture(params=["umat", "python"])
def own_clay(request, tmp_path):
    """The [soil] table of Cam-Clay as a user's model, whose file is a copy."""
    if request.param == "python":
        source = shutil.copy(FOLDER / "cam_clay.py", tmp_path)
        return {"model": f"{source}:CamClay", **CLAY, **GROUND}
    request.getfixturevalue("gfortran")
    source, state = (
        shutil.copy(FOLDER / "cam_clay.f", tmp_path),
        {"ocr": "ocr", "preconsolidation": 0},
    )
    return {"model": "umat", "source": source, "properties": dict(CLAY), "state": state, **GROUND}


@pytest.fixture
def built_in_clay():
    parameters = {"critical_state_ratio" if k == "M" else k: value for k, value in CLAY.items()}
    return {"model": "modified-cam-clay", **parameters, **GROUND}
