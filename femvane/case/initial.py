"""The [initial] table of a case: the effective stress in the soil, and its history."""

from pydantic import Field

from femvane.common.settings import Number, Settings
from femvane.common.units import Stress


class InitialState(Settings):
    """A uniform effective stress, and its history.

    Args:
        vertical_stress: Effective, as "100 kPa".
        ocr: The greatest past vertical stress over the present one.
        k: σ′h/σ′v now. Absent: the soil's K0, raised for the OCR.
        consolidation_ratio: σ′h/σ′v at the past maximum. Absent: `k` if the clay is normally
            consolidated, and otherwise the soil's K0.

    >>> import femvane as fv
    >>> fv.InitialState(vertical_stress="0.1 MPa", ocr=2).vertical_stress  # in kPa
    100.0
    """

    vertical_stress: Stress = Field(gt=0, le=1e6)
    ocr: Number = Field(1.0, ge=1, le=1000)
    k: Number | None = Field(None, gt=0, le=100)
    consolidation_ratio: Number | None = Field(None, gt=0, le=100)
