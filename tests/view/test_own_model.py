"""The stored result of a user's model shows its state variables, and never runs its code."""

import shutil

import pytest

import femvane as fv
from verification.models import FOLDER

MODEL = """
from pathlib import Path

import femvane as fv

Path(__file__).with_name("ran").touch()


class Clocked(fv.SoilModel):
    modulus: float
    state_variables = ("age",)

    def update(self, stress, strain, state, time_step):
        Path(__file__).with_name("ran").touch()
        return stress + self.modulus * strain, {"age": state["age"] + time_step}
"""
REST = """
[initial]
vertical_stress = "100 kPa"
k = 1.0
[test]
type = "triaxial"
diameter = "50 mm"
height = "100 mm"
ends = "smooth"
axial_strain = 0.03
finite_strain = false
[mesh]
cells = [1, 1]
[solver]
steps = 3
"""


def use(folder, field, picture):
    """All that a user does with a stored result. Returns the field at the centre."""
    result = fv.load_result(folder)
    comparison = fv.compare([result, folder], folder / "history.csv")
    assert comparison.summary.curves[0].misfit == 0
    assert repr(result) and result.figures() and comparison.figures()
    values = result.probe("0 mm, 0 mm", field=field)[field]
    shown = result.show(field, screenshot=picture, overwrite=True)
    assert shown.maximum == pytest.approx(values[-1], rel=1e-5)
    return values


def test_a_model_in_python(femvane, needs_opengl, tmp_path):
    """It is simulated in another process, so this one would have to import the file."""
    (tmp_path / "clocked.py").write_text(MODEL)
    soil = '[soil]\nmodel = "clocked.py:Clocked"\nmodulus = 2000'
    (tmp_path / "case.toml").write_text(soil + REST)
    femvane("simulate", "case.toml", "--out", "run", "--no-figures")
    (tmp_path / "ran").unlink()
    assert use(tmp_path / "run", "age", tmp_path / "age.png") == pytest.approx(
        [0, 1200, 2400, 3600]
    )
    assert not (tmp_path / "ran").exists()


@pytest.mark.skipif(not shutil.which("gfortran"), reason="building a UMAT needs gfortran")
def test_a_umat_whose_source_is_gone(needs_opengl, tmp_path):
    """The plastic shear strain γ is √3 ε less the elastic τ/G."""
    source = shutil.copy(FOLDER / "von_mises.f90", tmp_path / "mises.f90")
    soil = '[soil]\nmodel = "umat"\nsource = "mises.f90"\nproperties = [3000, 0.3, 30]\n'
    (tmp_path / "case.toml").write_text(soil + "state = {slip = 0}" + REST)
    fv.simulate(tmp_path / "case.toml", out=tmp_path / "run")
    source.unlink()
    slip = use(tmp_path / "run", "slip", tmp_path / "slip.png")
    assert slip[-1] == pytest.approx(3**0.5 * 0.03 - 30 / 3000, rel=1e-4)
