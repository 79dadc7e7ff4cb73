"""The curves of a triaxial test's shear, simulated or measured."""

from femvane.experiments.records import Records
from femvane.output.history import Columns, Row
from femvane.view.curve import Axis, Curve

STRAIN = Axis("axial_strain", "Axial strain (%)", 100.0)
DEVIATOR = Axis("deviator_kPa", "Deviator q (kPa)")


class TriaxialRecords(Records):
    def curve(self, history: Columns) -> Curve:
        return Curve(history, STRAIN, DEVIATOR, _describe)


def _describe(row: Row) -> str:
    return f"axial strain {100 * row['axial_strain']:.2f} %, deviator {row['deviator_kPa']:.1f} kPa"


RECORDS = TriaxialRecords()
