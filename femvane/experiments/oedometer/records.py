"""The oedometer's curve of strain against stress, simulated or measured."""

from femvane.experiments.records import Records
from femvane.output.history import Columns, Row
from femvane.view.curve import Axis, Curve

STRAIN = Axis("vertical_strain", "Vertical strain (%)", 100.0, downward=True)
STRESS = Axis("vertical_stress_kPa", "Vertical stress (kPa)", logarithmic=True)


class OedometerRecords(Records):
    def curve(self, history: Columns) -> Curve:
        return Curve(history, STRESS, STRAIN, _describe)


def _describe(row: Row) -> str:
    seconds = float(f"{row['time_in_step_s']:.3g}")
    stress, strain = row["vertical_stress_kPa"], 100 * row["vertical_strain"]
    return (
        f"{stress:.4g} kPa, strain {strain:.2f} %, {seconds:g} s into load {row['load_step']:.0f}"
    )


RECORDS = OedometerRecords()
