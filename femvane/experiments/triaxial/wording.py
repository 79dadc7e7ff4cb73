"""The triaxial test in words: the strength, and what rough ends do to the readings."""

from collections.abc import Mapping

import numpy as np

from femvane.case.apparatus.triaxial import TriaxialTest
from femvane.case.case import Case
from femvane.case.soils.clay import Clay
from femvane.case.soils.elastic import Elastic
from femvane.experiments.triaxial.summary import TriaxialSummary
from femvane.experiments.wording import Wording, percent_from, rounded, strength_name
from femvane.output.history import Columns, rows
from femvane.output.report import facts_of

READINGS = (
    "The values are simulated readings: q is the ram's load over the mean area, and p′ uses the "
    "pore pressure at the base, as in a laboratory."
)
TWO_GAUGES = " The two gauges are those of Yamano (1978), at mid-height and near one end."
TWO_BULGES = (
    "The specimen has two bulges. The platens hold its ends, and a part that bulges gains area and "
    "so stops growing. In a slender specimen the middle then lags behind the parts on each side."
)
UNEVEN = (
    "The stress path read at the base passes the critical-state line, but the mean stress in the "
    "soil does not. The platens restrain the soil beside them, so the load and the pore pressure "
    "at the base do not give the stress at any one point."
)
ABOVE = (
    "The stress path passes the critical-state line. A clay can do so when it is overconsolidated "
    "or viscid: the line gives only the state that is reached after large strain."
)


def first_shear_stage(test: TriaxialTest) -> int:
    """Consolidation and swelling, if there are any, are the stages before it."""
    return 1 if test.consolidation is None else 2 + (test.consolidation.ocr > 1)


def word(case: Case, summary: TriaxialSummary, tables: Mapping[str, Columns]) -> Wording:
    """The strength, and a note on each feature of the curves that may surprise."""
    assert isinstance(case.test, TriaxialTest)
    if summary.strength_kPa is None:
        return Wording("", facts_of(summary))
    history = tables["history"]
    shear = rows(history, history["stage"] >= first_shear_stage(case.test))
    smooth = case.test.ends in ("smooth", 0.0)
    hidden = [name for name in type(summary).model_fields if smooth and name.endswith("_smooth")]
    if case.test.drainage == "drained" and not shear["excess_pore_pressure_kPa"].any():
        hidden += ["pore_pressure_base_kPa", "pore_pressure_mid_kPa", "skempton_a"]
    notes = [READINGS + TWO_GAUGES, *_about_the_path(case, shear)]
    if _bulges_twice(tables.get("radial_profile")) and case.test.finite_strain and not smooth:
        notes.append(TWO_BULGES)
    answer = _answer(case, summary, shear)
    if summary.strength_over_smooth and not smooth:
        answer += (
            f" That is {percent_from(summary.strength_over_smooth, 1)} the value with smooth ends."
        )
    return Wording(answer, facts_of(summary.model_copy(update=dict.fromkeys(hidden))), notes)


def _answer(case: Case, summary: TriaxialSummary, shear: Columns) -> str:
    strength, deviator = summary.strength_kPa or 0.0, shear["deviator_kPa"]
    peak = int(np.argmin(abs(abs(deviator) - 2 * strength)))
    where = (
        f"q = {rounded(deviator[peak])} kPa at an axial strain of "
        f"{rounded(100 * shear['axial_strain'][peak])} %"
    )
    if isinstance(case.soil, Elastic):
        return f"An elastic soil does not fail. Its deviator stress reaches {where}."
    strain = abs(shear["axial_strain"])
    earlier = abs(deviator[np.argmax(strain >= 0.8 * strain[-1])])
    if peak == len(deviator) - 1 and earlier < 0.99 * 2 * strength:
        return (
            "The deviator stress is still rising at the end, so the strength is more than "
            f"|q|/2 = {rounded(strength)} kPa. It reaches {where}."
        )
    name, symbol = strength_name(case)
    return (
        f"The {name} is {symbol} = |q|/2 = {rounded(strength)} kPa, and {symbol}/σ′v = "
        f"{rounded(summary.strength_ratio or 0)}. The deviator stress peaks with {where}."
    )


def _about_the_path(case: Case, shear: Columns) -> list[str]:
    if not isinstance(case.soil, Clay):
        return []
    slope = 1.01 * case.soil.critical_state_ratio
    if (abs(shear["soil_deviator_kPa"]) > slope * shear["soil_pressure_kPa"]).any():
        return [ABOVE]
    read = (abs(shear["deviator_kPa"]) > slope * shear["mean_effective_stress_kPa"]).any()
    assert isinstance(case.test, TriaxialTest)
    return [UNEVEN] if read and case.test.ends not in ("smooth", 0.0) else []


def _bulges_twice(profile: Columns | None) -> bool:
    if not profile:
        return False
    last = rows(profile, profile["axial_strain"] == profile["axial_strain"][-1])
    outward = -last["radial_strain"]
    return bool(0 < 1.02 * outward[np.argmax(last["zeta"])] < outward.max())
