"""What femvane adds to a call of a UMAT, compared with a Fortran loop over the same points.

    python -m verification.benchmarks.umat

The UMAT is the Cam-Clay of `verification.models`, and every point yields.
"""

import shutil
import subprocess
import tempfile
import timeit
from collections.abc import Callable
from pathlib import Path

import numpy as np

from constitutive.arrays import Floats
from constitutive.protocol import Increment, Update
from constitutive.tensors import IDENTITY, MANDEL, axisymmetric
from femvane.case.initial import InitialState
from femvane.case.soils.umat import Umat
from femvane.models.compiled.build import HERE
from femvane.models.compiled.compiler import FLAGS, LEGACY, Compiler, find_compiler
from verification.models import FOLDER

POINTS, ROUNDS = 10_000, 40
PROPERTIES, STATE, PRESSURE = [1.2, 0.08, 0.015, 0.3], [1.0, 0.0], 100.0


def _in_fortran(folder: Path, strain: Floats) -> Callable[[], list[float]]:
    """A function that gives the loop's seconds and the sum of its stresses."""
    shutil.copy(HERE / "include/aba_param.inc", folder / "ABA_PARAM.INC")
    sources = (
        Path(__file__).with_name("umat_loop.f90"),
        FOLDER / "cam_clay.f",
        HERE / "utilities.f90",
    )
    Compiler(find_compiler(), folder).run(*FLAGS, *LEGACY, "-I.", *sources, "-o", "loop")
    numbers = [POINTS, *PROPERTIES, *STATE, *(-PRESSURE * IDENTITY), "\n", *(-strain * MANDEL).flat]
    text = " ".join(map(str, numbers))

    def run() -> list[float]:
        done = subprocess.run(
            [folder / "loop"], input=text, text=True, capture_output=True, check=True
        )
        return [float(word) for word in done.stdout.split()]

    return run


def _through_femvane(strain: Floats, tangent: str) -> Callable[[], tuple[Update, Floats]]:
    soil = Umat(source=FOLDER / "cam_clay.f", properties=PROPERTIES, state=STATE, tangent=tangent)
    old = soil.state(InitialState(vertical_stress=f"{PRESSURE} kPa")).repeated(POINTS)
    material = soil.material()

    def run() -> tuple[Update, Floats]:
        update = material.update(old, Increment(strain))
        return update, update.tangent

    return run


def main() -> None:
    scatter = np.random.default_rng(1).uniform(-0.1, 0.1, (POINTS, 6))
    strain = 2e-3 * (axisymmetric(1.0, -0.3) + scatter)
    ours = {f'tangent = "{way}"': _through_femvane(strain, way) for way in ("model", "auto")}
    least = dict.fromkeys(["Fortran alone", *ours], np.inf)
    with tempfile.TemporaryDirectory() as folder:
        loop = _in_fortran(Path(folder), strain)
        for _ in range(ROUNDS):
            seconds, total = loop()
            least["Fortran alone"] = min(least["Fortran alone"], seconds)
            for name, work in ours.items():
                least[name] = min(least[name], *timeit.repeat(work, number=1, repeat=5))
    for work in ours.values():
        np.testing.assert_allclose(-(work()[0].state.stress / MANDEL).sum(), total, rtol=1e-10)
    for name, seconds in least.items():
        each, added = (1e6 * x / POINTS for x in (seconds, seconds - least["Fortran alone"]))
        print(f"{name:18} {each:5.2f} µs a point, {added:5.2f} added")


if __name__ == "__main__":
    main()
