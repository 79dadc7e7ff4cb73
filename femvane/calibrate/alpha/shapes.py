"""α from vanes of several shapes, by the line 2T/(π D² H) = τv + α τh D/H (Shibata 1967)."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Self

import numpy as np

from constitutive.arrays import Floats
from femvane.calibrate.fitting import Parameter, Series, Values, fit
from femvane.calibrate.outcome import Calibration, Curve, Estimate, summarise
from femvane.calibrate.readings import Trace
from femvane.common.errors import InputError
from femvane.common.options import option
from femvane.interpret import vane
from femvane.interpret.records.vane.reduction import Reduced
from femvane.interpret.records.vane.sets import LEAST_SHAPE_SPREAD, shape_of, shape_sets
from femvane.interpret.records.vane.setup import VaneSetup
from femvane.readers.usage import ColumnUse

MAX_TESTS = 120
ALPHA = Parameter("end_face_alpha", 0.3, 0.0, 2.0, logarithmic=False, spread=0.1)
POSSIBLE = (0.2, vane.UNIFORM)
"""α for a stress on the end faces that rises as r², and for one that is uniform."""


@dataclass(frozen=True)
class _Line:
    """Tests in the same clay, in order of D/H. `key` names its τv."""

    name: str
    key: str
    shape: Floats
    stress: Floats

    @classmethod
    def of(cls, tests: Sequence[Reduced], setup: VaneSetup, number: int | None) -> Self:
        sizes = np.array([(t.reading.diameter, t.reading.height, t.torque) for t in tests]).T
        shape = np.array([shape_of(test, setup) for test in tests])
        stress, order = sizes[2] / vane.side_modulus(sizes[0], sizes[1]), np.argsort(shape)
        name = Path(tests[0].reading.source).stem + (f" ({number})" if number else "")
        key = f"{name}." * bool(number) + "vertical_strength_kPa"
        return cls(name, key, shape[order], stress[order])

    def predict(self, values: Values, horizontal: float | None) -> Floats:
        vertical = values.get(self.key, horizontal or 0.0)
        return vertical + values[ALPHA.name] * (horizontal or vertical) * self.shape


def fit_shapes(
    tests: Sequence[Reduced],
    setup: VaneSetup,
    horizontal: float | None,
    isotropic: bool,
    warnings: list[str],
    columns: Sequence[ColumnUse],
) -> Calibration:
    """One α for all the sets of shapes. Each torque errs in proportion to its size."""
    both = isotropic and horizontal is not None
    lines = _lines(tests, setup, both, warnings)
    if horizontal is not None and len(lines) > 1:
        raise InputError(
            f"These vanes are of {len(lines)} depths or stresses, and one τh cannot serve them "
            f"all. Fit each set alone, or choose one with {option('hole')}."
        )
    parameters = [ALPHA]
    for line in [] if both else lines:
        usual = float(line.stress.min())
        parameters.append(Parameter(line.key, usual, usual / 100, usual * 100, spread=0.7))
    stress = np.concatenate([line.stress for line in lines])

    def model(values: Values) -> list[Floats]:
        return [np.concatenate([line.predict(values, horizontal) for line in lines])]

    found = fit(parameters, [Series(stress, stress, separate=True)], model)
    estimates = {p.name: Estimate.of(found, p.name) for p in parameters}
    curves, traces = [], []
    for line in lines:
        fitted, count = line.predict(found.values, horizontal), len(line.shape)
        misfit = float(np.sqrt(np.mean((fitted / line.stress - 1) ** 2)))
        curves.append(Curve(name=line.name, kind="shapes", readings=count, misfit=misfit))
        names = (line.name, "diameter_over_height", "side_stress_kPa")
        traces.append(Trace(*names, line.shape, line.stress, fitted, count))
    given = "τh = τv" if horizontal is None else f"τh = {horizontal:g} kPa"
    notes = [f"Torque fixes only α τh, so α is no surer than {given}, which is taken as exact."]
    warnings += _doubts(estimates[ALPHA.name], tests, isotropic)
    summary = summarise("alpha", estimates, curves, found, warnings, notes, columns)
    return Calibration(summary, None, traces)


def _lines(
    tests: Sequence[Reduced], setup: VaneSetup, any_shape: bool, warnings: list[str]
) -> list[_Line]:
    """With both strengths known, one shape is enough."""
    measured = [test for test in tests if test.torque]
    source = tests[0].reading.source
    if not measured:
        raise InputError(
            f"{source} has no torque with a size of vane. A strength already assumes an α; give "
            "columns of torque, diameter and height."
        )
    if len(measured) > MAX_TESTS:
        raise InputError(
            f"{source} has more than the limit of {MAX_TESTS} vanes. Give {option('hole')}."
        )
    reasons: list[str] = []
    groups = [measured] if any_shape else [s.tests for s in shape_sets(measured, setup, reasons)]
    if not groups:
        few = f"The greatest D/H must be at least {LEAST_SHAPE_SPREAD} times the least."
        raise InputError(f"{source}: α needs vanes of several shapes. {' '.join(reasons) or few}")
    warnings += reasons
    if left := len(tests) - sum(map(len, groups)):
        warnings.append(f"{left} of the tests have no torque or are in no set, and are left out.")
    numbers = range(1, len(groups) + 1) if len(groups) > 1 else [None]
    return [_Line.of(group, setup, n) for group, n in zip(groups, numbers, strict=True)]


def _doubts(alpha: Estimate, tests: Sequence[Reduced], isotropic: bool) -> list[str]:
    doubts = []
    if alpha.high < POSSIBLE[0] or alpha.low > POSSIBLE[1] + 1e-3:
        doubts.append(
            f"α = {alpha.value:.3f} fits no likely stress on the end faces, which gives 0.25 to "
            "1/3. The τh that was assumed is probably wrong."
        )
    if isotropic and any(abs((test.reading.k or 1.0) - 1) > 0.05 for test in tests):
        doubts.append("Some of this clay was not consolidated isotropically, so τh may not be τv.")
    return doubts
