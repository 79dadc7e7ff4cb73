"""What a simulation says and draws first must be true of the case that was run."""

import numpy as np
import pytest
from matplotlib.figure import Figure

import femvane as fv

COARSE = {"mesh.refinement": 0.4}
VISCID = {"soil.creep_index": 0.004, "soil.reference_time": "1 day"}


def run(example, keys):
    return fv.simulate(fv.load_case(example, keys))


def drawn(result, panel):
    return result.plot(panel, ax=Figure().add_subplot())


def labels(result):
    return " ".join(
        line.get_label() for name in result.panels() for line in drawn(result, name).lines
    )


def test_a_cycle_of_strain_is_a_loop_and_not_a_bow_tie():
    lateral = {"xx": "0 kPa", "yy": "0 kPa"}
    stages = [{"strain": {"zz": size}, "stress": lateral} for size in (0.01, -0.02, 0.02)]
    result = run("element", {"test.stages": stages, "initial.k": 1})
    strain, stress = drawn(result, "stress-strain").lines[0].get_data()
    assert strain == pytest.approx(100 * result.history["axial_strain"], abs=1e-6)
    assert stress == pytest.approx(result.history["deviator_kPa"] / 200, abs=1e-9)
    assert stress.min() < -0.1 < 0.1 < stress.max()


def test_the_vane_gives_su_says_which_ratio_to_use_and_names_its_sources():
    result = run("vane", COARSE)
    section, summary = result.describe(), result.summary
    assert f"su = {summary.strength_kPa:.1f} kPa" in section.answer
    assert f"The ratio to use is su/σ′v0 = {summary.strength_ratio:.3f}" in section.answer
    text = " ".join([*section.notes, *dict(section.facts), labels(result)])
    assert "τh is the strength on a horizontal plane, and τv that on a vertical plane" in text
    assert "Nishihara, Ohta and Katayama (1993)" in text and "Shibata 1967" in text
    assert "(6τv + τh)/7" in text and "the paper" not in text.lower()


def test_a_vane_that_stops_before_its_peak_claims_no_strength():
    answer = run("vane", COARSE | {"test.rotation": "0.3 deg"}).describe().answer
    assert "still rising" in answer and "su =" not in answer


def test_extension_that_has_not_reversed_the_deviator_claims_no_strength():
    keys = {"mesh.cells": [1, 1], "test.ends": "smooth", "test.axial_strain": -0.002}
    answer = run("triaxial", keys).describe().answer
    assert "still changing" in answer and "strength" not in answer


def test_a_viscid_vane_is_not_said_to_tend_to_the_inviscid_strength():
    result = run("vane", COARSE | VISCID)
    notes, summary = " ".join(result.describe().notes), result.summary
    excess = 100 * (summary.strength_ratio / summary.horizontal_strength_ratio - 1)
    assert excess > 40 and f"{excess:.0f} % above" in notes
    assert "leaves out viscosity" in notes and "tends to" not in notes


def test_a_cross_section_is_compared_with_the_vertical_strength():
    result = run("vane-cross-section", COARSE | {"test.rotation": "0.2 deg"})
    facts, case = dict(result.describe().facts), result.case
    vertical = case.soil.strengths(case.initial).vertical
    assert float(facts["Nishihara's τv, over σ′v0"]) == pytest.approx(vertical, rel=1e-4)
    assert "6τv" not in " ".join(facts) + labels(result)


def test_the_triaxial_test_explains_what_rough_ends_do_and_measures_nothing():
    result = run("triaxial", {"mesh.cells": [4, 8]})
    notes = " ".join(result.describe().notes)
    assert "two bulges" in notes and "passes the critical-state line" in notes
    assert "measured" not in labels(result).lower()
    skempton = drawn(result, "skempton-a").lines[0].get_ydata()
    assert np.isnan(skempton[0]) and np.nanmin(skempton) > 0.3
    smooth = run("triaxial", {"mesh.cells": [1, 1], "test.ends": "smooth"})
    assert "bulges" not in " ".join(smooth.describe().notes)


class Mises(fv.SoilModel):
    shear_modulus: float = 3000
    strength: float = 30

    def update(self, stress, strain, state, time_step):
        def sphere(tensors):
            return np.trace(tensors, axis1=1, axis2=2)[:, None, None] / 3 * np.eye(3)

        trial = stress + 2 * self.shear_modulus * (strain + 3 * sphere(strain))
        distortion = trial - sphere(trial)
        size = np.linalg.norm(distortion, axis=(1, 2), keepdims=True) / np.sqrt(2)
        return sphere(trial) + distortion * self.strength / np.maximum(size, self.strength)


@pytest.mark.parametrize(
    ("test", "mesh"),
    [
        (fv.ElementTest(path="DSS", strain=0.05), {}),
        (fv.TriaxialTest(diameter="50 mm", height="100 mm", ends="smooth"), {"cells": (1, 1)}),
        (fv.VaneTest(diameter="65 mm", height="130 mm", rotation="1 deg"), {"refinement": 0.25}),
    ],
    ids=lambda value: getattr(value, "type", ""),
)
def test_a_users_model_is_shown_without_the_clays_closed_forms(test, mesh):
    start, steps = fv.InitialState(vertical_stress="100 kPa"), fv.SolverOptions(steps=5)
    result = fv.simulate(test, Mises(k0=1), start, mesh=fv.MeshOptions(**mesh), solver=steps)
    text = (result.report(result.describe(), {}) + labels(result)).lower()
    assert "soil.shear_modulus" in text
    for words in ("closed form", "closed-form", "nishihara", "critical state", "critical-state"):
        assert words not in text
