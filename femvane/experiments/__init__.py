"""One module a test: boundary conditions in, measurements out."""

from femvane.experiments.base import Experiment
from femvane.io.apparatus import ElementTest, OedometerTest, TriaxialTest, VaneTest
from femvane.io.case import Case


def prepare(case: Case) -> Experiment:
    """The experiment that a case describes. Only those on a mesh load dolfinx."""
    match case.test:
        case ElementTest():
            from femvane.experiments.element import Element

            return Element(case, case.test)
        case VaneTest():
            from femvane.experiments.vane import Vane

            return Vane(case, case.test)
        case TriaxialTest():
            from femvane.experiments.triaxial import Triaxial

            return Triaxial(case, case.test)
        case OedometerTest():
            from femvane.experiments.oedometer import Oedometer

            return Oedometer(case, case.test)
    raise TypeError(f"{type(case.test).__name__} is not a kind of test")
