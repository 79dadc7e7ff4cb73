"""A history cut into the user's stages, and those stages in words."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from constitutive.arrays import Floats
from femvane.case.apparatus.stages import Move
from femvane.experiments.wording import duration, rounded, still_rising
from femvane.output.history import Columns
from femvane.output.report import Table

type Control = Literal["motion", "load", "creep", "relaxation"]


@dataclass(frozen=True)
class Part:
    """The rows of one stage, led by the state in which it began."""

    number: int
    control: Control
    rows: Columns

    @property
    def elapsed(self) -> Floats:
        """The time since the stage began, in s."""
        return np.asarray(self.rows["time_s"] - self.rows["time_s"][0])


def control_of(move: Move) -> Control:
    if move.load is None:
        return "motion" if move.motion else "relaxation"
    return "load" if move.load else "creep"


def parts(history: Columns, controls: Sequence[Control], first: int = 1) -> list[Part]:
    """The stages that took a step. `first` is the number of the one that `controls` starts with."""
    numbers = history.get("stage", np.ones_like(history["step"]))
    edges = np.searchsorted(numbers, np.arange(first, first + len(controls) + 1))
    found = []
    for index, control in enumerate(controls):
        start, end = edges[index] - (index > 0), edges[index + 1]
        if end - start > 1:
            rows = {name: column[start:end] for name, column in history.items()}
            found.append(Part(first + index, control, rows))
    return found


def parts_of_moves(history: Columns, moves: Sequence[Move], first: int = 1) -> list[Part]:
    return parts(history, [control_of(move) for move in moves], first)


def stage_of_the_peak(stages: Sequence[Part], column: str) -> Part:
    """The first stage in which a column is farthest from 0. Those that hold it only repeat it."""
    peaks = np.array([abs(part.rows[column]).max() for part in stages])
    return stages[int(np.argmax(peaks >= 0.9999 * peaks.max()))]


def ends_rising(stages: Sequence[Part], motion: str, resistance: str) -> bool:
    """Whether the peak's stage ends while its resistance rises, beyond that of those before."""
    peak = stage_of_the_peak(stages, resistance)
    values = peak.rows[resistance] * np.sign(peak.rows[resistance][-1])
    before = [abs(part.rows[resistance]).max() for part in stages if part.number < peak.number]
    return max(before, default=0) < 0.98 * values[-1] and still_rising(peak.rows[motion], values)


def strain_motion(move: Move) -> str:
    return f"{100 * move.motion:.3g} % at {6e3 * move.rate:.3g} %/min"


def described(move: Move, motion: Callable[[Move], str] = strain_motion, load: str = "q") -> str:
    """Such as "3 % at 0.05 %/min" or "creep for 24 h". `load` is the symbol of the stress."""
    control, time = control_of(move), duration(move.duration)
    if control == "motion":
        return motion(move)
    return f"Δ{load} = {move.load:.4g} kPa in {time}" if move.load else f"{control} for {time}"


def stage_table(
    stages: Sequence[Part], words: Sequence[str], ends: Mapping[str, Callable[[Columns], Floats]]
) -> list[Table]:
    """What each stage does, and the values at its end. `words` has one entry for each stage."""
    columns: dict[str, Sequence[object]] = {
        "stage": [part.number for part in stages],
        "loading": words[: len(stages)],
    }
    columns |= {name: [float(of(part.rows)[-1]) for part in stages] for name, of in ends.items()}
    return [Table("stages", columns, on_terminal=True)] if stages else []


def with_drainage(words: Sequence[str], moves: Sequence[Move]) -> list[str]:
    """Each stage's words with its drainage, if the stages differ in that."""
    mixed = len({move.drainage for move in moves}) > 1
    return [text + f", {move.drainage}" * mixed for text, move in zip(words, moves, strict=True)]


def last_hold(stages: Sequence[Part], control: Control, name: str, column: str, unit: str) -> str:
    """A sentence on how a column changed in the last stage of creep or of relaxation, if any."""
    part = next((part for part in reversed(stages) if part.control == control), None)
    if part is None:
        return ""
    start, end = map(rounded, part.rows[column][[0, -1]] * (100 if unit == "%" else 1))
    change = f"stays at {end}" if start == end else f"goes from {start} to {end}"
    return (
        f" In {duration(part.elapsed[-1])} of {control} (stage {part.number}), "
        f"{name} {change} {unit}."
    )
