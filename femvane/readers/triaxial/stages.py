"""Which stages of a logged triaxial test are its shear, and how to join them into one."""

import re
from contextlib import suppress
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from constitutive.arrays import Floats
from femvane.common.errors import InputError
from femvane.common.options import option
from femvane.readers.doubts import advice
from femvane.readers.tables.names import any_unit
from femvane.readers.tables.quantities import TEXT
from femvane.readers.tables.series import complete_rows, labels, named_stages
from femvane.readers.tables.table import Table

MAX_STAGES = 1000
_SHEAR = re.compile(r"(?i)shear|せん断|abscher|cisaill|skjær|skjuv")
_FRACTIONAL = re.compile(r"\s*-?\d*[.,]\d*[1-9]\d*\s*")
_PREPARATION = re.compile(r"(?i)(?<!un)[ck]onsol|satur|b[ -]?(?:check|value|test)|dock|圧密|飽和")


@dataclass(frozen=True)
class Loading:
    """What tells shear from consolidation, for each row: the motion and load, and any stresses.

    `mean` is p′, which needs the load to be the deviator. `cell` is the cell pressure.
    """

    motion: Floats
    load: Floats
    mean: Floats | None = None
    cell: Floats | None = None


def shear_stages(table: Table, loading: Loading) -> Table:
    """The rows of the stages that the user names, or else of those in which the load shears."""
    if table.options.stage is not None:
        if "stage" in table:
            return complete_rows(named_stages(table))
        table.warn(f"there is no column of stages for {option('stage')}, so all is read.")
    return _found_shear(table, loading)


def _found_shear(table: Table, loading: Loading) -> Table:
    stages = np.array(labels(table, "stage"))
    spans = stage_spans(table)
    if len(spans) == 1:
        _refuse_unnamed_stages(table, loading)
        return table
    names = [str(stages[span.start]) for span in spans]
    chosen = _by_name(names)
    if not chosen and len(spans) <= MAX_STAGES:
        chosen = _by_loading(names, spans, loading)
        if table.simulated and loading.cell is not None:
            chosen = chosen or [len(spans) - 1]
        elif 0 < len(chosen) < len(spans):
            which = names[chosen[0]] + f"-{names[chosen[-1]]}" * (len(chosen) > 1)
            other = option("stage", "FIRST-LAST")
            table.warn(f"stage {which} is taken as the shear. To choose others, give {other}.")
    if not chosen or any(map(_PREPARATION.search, names[chosen[0] + 1 : chosen[-1]])):
        raise InputError(
            f"{table.source} has the stages {', '.join(dict.fromkeys(names)):.200}. Say which "
            f"are one shear, as {option('stage', names[-1])} or {option('stage', 'FIRST-LAST')}."
        )
    keep = np.zeros(len(table), dtype=bool)
    keep[spans[chosen[0]].start : spans[chosen[-1]].stop] = True
    return complete_rows(table.where(keep))


def _refuse_unnamed_stages(table: Table, loading: Loading) -> None:
    """Refuse an unknown column of labels which, if it were the stage, would change the shear."""
    if "stage" in table or table.chosen.get("stage") == "" or table.simulated:
        return
    known = {column.heading for column in table.columns.values()}
    if all(any_unit(h, TEXT) not in (None, "-") for h in table.headings if h and h not in known):
        return  # which spares a long file a second pass
    for column in table.unknown_columns():
        kinds = set(column.cells)
        if column.unit not in (None, "-") or not 1 < len(kinds) <= min(len(table) / 2, 50):
            continue
        staged = table.quiet().with_columns(stage=column)
        if len(stage_spans(staged)) > len(kinds) or any(map(_FRACTIONAL.fullmatch, kinds)):
            continue
        with suppress(InputError):
            whole = len(_found_shear(staged, loading)) == len(table)
            if whole and (joined(staged, loading.motion, loading.load) == loading.motion).all():
                continue
        raise InputError(
            f"{table.source} may hold more than one shear, or its consolidation too. "
            + advice({column.heading: None}, "stage")
        )


def with_steps_as_stages(table: Table) -> Table:
    """A logger may call its stages steps. A column that only counts rows is not that."""
    if "stage" in table or "load_step" not in table or table.simulated:
        return table
    staged = table.with_columns(stage=table.columns["load_step"], load_step=None)
    return staged if 2 * len(stage_spans(staged)) <= len(table) else table


def stage_spans(table: Table) -> list[slice]:
    """The rows of each stage, in order."""
    stages = np.array(labels(table, "stage"))
    edges = [0, *(np.flatnonzero(stages[1:] != stages[:-1]) + 1).tolist(), len(table)]
    return [slice(start, stop) for start, stop in pairwise(edges)]


def _by_name(names: list[str]) -> list[int]:
    return [
        index
        for index, name in enumerate(names)
        if _SHEAR.search(name) and not re.match(r"(?i)pre|post|before|after", name)
    ]


def _by_loading(names: list[str], spans: list[slice], loading: Loading) -> list[int]:
    """The last run of stages that move the platen with no consolidation between them."""
    travel = np.array([np.ptp(loading.motion[span]) for span in spans])
    prepares = [
        bool(_PREPARATION.search(name)) or _consolidates(loading, span)
        for name, span in zip(names, spans, strict=True)
    ]
    moving = [n for n in range(len(spans)) if not prepares[n] and travel[n] > 0.02 * travel.max()]
    if not moving:
        return []
    first = max((n + 1 for n in range(moving[-1]) if prepares[n]), default=0)
    run = _trimmed(list(range(first, moving[-1] + 1)), spans, loading, travel)
    if len(run) == 1 or loading.mean is not None:
        return run
    # With no stresses to go by, an earlier stage may be an anisotropic consolidation.
    last = spans[run[-1]]
    size = np.abs(loading.load[: last.stop])
    if size[: last.start + 1].max() > 0.85 * size.max():
        return run
    return run[-1:] if travel[run[-1]] == travel.max() else []


def _trimmed(run: list[int], spans: list[slice], loading: Loading, travel: Floats) -> list[int]:
    """The run without the docking, creep and drained loading before shear, or unloading after."""
    whole = slice(spans[run[0]].start, spans[run[-1]].stop)
    change = [np.ptp(loading.load[span]) / (np.ptp(loading.load[whole]) or 1.0) for span in spans]
    while len(run) > 1 and travel[run[-1]] < 0.1 * travel.max() and change[run[-1]] > 0.5:
        run = run[:-1]
    undrained = not _drained(loading, slice(whole.start, spans[run[-1]].stop))
    while len(run) > 1 and (
        change[run[0]] < 0.1
        or not travel[run[0]]
        or (undrained and _drained(loading, spans[run[0]]))
    ):
        run = run[1:]
    return run


def _drained(loading: Loading, span: slice) -> bool:
    """Whether σr′ stays as it is while the deviator changes."""
    if loading.mean is None:
        return False
    load = loading.load[span]
    return bool(np.ptp(loading.mean[span] - load / 3) < 0.17 * np.ptp(load))


def _consolidates(loading: Loading, span: slice) -> bool:
    """Whether the cell pressure changes, or σr′ rises while the clay is far from failure."""
    if (cell := loading.cell) is not None:
        ends = cell[span][[0, -1]]
        if np.ptp(ends) > max(0.03 * np.abs(ends).max(), 2.0):
            return True
    mean, load = loading.mean, loading.load
    if mean is None or span.stop == len(mean):
        return False
    start, end = max(span.start - 1, 0), span.stop - 1
    if mean[end] - load[end] / 3 < 1.05 * (mean[start] - load[start] / 3) + 1.0:
        return False
    # In undrained shear σr′ also rises if the clay dilates, is unloaded or is stretched.
    ratio = np.abs(load[end:]) / mean[end:].clip(min=1e-3)
    pressed = mean[end] > 1.05 * mean[start] and load[end] - load[start] > -0.05 * mean[end]
    return bool(pressed and ratio[0] < 0.85 * ratio.max())


def joined(table: Table, values: Floats, load: Floats) -> Floats:
    """A gauge's readings run on through the stages, where the logger zeroed it at each."""
    shift = np.zeros(len(values))
    for span in stage_spans(table)[1:]:
        before, after = values[span.start - 1], values[span.start]
        steady = abs(load[span.start] - load[span.start - 1]) < 0.3 * np.abs(load).max()
        if steady and abs(before) > 0.01 * np.ptp(values) and abs(after) <= 0.1 * abs(before):
            shift[span.start] = before
    return values + np.cumsum(shift)
