"""The oedometer test in words."""

from collections.abc import Mapping

from femvane.case.case import Case
from femvane.experiments.oedometer.summary import OedometerSummary
from femvane.experiments.wording import Wording, rounded
from femvane.output.history import Columns
from femvane.output.report import facts_of

LOADS = (
    "Each row of the table is the end of a load. k0 is σ′h/σ′v, the pore pressure is that farthest "
    "from the drains, and creep_slope is the vertical strain per unit of ln t."
)


def word(case: Case, summary: OedometerSummary, tables: Mapping[str, Columns]) -> Wording:
    """The settlement at the end, and the largest if the specimen has swelled since."""
    if summary.settlement_m is None:
        return Wording("", facts_of(summary))
    history = tables["history"]
    settlement, strain = 1e3 * history["settlement_m"], 100 * history["vertical_strain"][-1]
    answer = (
        f"At the end, under {history['vertical_stress_kPa'][-1]:.4g} kPa, the specimen has "
        f"{'settled' if strain >= 0 else 'swelled'} by {rounded(abs(settlement[-1]))} mm, "
        f"a vertical strain of {rounded(strain)} %."
    )
    if settlement.max() > max(1.005 * settlement[-1], 0):
        answer += f" Its largest settlement was {rounded(settlement.max())} mm."
    return Wording(answer, facts_of(summary), [LOADS] if summary.loads else [])
