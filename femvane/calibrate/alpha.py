"""`calibrate_alpha`: α of Cadling's T = (π/2) H D² τv + (π/2) D³ α τh."""

from collections.abc import Mapping
from typing import Any

from pydantic import Field

from femvane.calibrate.alpha_shapes import fit_shapes
from femvane.calibrate.outcome import Calibration
from femvane.calibrate.runs import base_case
from femvane.case.apparatus.vane import VaneTest
from femvane.case.case import CaseSource
from femvane.common.errors import InputError
from femvane.common.files import Files
from femvane.common.settings import Settings
from femvane.common.units import Stress
from femvane.interpret.records.vane_reduction import Cautions, reduce_reading
from femvane.interpret.records.vane_setup import VaneSetup, gather
from femvane.output.outcome import Progress
from femvane.readers.tables.options import TableOptions


class _Known(Settings):
    horizontal_strength: Stress | None = Field(None, gt=0)


def calibrate_alpha(
    files: Files,
    *,
    horizontal_strength: str | None = None,
    isotropic: bool = False,
    case: CaseSource | None = None,
    overrides: Mapping[str, Any] | None = None,
    diameter: str | None = None,
    height: str | None = None,
    rod_friction: str | None = None,
    slip: str | None = None,
    rate: str | None = None,
    hole: str | None = None,
    jobs: int | None = None,
    options: TableOptions | None = None,
    progress: Progress | None = None,
) -> Calibration:
    """α from the peak torques of several shapes, or from torque–rotation records.

    Peak torques need τh as `horizontal_strength`, or `isotropic` for τh = τv. With neither, the
    files must hold records, to which the vane of `case` (by default the example "vane") is fitted.
    """
    horizontal = _Known(horizontal_strength=horizontal_strength).horizontal_strength
    by_shapes = isotropic or horizontal is not None
    if by_shapes and (case or overrides):
        raise InputError(
            "--case and --set are for fitting a simulated vane, and --isotropic and "
            "--horizontal-strength for fitting peak torques. Give one kind."
        )
    base = None if by_shapes else base_case(case or "vane", overrides, "vane")
    if base and isinstance(vane := base.test, VaneTest):
        stated = {
            key for key in ("diameter", "height") if case or f"test.{key}" in (overrides or {})
        }
        diameter = diameter or (f"{vane.diameter} m" if "diameter" in stated else None)
        height = height or (f"{vane.height} m" if "height" in stated else None)
    setup = VaneSetup.of(
        diameter=diameter, height=height, rod_friction=rod_friction, slip=slip, rate=rate, hole=hole
    )
    file, cautions = gather(files, setup, options), Cautions()
    if not by_shapes and not all(reading.record for reading in file.readings):
        raise InputError(
            "Peak torques fix only the product α τh, and not α. Give τh from another test, as "
            '--horizontal-strength "24 kPa"; or --isotropic, for τh = τv; or a torque–rotation '
            "record, to which a simulated vane is fitted."
        )
    tests = [reduce_reading(reading, setup, cautions) for reading in file.readings]
    warnings = [*file.warnings, *cautions.warnings()]
    if base is None:
        return fit_shapes(tests, setup, horizontal, isotropic, warnings)
    from femvane.calibrate.alpha_record import fit_records

    return fit_records(tests, setup, base, warnings, jobs, progress)
