import math

import pytest

import verification
from constitutive.sekiguchi_ohta import SekiguchiOhta
from femvane.experiments.vane import experiment as vane
from verification._report import studies


@pytest.mark.parametrize("name", studies(full=False))
def test_each_quick_study_passes(name):
    found = verification.verify(name).summary
    assert [check for check in found.checks if not check.passed] == []
    assert found.passed and any(check.tolerance is not None for check in found.checks)


def test_a_wrong_factor_in_the_torque_fails(monkeypatch):
    monkeypatch.setattr(
        vane,
        "unit_torques",
        lambda test: (math.pi / 2.05 * 0.065**2 * 0.13, math.pi / 2 * 0.065**3),
    )
    assert verification.verify("vane-strength").summary.failures == ["vane-strength"]


def test_a_wrong_sign_of_the_anisotropy_fails(monkeypatch):
    right = SekiguchiOhta._consolidation_ratio
    monkeypatch.setattr(SekiguchiOhta, "_consolidation_ratio", lambda *given: -right(*given))
    monkeypatch.setattr("constitutive.sekiguchi_ohta.deviator", lambda tensor: 0.0)
    assert not verification.verify("element-viscid").summary.passed


def test_the_command_prints_every_column_and_writes_the_report(femvane, tmp_path):
    printed = femvane("verify", "elastic-torsion", "--out", "out").stdout
    assert all(word in printed for word in ("reference", "computed", "error", "tolerance", "pass"))
    assert "data:image/png;base64" in (tmp_path / "out/report.html").read_text()
    assert "elastic-torsion" in femvane("verify", "elastic-torsoin", code=2).stderr
