"""The element test in words."""

from collections.abc import Mapping

from constitutive.paths import PATHS
from femvane.case.apparatus.element import ElementTest
from femvane.case.case import Case
from femvane.case.soils.elastic import Elastic
from femvane.experiments.element.summary import ElementSummary
from femvane.experiments.wording import (
    NISHIHARA,
    Wording,
    beyond_closed_forms,
    joined,
    percent_from,
    rounded,
    strength_name,
)
from femvane.output.history import Columns
from femvane.output.report import facts_of

SIMPLE_SHEAR = (
    " For simple shear they give the approximation τh/cosh β, in which τh is the strength on a "
    "horizontal plane and β measures the anisotropy."
)


def word(case: Case, summary: ElementSummary, tables: Mapping[str, Columns]) -> Wording:
    """The peak of the shear stress, beside the closed form if the path has one."""
    assert isinstance(case.test, ElementTest)
    if summary.strength_kPa is None or summary.strength_ratio is None:
        return Wording("", facts_of(summary))
    strength, ratio = rounded(summary.strength_kPa), rounded(summary.strength_ratio)
    path, history = case.test.path, tables["history"]
    where = f"In {PATHS[path].description} ({path})" if path else "Over these stages"
    stress = history["shear_stress_kPa"]
    earlier = stress[history["time_s"] <= 0.8 * history["time_s"][-1]].max()
    if not path or isinstance(case.soil, Elastic) or earlier < 0.99 * stress[-1]:
        answer = f"{where} the shear stress reaches {strength} kPa, which is {ratio} σ′v0."
        answer += " It is still rising at the end, so this is not a strength." * bool(path)
    else:
        name, symbol = strength_name(case)
        answer = f"{where} the {name} is {symbol} = {strength} kPa, and {symbol}/σ′v0 = {ratio}."
    return Wording(answer, facts_of(summary), _notes(case, summary))


def _notes(case: Case, summary: ElementSummary) -> list[str]:
    if not summary.closed_form_ratio or summary.strength_ratio is None:
        return []
    note = f"The closed form is only for comparison. The paths are those of {NISHIHARA}."
    note += SIMPLE_SHEAR * (summary.paper_ratio is not None)
    if effects := beyond_closed_forms(case):
        gap = percent_from(summary.strength_ratio, summary.closed_form_ratio)
        note += (
            f" The closed form leaves out {joined(effects)}, and the simulated peak is {gap} it."
        )
    return [note]
