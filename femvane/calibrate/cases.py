"""The cases that a fit simulates."""

from collections.abc import Mapping
from typing import Any

from femvane.case.case import Case, CaseSource, load_case, read_case_table
from femvane.case.soils.elastic import Elastic
from femvane.common.errors import OptionError
from femvane.common.settings import with_overrides


def changed(case: Case, overrides: Mapping[str, Any]) -> Case:
    """The case with dotted keys set, and all else held, even what its preset supplied."""
    return Case(**with_overrides(case.to_table(), overrides))


def base_case(source: CaseSource, overrides: Mapping[str, Any] | None, kind: str) -> Case:
    """The user's case, which must be a test of this kind on a clay."""
    if isinstance(source, Case):
        case = Case(**read_case_table(source, overrides))
    else:
        case = load_case(source, overrides)
    if case.test.type != kind:
        raise OptionError(
            "case",
            f'this fit needs test.type = "{kind}", not "{case.test.type}". '
            f'The example "{kind}" shows one.',
        )
    if kind == "vane" and isinstance(case.soil, Elastic):
        raise OptionError("case", "an elastic soil has no peak torque. Give a clay.")
    return case
