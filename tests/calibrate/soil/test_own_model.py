"""A soil model defined in this file alone is registered, simulated and calibrated."""

from dataclasses import dataclass
from typing import Annotated, Literal

import numpy as np
import pytest

import femvane as fv
from constitutive.protocol import ELASTIC, PLASTIC, State, Update
from constitutive.tensors import DEVIATORIC, IDENTITY
from femvane.case.soils.base import Soil
from femvane.case.soils.parameters import Fitted
from femvane.case.soils.registry import MODELS, register
from femvane.common.settings import Number
from femvane.common.units import Stress


@dataclass(frozen=True)
class VonMises:
    """A radial return with linear hardening."""

    shear: float
    strength: float
    hardening: float
    state_variables = ("", "plastic_shear_strain")

    def initial_state(self, stress, past_stress):
        return State.initial(stress, np.zeros(6), 0.0)

    def update(self, old, increment):
        stiffness = 2 * self.shear * (DEVIATORIC + np.outer(IDENTITY, IDENTITY))
        trial = old.stress + increment.strain @ stiffness
        deviator = trial @ DEVIATORIC
        size = np.sqrt(1.5 * np.sum(deviator**2, axis=1)) + 1e-12
        limit = 2 * self.strength + self.hardening * self.shear * old.internal[:, 1]
        plastic = (size - limit).clip(min=0) / ((3 + self.hardening) * self.shear)
        stress = trial - deviator * (3 * self.shear * plastic / size)[:, None]
        internal = old.internal + np.outer(plastic, [0, 1])
        tangent = np.tile(stiffness, (len(stress), 1, 1))
        return Update(
            State(stress, old.fabric, internal), tangent, np.where(plastic, PLASTIC, ELASTIC)
        )

    def shear_modulus(self, pressure):
        return self.shear

    def without_creep(self):
        return self

    def restarted(self, state):
        return state


class Putty(Soil):
    model: Literal["putty"] = "putty"
    shear_modulus: Annotated[Stress, Fitted(5000.0, 100.0, 1e6)]
    strength: Annotated[Stress, Fitted(80.0, 1.0, 1000.0)]
    hardening: Annotated[Number, Fitted(0.01, 1e-4, 1.0, on="hardening")] = 0.0

    def material(self):
        return VonMises(self.shear_modulus, self.strength, self.hardening)

    def usual_k0(self):
        return 1.0


@pytest.fixture
def record(tmp_path):
    register(Putty)

    def simulate(**more):
        soil = {"model": "putty", "shear_modulus": "1500 kPa", "strength": "25 kPa"} | more
        case = fv.load_case("element", {"soil": soil, "test.strain": 0.05})
        fv.simulate(case, out=tmp_path / "test")
        return tmp_path / "test" / "history.csv"

    yield simulate
    del MODELS["putty"]


def test_a_registered_model_is_simulated_and_calibrated(record, tmp_path):
    fitted = fv.calibrate_soil(record(), model="putty")
    found = {name: estimate.value for name, estimate in fitted.summary.parameters.items()}
    assert found == pytest.approx({"shear_modulus_kPa": 1500, "strength_kPa": 25}, rel=0.01)
    assert isinstance(fitted.soil, Putty)
    again = fv.simulate(fitted.save(tmp_path / "fit") / "case.toml")
    assert again.summary.strength_kPa == pytest.approx(25, rel=0.01)


def test_a_parameter_of_a_group_is_fitted_once_it_is_bounded(record):
    file = record(hardening=0.1)
    fitted = fv.calibrate_soil(
        file, model="putty", fix={"shear_modulus": "1.5 MPa"}, bounds={"hardening": (0.001, 0.5)}
    )
    assert (fitted.soil.hardening, fitted.soil.strength) == pytest.approx((0.1, 25), rel=0.01)


def test_the_parameters_of_another_model_are_refused(record):
    with pytest.raises(fv.InputError, match=r"lambda_star is no parameter.*shear_modulus"):
        fv.calibrate_soil(record(), model="putty", fix={"lambda_star": 0.1})
