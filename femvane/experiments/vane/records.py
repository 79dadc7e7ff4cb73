"""The vane's curve of torque against rotation, simulated or measured."""

from femvane.experiments.records import Records
from femvane.output.history import Columns, Row
from femvane.view.curve import Axis, Curve

ROTATION, TORQUE = Axis("rotation_deg", "Rotation (deg)"), Axis("torque_Nm", "Torque (N m)")


class VaneRecords(Records):
    def curve(self, history: Columns) -> Curve:
        return Curve(history, ROTATION, TORQUE, _describe, history["rotation_deg"])


def _describe(row: Row) -> str:
    return f"rotation {row['rotation_deg']:.2f}°, torque {row['torque_Nm']:.3g} N m"


RECORDS = VaneRecords()
