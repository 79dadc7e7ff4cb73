"""What the blades' friction takes from the strength of a sensitive clay."""

import numpy as np
from matplotlib.axes import Axes

from femvane.output.figures.style import GREY, log_x, panels
from verification._study import Check, Finding
from verification._support import COARSE, Keys, simulated

SLOW = True
MINUTES = 1
SENSITIVITIES = (2.0, 4.0, 8.0, 16.0)
THICKNESSES = (0.5, 1.0, 2.0, 4.0)
"""In mm."""
BLADES: Keys = {"test.geometry": "cross-section"}
SOLID: Keys = {"test.geometry": "3d"}
FINE: Keys = {"mesh.resolution": "fine"}
MEASURED, MOST = 0.15, 0.25
"""A usual loss (La Rochelle and others 1973) and the greatest (Chandler 1988). Neither was read."""


def _strength(thickness: float | None, *keys: Keys) -> float:
    inserted = {"test.insertion.blade_thickness": f"{thickness} mm"} if thickness else {}
    found = simulated("vane-softening", {"test.rotation": "3 deg"}, inserted, *keys)
    return float(found.summary.strength_ratio)


def _losses(thicknesses: tuple[float, ...], *keys: Keys) -> list[float]:
    """The share of the strength without insertion that blades of each thickness take."""
    intact = _strength(None, *keys)
    return [1 - _strength(thickness, *keys) / intact for thickness in thicknesses]


def _remoulded(keys: Keys) -> float:
    return float(simulated("vane-field-procedure", COARSE, keys).summary.remoulded_strength_ratio)


def _grows(name: str, losses: list[float]) -> Check:
    return Check(
        f"{name}: steps that raise the loss", len(losses) - 1, int((np.diff(losses) > 0).sum()), 0
    )


def _geometry(name: str, keys: Keys, axes: list[Axes]) -> tuple[list[Check], float, float]:
    """Its checks, and the loss to blades of 2 mm on the coarse mesh and on the medium one."""
    by_clay = [_losses((2.0,), COARSE, keys, {"soil.sensitivity": s})[0] for s in SENSITIVITIES]
    by_blade, (medium,) = _losses(THICKNESSES, COARSE, keys), _losses((2.0,), keys)
    axes[0].plot(SENSITIVITIES, by_clay, "o-", label=name)
    axes[1].plot(THICKNESSES, by_blade, "o-", label=name)
    checks = [
        _grows(f"{name}, by St", by_clay),
        _grows(f"{name}, by thickness", by_blade),
        Check(f"{name}: loss against a usual measurement", MEASURED, medium, None, True),
        Check(f"{name}: loss at St = 16 against the greatest", MOST, by_clay[-1], None, True),
    ]
    return checks, by_blade[THICKNESSES.index(2.0)], medium


def run() -> Finding:
    figure, axes = panels(
        ("Sensitivity", "Loss of strength"), ("Thickness of the blades (mm)", "Loss of strength")
    )
    checks, coarse, medium = _geometry("Four blades", BLADES, axes)
    more, axi_coarse, axi_medium = _geometry("Axisymmetric", {}, axes)
    (fine,), (solid,) = (_losses((2.0,), *keys) for keys in ((BLADES, FINE), (COARSE, SOLID)))
    shrinking = (fine - medium) / (medium - coarse)
    inserted = _remoulded({"test.insertion.blade_thickness": "2 mm"})
    checks += [
        *more,
        Check("Four blades: loss, medium mesh against fine", fine, medium, 0.01, True),
        Check("Four blades: that change over the one from coarse, below 1", 0, shrinking, 1, True),
        Check("Axisymmetric: loss, coarse mesh against medium", axi_medium, axi_coarse, 2e-3, True),
        Check("Loss in 3D against the axisymmetric, both coarse", axi_coarse, solid, 0.02, True),
        Check("Remoulded strength against no insertion", _remoulded({}), inserted, 0.02),
    ]
    for panel in axes:
        panel.axhline(MEASURED, color=GREY, linestyle="--", label="A usual measurement")
        panel.set_ylim(bottom=0)
    log_x(axes[0])
    axes[0].set_xticks(SENSITIVITIES)
    return Finding(
        "The blades' friction",
        "ξ̄ = (2s/t) exp(−2y/t) at a distance y from a blade that has slid by s",
        [
            "The loss includes the little that displacement remoulds. It grows with the "
            "sensitivity, as 1 − 1/St does, and with the share of the slip circle that the blades "
            "and the clay beside them take. The remoulded strength does not change, as Cerato and "
            "Lutenegger (2004) found (from the abstract).",
            "Above a sensitivity of about 4, real blades lose far more than was ever measured. "
            "The soft clay on their faces is squeezed round their tips. A real blade would soon "
            "meet firm clay again, but this mesh does not move. Such a run warns.",
            "The loss depends on the thickness t of the shear band, which is assumed. So its "
            "likeness to the measured losses does not test the model.",
        ],
        checks,
        figure,
        given="a vane of 65 × 130 mm, and a clay with ξ95 = 10 and t = 2 mm. Unless they vary, St "
        "is 4 and the blades are 2 mm thick. The measured losses are as commonly quoted.",
    )
