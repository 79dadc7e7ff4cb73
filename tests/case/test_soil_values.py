import math

import pytest

import femvane as fv

SOILS = [
    fv.SekiguchiOhta.preset("boston-blue-clay", creep_index=0.004, reference_time="1 day"),
    fv.ModifiedCamClay.from_plasticity_index(40, permeability="1e-9 m/s"),
    fv.Elastic(youngs_modulus="5 MPa", poisson_ratio=0.3),
]


@pytest.mark.parametrize("soil", SOILS, ids=lambda soil: soil.model)
def test_one_value_changes_and_the_others_stay(soil):
    for name, value in soil.values().items():
        if name == "sensitivity" and value == 1:
            continue  # raising it needs a remoulding strain as well
        changed = soil.with_values({name: 1.01 * value})
        assert changed.values() == pytest.approx(soil.values() | {name: 1.01 * value})


def test_the_strength_is_changed_by_either_name():
    clay = fv.SekiguchiOhta.preset("boston-blue-clay", friction_angle="25 deg")
    assert clay.with_values({"critical_state_ratio": 1.1}).critical_state_ratio == 1.1
    steeper = clay.with_values({"friction_angle": math.radians(30)})
    assert steeper.critical_state_ratio == pytest.approx(1.2)


def test_a_misspelt_parameter_is_refused():
    with pytest.raises(fv.InputError, match="Did you mean lambda_star"):
        SOILS[0].with_values({"lambda": 0.1})
