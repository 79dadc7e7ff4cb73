"""Vane results and plasticity indices from an AGS file, as tables."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from femvane.common.errors import InputError
from femvane.readers.ags.groups import group_table, parse_groups
from femvane.readers.tables.options import TableOptions
from femvane.readers.tables.table import Table

_HOLE = {"hole": "LOCA_ID HOLE_ID"}
_SPECIMEN = _HOLE | {"depth": "SPEC_DPTH SAMP_TOP", "test": "SAMP_REF"}
_VANES = {
    "IVAN": _HOLE
    | {"depth": "IVAN_DPTH", "test": "IVAN_TESN", "strength": "IVAN_IVAN"}
    | {"remoulded_strength": "IVAN_IVAR"},
    "LVAN": _SPECIMEN
    | {"strength": "LVAN_VNPK", "remoulded_strength": "LVAN_VNRM"}
    | {"diameter": "LVAN_SIZE", "height": "LVAN_VLEN"},
    "CLSS": _SPECIMEN
    | {"strength": "CLSS_VNPK CLSS_HVP", "remoulded_strength": "CLSS_VNRM CLSS_HVR"},
}
_LIMITS = {
    "LLPL": _SPECIMEN
    | {"plasticity_index": "LLPL_PI", "liquid_limit": "LLPL_LL", "plastic_limit": "LLPL_PL"},
    "CLSS": _SPECIMEN
    | {"plasticity_index": "CLSS_PI", "liquid_limit": "CLSS_LL", "plastic_limit": "CLSS_PL"},
}


@dataclass(frozen=True)
class AgsTables:
    """Field vanes (IVAN), laboratory vanes (LVAN, CLSS) and Atterberg limits (LLPL, CLSS)."""

    field_vanes: list[Table]
    laboratory_vanes: list[Table]
    limits: list[Table]


def read_ags(text: str, path: Path, options: TableOptions) -> AgsTables:
    """The groups that bear on vane tests."""
    groups = parse_groups(text)

    def tables(layouts: Mapping[str, Mapping[str, str]], *names: str) -> list[Table]:
        return [group_table(g, layouts[g.name], path, options) for g in groups if g.name in names]

    found = AgsTables(
        tables(_VANES, "IVAN"), tables(_VANES, "LVAN", "CLSS"), tables(_LIMITS, "LLPL", "CLSS")
    )
    if not any(map(len, found.field_vanes)) and not any(
        "strength" in table for table in found.laboratory_vanes
    ):
        names = ", ".join(group.name for group in groups)
        raise InputError(f"{path} has no vane results (IVAN or LVAN). Its groups: {names:.400}.")
    return found
