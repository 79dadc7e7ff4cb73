"""The [test] table of a case: one module for each kind of test."""

from typing import Annotated

from pydantic import BeforeValidator, SerializeAsAny

from femvane.case.apparatus.base import Apparatus
from femvane.case.apparatus.element import ElementTest
from femvane.case.apparatus.oedometer import OedometerTest
from femvane.case.apparatus.triaxial import TriaxialTest
from femvane.case.apparatus.vane import VaneTest
from femvane.common.settings import choose

TESTS: dict[str, type[Apparatus]] = {
    "element": ElementTest,
    "vane": VaneTest,
    "triaxial": TriaxialTest,
    "oedometer": OedometerTest,
}
AnyTest = Annotated[SerializeAsAny[Apparatus], BeforeValidator(choose("type", TESTS))]
