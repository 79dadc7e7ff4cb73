"""The seven named element tests of Nishihara, Ohta and Katayama (1993)."""

from dataclasses import dataclass

import numpy as np

from constitutive.arrays import Floats
from constitutive.driver import Leg
from constitutive.tensors import COMPONENTS, ROOT_2


@dataclass(frozen=True)
class Path:
    """One strain is `driven` in the given `sense`, while the total stresses named are `held`."""

    description: str
    driven: str
    held: tuple[str, ...]
    sense: int = 1
    levelled: bool = False
    """Whether σx is first raised to σz."""

    def legs(self, stress: Floats, strain: float, duration: float, drained: bool) -> list[Leg]:
        """The path from `stress`, to a driven strain of this size."""
        held = dict.fromkeys(self.held, 0.0)
        legs = [Leg({self.driven: self.sense * strain}, held, duration, drained)]
        if self.levelled and stress[2] != stress[0]:
            levelling = held | {"xx": float(stress[2] - stress[0])}
            legs.insert(0, Leg({}, levelling, 1e-3 * duration, drained))
        return legs

    def driven_strain(self, strain: Floats) -> Floats:
        """The size of the axial strain, or of γ."""
        factor = self.sense if self.driven == "zz" else ROOT_2
        return factor * strain[..., COMPONENTS.index(self.driven)]

    def shear_stress(self, stress: Floats) -> Floats:
        """What the test reports as strength: ±(σz − σx)/2, or τ on the sheared plane."""
        if self.driven == "zz":
            return np.asarray(self.sense * (stress[..., 2] - stress[..., 0]) / 2)
        return stress[..., COMPONENTS.index(self.driven)] / ROOT_2


PATHS = {
    "K0PUC": Path("plane-strain compression", "zz", ("xx",)),
    "K0UC": Path("triaxial compression", "zz", ("xx", "yy")),
    "SBT": Path("shear box", "xz", ("zz",)),
    "DSS": Path("direct simple shear", "xz", ("xx", "zz"), levelled=True),
    "K0PUE": Path("plane-strain extension", "zz", ("xx",), sense=-1),
    "K0UE": Path("triaxial extension", "zz", ("xx", "yy"), sense=-1),
    "vane-vertical": Path("shear on a vertical plane", "xy", ("xx", "yy", "zz")),
}
