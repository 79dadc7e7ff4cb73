"""The vane with the failure surface and without: its exact value, and Chandler's line."""

from femvane.case.soils.clay import SekiguchiOhta
from femvane.output.figures.style import GREY, panels
from verification._study import Check, Finding
from verification._support import BOUNDED, COARSE, simulated

SLOW = True
INDICES = (10, 20, 30, 45, 60, 80)


def _chandler(index: float) -> float:
    """The field vane over K0UC (Chandler 1988, from a summary of his paper)."""
    return 0.55 + 0.008 * index


def run() -> Finding:
    figure, (panel,) = panels(("Plasticity index (%)", "Vane over K0UC"))
    fine = simulated("vane", BOUNDED, {"mesh.resolution": "fine"}).summary
    exact = fine.horizontal_strength_ratio
    checks, gaps = [Check("The preset on the fine mesh", exact, fine.strength_ratio, 0.01)], []
    for name, surface in {"without the surface": {}, "with it": BOUNDED}.items():
        ratios = []
        for index in INDICES:
            keys = {"soil.plasticity_index": index, "test.rotation": "40 deg"}
            result = simulated("vane", surface, COARSE, keys)
            assert isinstance(result.case.soil, SekiguchiOhta)
            strengths, last = result.case.soil.strengths(), result.history["strength_ratio"][-1]
            ratios.append(result.summary.strength_ratio / strengths.triaxial_compression)
            gaps.append(
                Check(f"PI {index}: Chandler's, {name}", _chandler(index), ratios[-1], None)
            )
            if surface:
                checks.append(
                    Check(f"PI {index}: at 40°, {name}", strengths.horizontal, last, 0.01)
                )
        panel.plot(INDICES, ratios, "o-", label=name)
    panel.plot(INDICES, list(map(_chandler, INDICES)), "--", color=GREY, label="Chandler's line")
    return Finding(
        "The vane within the friction angle, across plasticity",
        "field vane over K0UC = 0.55 + 0.008 PI",
        [
            "Each clay is inviscid and normally consolidated, and comes from its plasticity index "
            "alone. Nothing is tuned. The surface brings only the leanest clay nearer to "
            "Chandler's line, and takes the rest further from it. With the surface or without, the "
            "ratio rises less steeply than the line does.",
            "A field vane is turned fast, and a plastic clay is the more viscous. These clays have "
            "no viscosity, and no damage from insertion.",
        ],
        checks + gaps,
        figure,
        given="the closed forms, with the parameters of the simulation, and Chandler's line as a "
        "summary of his paper gives it.",
    )
