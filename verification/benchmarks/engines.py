"""The dolfinx engine compared with the native one.

    python -m verification.benchmarks.engines speed|answers|ranks [RELEASE]|sizes
    python -m verification.benchmarks.engines random COUNT FIRST_SEED

The exit code is 1 if a limit is passed.
"""

import re
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

import femvane as fv
from femvane.case.case import Case, load_case
from femvane.case.catalogue import examples
from femvane.common.pool import with_pool
from femvane.simulation.batch import simulate_alone
from femvane.simulation.result import Result
from femvane.simulation.run import StoppedError
from verification.benchmarks._timing import simulation
from verification.benchmarks.campaign.cases import random_case
from verification.studies.solver.engines import TOLERANCES, differences

ENGINES = ("native", "dolfinx")
BRIEF = {"mesh.refinement": 0.3, "solver.steps": 1}
FINE = {"mesh.resolution": "fine"}


def speed() -> bool:
    """Warm solves by turns in this process. The native engine has a thread for each core."""
    ratios = []
    for example, rounds in (("vane", 3), ("triaxial", 3), ("vane-3d", 1)):
        case, brief = load_case(example), load_case(example, BRIEF)
        runs = [brief if rounds == 1 else case] + [case] * rounds
        seconds = [
            [fv.simulate(c.on_engine(e)).summary.solve_seconds for e in ENGINES] for c in runs
        ]
        native, forms = np.median(seconds[1:], axis=0)
        print(f"{example:9} native {native:5.1f} s, dolfinx {forms:5.1f} s, {forms / native:.1f}×")
        ratios.append(forms / native)
    return bool(max(ratios) <= 5)


def ranks(release: str | None = None) -> bool:
    """The fine 3D vane on one rank and two, and on two ranks of a release's checkout."""
    run = partial(simulation, "vane-3d")
    run(BRIEF, "--ranks", 2, "--no-figures")
    one, two = (run(FINE, "--engine=dolfinx", "--ranks", n, "--no-figures") for n in (1, 2))
    for name, done in (("one rank", one), ("two ranks", two)):
        torque = done.summary["peak_torque_Nm"]
        print(f"{name:10} {done.seconds:4.0f} s, {done.gibibytes:.2f} GiB a rank, {torque:.5f} N m")
    gain, share = one.seconds / two.seconds, two.gibibytes / one.gibibytes
    print(f"Two are {gain:.2f} times as fast, each with {share:.0%} of the memory.", flush=True)
    if release is None:
        return gain >= 1.4 and share <= 0.7
    run(BRIEF, "--ranks", 2, "--no-figures", checkout=Path(release))
    old = run(FINE, "--ranks", 2, "--no-figures", checkout=Path(release))
    print(f"They take {two.seconds / old.seconds:.2f} times the release's {old.seconds:.0f} s.")
    return gain >= 1.4 and share <= 0.7 and two.seconds <= 2 * old.seconds


def sizes() -> bool:
    """One step of the 3D vane on one rank, for its memory."""
    for refinement in (0.67, 1.0, 1.5):
        keys = {"mesh.refinement": refinement, "test.rotation": "0.1 deg", "solver.steps": 1}
        done = simulation("vane-3d", keys, "--engine=dolfinx", "--no-figures")
        found = done.summary
        print(f"{found['unknowns']:7} unknowns {done.seconds:4.0f} s {done.gibibytes:5.2f} GiB")
    return True


def answers() -> bool:
    """Every example on a mesh, as it is."""
    cases = {name: load_case(name) for name in examples("simulate")}
    return _agree({name: case for name, case in cases.items() if case.test.type != "element"})


def random(count: str, first: str) -> bool:
    """Seeded random cases on coarse meshes, passing over the tests that have no mesh."""
    cases, seed = dict[str, Case](), int(first)
    while len(cases) < int(count):
        table = random_case(seed)
        if table["test"]["type"] != "element":
            cases[f"seed {seed}"] = Case(**table | {"mesh": {"refinement": 0.5}})
        seed += 1
    return _agree(cases, 5e-3)


def _agree(cases: dict[str, Case], tolerance: float | None = None) -> bool:
    compare = partial(_compare, tolerance=tolerance)
    agreed = with_pool(None, lambda pool: list(pool.map(compare, cases, cases.values())))
    print(f"{sum(agreed)} of {len(agreed)} agree.")
    return all(agreed)


def _compare(name: str, case: Case, tolerance: float | None) -> bool:
    """A random case that warns that it depends on the mesh need only converge."""
    native, forms = (_attempt(case.on_engine(engine)) for engine in ENGINES)
    if not (native.summary.converged and forms.summary.converged):
        print(f"{name:24} native: {native.summary.stopped} dolfinx: {forms.summary.stopped}")
        return not native.summary.converged
    found = differences(native, forms)
    close = all(gap <= (tolerance or TOLERANCES[column][1]) for column, gap in found.items())
    said = " ".join(native.summary.warnings + forms.summary.warnings)
    excused = bool(tolerance) and bool(re.search("depends? on the mesh", said))
    gaps = ", ".join(f"{TOLERANCES[column][0]} {gap:.3%}" for column, gap in found.items())
    verdict = "" if close else "depends on the mesh" if excused else "DIFFERS"
    print(f"{name:24} {gaps} {verdict}", flush=True)
    return close or excused


def _attempt(case: Case) -> Result:
    try:
        return simulate_alone(case)
    except StoppedError as error:
        return error.result


if __name__ == "__main__":
    parts: list[Callable[..., bool]] = [speed, ranks, sizes, answers, random]
    sys.exit(not {part.__name__: part for part in parts}[sys.argv[1]](*sys.argv[2:]))
