"""The names of a user's state variables, which become fields and columns of a result."""

import re
from collections.abc import Sequence

from femvane.common.settings import SettingError

_TAKEN = re.compile(
    r"p|q|step|stage|time_s|displacement|effective_stress|pore_pressure|.*_kPa"
    r"|(shear|path|axial|volume)_strain|strain_[xyz]{2}"
)


def check_names(names: Sequence[str], key: str) -> None:
    """Refuse a name that a result could not hold beside its own."""
    for name in names:
        if not (isinstance(name, str) and re.fullmatch(r"[A-Za-z]\w{0,59}", name, re.ASCII)):
            reason = "must begin with a letter, and hold only letters, digits and _"
        elif _TAKEN.fullmatch(name):
            reason = "has a name that results use already"
        elif names.count(name) > 1:
            reason = "is named twice"
        else:
            continue
        raise SettingError((key, f"the state variable {name!r} {reason}. Rename it."))
