"""Slope cases from files and built-in examples, and the vane files that they name."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from femvane.errors import InputError, suggest
from femvane.io.settings import SettingError, read_toml, with_overrides
from femvane.slope.case import SlopeCase
from femvane.slope.layer import MAX_READINGS, READER_KEYS, Vane

EXAMPLES = Path(__file__).with_name("examples")

_FLAGS_AS_KEYS = (
    " In a slope case the reader's flags are keys of [layers.vane], "
    'as sheet = "BH1", units = { depth = "m" } or columns = { strength = 3 }.'
)


def load_case(source: SlopeCase | str | Path, overrides: Mapping[str, Any]) -> SlopeCase:
    """The case with `overrides` applied.

    A vane file that a case file names is found beside that file, and one that an override names
    is found from the working folder.
    """
    if isinstance(source, SlopeCase):
        return SlopeCase(**_overridden(source.to_table(), overrides)) if overrides else source
    path = _locate(source)
    table = read_toml(path)
    layers = table.get("layers")
    for layer in layers if isinstance(layers, list) else ():
        vane = layer.get("vane") if isinstance(layer, dict) else None
        if isinstance(vane, dict) and isinstance(vane.get("file"), str):
            vane["file"] = str(path.parent / vane["file"].replace("\\", "/"))
    return SlopeCase.from_table(_overridden(table, overrides), source)


def _locate(source: str | Path) -> Path:
    path, examples = Path(source), {file.stem: file for file in sorted(EXAMPLES.glob("*.toml"))}
    if path.is_file():
        return path
    if str(source) in examples:
        return examples[str(source)]
    if path.is_dir() and (path / "case.toml").is_file():
        return path / "case.toml"
    if path.suffix or path.exists():
        return path
    raise InputError(f"{source} is neither a file nor an example. {suggest(str(source), examples)}")


def _overridden(table: Mapping[str, Any], overrides: Mapping[str, Any]) -> dict[str, Any]:
    """As `with_overrides`, where layers[2].ru or layers.2.ru is a key of the second layer."""
    changed = dict(table)
    for key, value in overrides.items():
        match = re.fullmatch(r"(\w+)[\[.](\d{1,9})\]?\.(.+)", key.strip())
        if not match:
            name, _, rest = key.strip().partition(".")
            if rest and name in ("layers", "surcharges", "line_loads"):
                raise InputError(f"{key}: say which of the {name}, as {name}[1].{rest}.")
            changed = with_overrides(changed, {key: value})
            continue
        name, index, rows = match[1], int(match[2]) - 1, changed.get(match[1])
        if not (
            isinstance(rows, list) and 0 <= index < len(rows) and isinstance(rows[index], dict)
        ):
            raise InputError(f"{key} cannot be set: there is no such table. They count from 1.")
        row = with_overrides(rows[index], {match[3]: value})
        changed[name] = [*rows[:index], row, *rows[index + 1 :]]
    return changed


def with_vane_readings(case: SlopeCase) -> tuple[SlopeCase, list[str]]:
    """The case with each vane file's readings listed in it, and the warnings from reading."""
    layers, warnings = list(case.layers), []
    for index, layer in enumerate(layers):
        if layer.vane and layer.vane.file:
            try:
                vane, remarks = _read(layer.vane, layer.vane.file, case.metres)
            except InputError as error:
                flagged = any(f"--{key.removesuffix('s')}" in str(error) for key in READER_KEYS)
                hint = _FLAGS_AS_KEYS if flagged else ""
                raise SettingError((f"layers[{index + 1}].vane", f"{error}{hint}")) from None
            layers[index] = layer.model_copy(update={"vane": vane})
            warnings += remarks
    return case.model_copy(update={"layers": tuple(layers)}), list(dict.fromkeys(warnings))


def _read(vane: Vane, file: Path, metres: float) -> tuple[Vane, list[str]]:
    from femvane.interpret.vane_profile import read_vane_profile
    from femvane.io.tables.options import TableOptions

    options = TableOptions(**vane.model_dump(include=set(READER_KEYS), exclude_none=True))
    profile = read_vane_profile(file, vane.hole, options)
    if len(profile.depth) > MAX_READINGS:
        raise InputError(f"{file} has more readings than the limit of {MAX_READINGS}.")
    listed = Vane(
        depths=(profile.depth / metres).tolist(),
        strengths=[f"{strength!r} kPa" for strength in profile.strength.tolist()],
        rate_factor=vane.rate_factor,
        anisotropy_factor=vane.anisotropy_factor,
    )
    return listed, list(profile.warnings)
