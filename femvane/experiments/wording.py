"""What the wording of every test shares: its form, and when a closed form applies."""

from collections.abc import Sequence
from dataclasses import dataclass

from femvane.case.case import Case
from femvane.case.soils.clay import Clay

NISHIHARA = "Nishihara, Ohta and Katayama (1993)"


@dataclass(frozen=True)
class Wording:
    """A simulation in words: its answer, its labelled facts, and what explains them."""

    answer: str
    facts: Sequence[tuple[str, str]]
    notes: Sequence[str] = ()


def rounded(value: float) -> str:
    """Three significant figures, with their zeros and no exponent for a large number."""
    text = f"{value:.0f}" if abs(value) >= 99.95 else f"{value:#.3g}"
    return text if abs(value) > 1e-9 else "0"


def percent_from(value: float, reference: float) -> str:
    """Such as "52 % above"."""
    change = 100 * (value / reference - 1)
    size = f"{abs(change):.0f}" if abs(change) >= 10 else f"{abs(change):.1f}"
    return f"{size} % {'above' if change >= 0 else 'below'}"


def joined(words: Sequence[str]) -> str:
    return " and ".join(filter(None, (", ".join(words[:-1]), words[-1])))


def drainages(case: Case) -> set[str]:
    """The drainage of every stage of a test."""
    stages = getattr(case.test, "stages", None) or [case.test]
    return {stage.drainage or case.test.drainage for stage in stages}


def beyond_closed_forms(case: Case) -> list[str]:
    """What this case has that the closed-form undrained strengths leave out."""
    clay = case.soil if isinstance(case.soil, Clay) else None
    effects = {
        "viscosity": clay and clay.creep_index,
        "softening": clay and clay.sensitivity > 1,
        "drainage": drainages(case) != {"undrained"},
    }
    return [name for name, present in effects.items() if present]


def strength_name(case: Case) -> tuple[str, str]:
    """The name of the strength that a test gives, and its symbol."""
    found = drainages(case)
    if found == {"undrained"}:
        return "undrained shear strength", "su"
    return "drained shear strength" if found == {"drained"} else "shear strength", "τf"
