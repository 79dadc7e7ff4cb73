"""What every calibration returns: parameters with intervals, and fitted curves over the data."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from pydantic import Field

from femvane.calibrate.fitting import Fit, Values
from femvane.calibrate.intervals import ASSUMED_SCATTER
from femvane.calibrate.readings import Trace
from femvane.case.case import Case
from femvane.output.figures.panel import Sheets
from femvane.output.figures.report import Section, Table, table_of
from femvane.output.outcome import Outcome, Record
from femvane.output.storage.folder import ResultFolder
from femvane.readers.usage import ColumnUse, ReadSummary, merged, sentences

POOR_FIT = 0.1
_ALONE = "The second table has what each kind of record asks for when it is fitted alone."


class Estimate(Record):
    """A value and its 95 % interval. One that was `fixed` has an interval of no width.

    One that is `from_model` is what the fitted model gives, and no reading measures it.
    """

    value: float
    low: float
    high: float
    determined: bool = True
    fixed: bool = False
    from_model: bool = False

    @classmethod
    def of(cls, found: Fit, name: str) -> Estimate:
        """One parameter of a fit."""
        (low, high), determined = found.intervals[name], name not in found.undetermined
        value = found.values[name]
        return cls(value=value, low=min(low, value), high=max(high, value), determined=determined)

    @classmethod
    def derived(cls, found: Fit, function: Callable[[Values], float], spread: float) -> Estimate:
        """A positive function of a fit, determined if it is known within `spread` in its log."""
        value, margin = function(found.values), found.log_margin(function)
        factor = math.exp(min(margin, 20.0))
        return cls(
            value=value, low=value / factor, high=value * factor, determined=margin <= spread
        )

    def mapped(self, function: Callable[[float], float]) -> Estimate:
        """The estimate of a smooth function of this parameter."""
        value = float(function(self.value))
        reached = [value, *(float(function(x)) for x in np.linspace(self.low, self.high, 21))]
        return self.model_copy(update={"value": value, "low": min(reached), "high": max(reached)})


class Curve(Record):
    """One record. Each misfit is a root mean square over the size of the measured curve.

    `misfit` is that of the readings that were fitted, and `whole_misfit` that of all of them.
    `path_misfit` is that of p′ or σv′, or of the volume strain in a drained test.
    """

    name: str
    kind: str
    readings: int
    measured_peak_kPa: float | None = None
    fitted_peak_kPa: float | None = None
    measured_peak_Nm: float | None = None
    fitted_peak_Nm: float | None = None
    misfit: float
    whole_misfit: float | None = None
    path_misfit: float | None = None


class CalibrationSummary(ReadSummary):
    """`undetermined` names the parameters that the readings cannot determine.

    `combinations` has, by its formula, each function of those that the readings do determine.
    `alone` has the parameters that each kind of record asks for, if a fit has several kinds.
    """

    converged: bool = True
    parameters: dict[str, Estimate]
    undetermined: list[str]
    combinations: dict[str, Estimate] = Field(default_factory=dict)
    alone: dict[str, dict[str, Estimate]] = Field(default_factory=dict)
    curves: list[Curve]
    notes: list[str]


@dataclass(frozen=True)
class Calibration(Outcome[CalibrationSummary]):
    """A fit, as `calibrate_alpha` and `calibrate_restraint` return it.

    `summary.parameters` has each value with its 95 % interval, by a name that ends in its unit.
    `case` simulates the first record again, where the fit rests on a simulation.

    >>> import femvane as fv
    >>> from pathlib import Path
    >>> _ = Path("vanes.csv").write_text("D (mm),H (mm),Torque (N mm)\\n8,32,69.5\\n16,8,103.4")
    >>> fit = fv.calibrate_alpha("vanes.csv", isotropic=True)
    >>> isinstance(fit, fv.Calibration), list(fit.summary.parameters)
    (True, ['end_face_alpha', 'vertical_strength_kPa'])
    """

    summary: CalibrationSummary
    case: Case | None = field(repr=False)
    _traces: Sequence[Trace] = field(repr=False)

    def sheets(self) -> Sheets:
        """The fitted curves over the readings."""
        from femvane.calibrate.figures import fit_panels

        return {"fit": fit_panels(self._traces)}

    def describe(self) -> Section:
        summary = self.summary
        alone = [(kind, *item) for kind, own in summary.alone.items() for item in own.items()]
        by_kind = {"records": [row[0] for row in alone]} | _listed([row[1:] for row in alone])
        tables = [
            Table("parameters", _listed(list(summary.parameters.items())), on_terminal=True),
            *[Table("alone", by_kind, on_terminal=True)] * bool(alone),
            table_of("curves", summary.curves, Curve.model_fields),
            Table("fit", _stacked(self._traces), in_report=False),
        ]
        notes = ["Low and high bound the 95 % interval. Misfits are fractions.", *summary.notes]
        notes += [_ALONE] * bool(alone) + sentences(summary.columns)
        title = f"Calibration of {summary.kind.removeprefix('calibrate-')}"
        return Section(title, [], notes, tables)

    def write_inputs(self, folder: ResultFolder) -> None:
        if self.case:
            folder.write("case.toml", self.case.to_toml())


def summarise(
    kind: str,
    parameters: Mapping[str, Estimate],
    curves: Sequence[Curve],
    found: Fit,
    warnings: Iterable[str],
    notes: Iterable[str],
    columns: Iterable[ColumnUse],
    combinations: Mapping[str, Estimate] | None = None,
) -> CalibrationSummary:
    """The summary, with the warnings that any fit may need."""
    undetermined = [name for name, one in parameters.items() if not one.determined]
    cautions = list(warnings)
    if sought := [name for name in undetermined if not parameters[name].from_model]:
        cautions.append(f"These readings cannot determine {', '.join(sought)}.")
    fixed = [
        f"The readings do fix {formula} = {one.value:.3g} ({one.low:.3g} to {one.high:.3g})."
        for formula, one in (combinations or {}).items()
    ]
    if found.scatter_assumed:
        cautions.append(
            "Too few readings are left over to show their scatter, so the intervals assume "
            f"{100 * ASSUMED_SCATTER:g} %."
        )
    cautions += [
        f"{curve.name}: the model misses this record by {worst:.0%}, so trust no value far."
        for curve in curves
        if (worst := max(curve.misfit, curve.path_misfit or 0.0)) > POOR_FIT
    ]
    return CalibrationSummary(
        kind=f"calibrate-{kind}",
        columns=merged(columns),
        parameters=dict(parameters),
        undetermined=undetermined,
        combinations=dict(combinations or {}),
        curves=list(curves),
        warnings=list(dict.fromkeys(cautions)),
        notes=[*fixed, *notes],
    )


def _listed(rows: Sequence[tuple[str, Estimate]]) -> dict[str, list[object]]:
    return {
        "parameter": [name for name, _ in rows],
        **{key: [getattr(one, key) for _, one in rows] for key in ("value", "low", "high")},
        "status": [_status(one) for _, one in rows],
    }


def _status(estimate: Estimate) -> str:
    if estimate.from_model:
        return "the model's"
    return "fixed" if estimate.fixed else "fitted" if estimate.determined else "undetermined"


def _stacked(traces: Sequence[Trace]) -> dict[str, list[object]]:
    names = ("record", "x_quantity", "x", "quantity", "measured", "fitted", "used")
    rows = [
        (trace.record, trace.x_name, x, trace.y_name, measured, fitted, int(index < trace.used))
        for trace in traces
        for index, (x, measured, fitted) in enumerate(
            np.column_stack([trace.x, trace.measured, trace.fitted]).tolist()
        )
    ]
    return dict(zip(names, map(list, zip(*rows, strict=True)), strict=True))
