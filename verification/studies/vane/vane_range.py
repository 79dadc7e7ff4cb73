"""The axisymmetric vane across shapes, clays and stress histories, with no setting touched."""

import itertools

from femvane.output.figures.style import GREY, panels
from verification._study import Check, Finding
from verification._support import simulated

SLOW = True
SHAPES, INDICES, OCRS = (0.25, 2.0), (10, 80), (1, 2)
VISCID = {"soil.creep_index": "auto", "test.rotation": "40 deg", "test.rate": "0.1 deg/s"}


def run() -> Finding:
    figure, (panel,) = panels(("Rotation (deg)", "Strength over the inviscid τh"))
    checks = []
    clocks = {"inviscid": None, "viscid": "1000 s", "viscid, 100 tc": "4 s"}
    for shape, index, ocr, (kind, clock) in itertools.product(
        SHAPES, INDICES, OCRS, clocks.items()
    ):
        keys = {
            "test.height": f"{65 / shape} mm",
            "soil.plasticity_index": index,
            "initial.ocr": ocr,
        }
        creep = VISCID | {"soil.reference_time": clock} if clock else {"test.rotation": "40 deg"}
        result = simulated("vane", keys, creep)
        exact, history = result.summary.horizontal_strength_ratio, result.history
        name = f"D/H {shape}, PI {index}, OCR {ocr}, {kind}"
        checks.append(Check(name, exact, history["strength_ratio"][-1], None if clock else 0.01))
        colour, label = f"C{list(clocks).index(kind)}", kind if len(checks) <= len(clocks) else None
        panel.plot(
            history["rotation_deg"],
            history["strength_ratio"] / exact,
            color=colour,
            linewidth=0.9,
            label=label,
        )
    panel.axhline(1, color=GREY, linewidth=0.8)
    return Finding(
        "The vane across its range",
        "τh OCR^Λ ((1+2K)/(1+2K0))^(1−Λ)",
        [
            "Every run must converge, or the study fails. The rows give the strength at 40°, since "
            "a plastic clay needs tens of degrees to fail. The viscid ones are only reported: "
            "their strength follows the clock."
        ],
        checks,
        figure,
        given="the closed form for τh, with the same parameters and initial state as the "
        "simulation.",
    )
