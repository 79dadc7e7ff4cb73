"""The whole warm process of this code beside that of a release, with the answers of both.

git worktree add ../release COMMIT
python -m verification.benchmarks.against_release ../release [vane triaxial oedometer vane-3d help]

Both sides run in this environment, in turn, with no flag that affects their speed.
"""

import argparse
import json
import os
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

PRESENT = Path(__file__).parents[2]
ANSWERS = {
    "vane": ("peak_torque_Nm", "end_face_alpha"),
    "triaxial": ("strength_kPa", "deviator_kPa", "pore_pressure_base_kPa", "radial_strain_mid"),
    "oedometer": ("settlement_m", "k0"),
    "vane-3d": ("peak_torque_Nm", "end_face_alpha"),
    "help": (),
}
LARGE = "vane-3d"
"""It is warmed on a coarse mesh, runs at most three times a side, and has its memory measured."""
WARMING = ["--set=mesh.refinement=0.3", "--set=solver.steps=2", "--set=test.rotation=0.2 deg"]
SAMPLING_SECONDS = 1.0


@dataclass(frozen=True)
class Measured:
    """`gibibytes` is the sum of the peak memory of every process, and 0 if it was not watched."""

    seconds: float
    gibibytes: float
    summary: dict[str, Any]


def measure(checkout: Path, name: str, *flags: str) -> Measured:
    """Run the code of one checkout in a new process and an empty folder."""
    words = ["--help"] if name == "help" else ["simulate", name, "--json", *flags]
    env = {key: value for key, value in os.environ.items() if key != "PYTHONDONTWRITEBYTECODE"}
    peaks: dict[int, int] = {}
    with tempfile.TemporaryDirectory() as folder:
        began = time.perf_counter()
        process = subprocess.Popen(
            [sys.executable, "-m", "femvane", *words], env=env | {"PYTHONPATH": str(checkout)},
            cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True,
        )  # fmt: skip
        if name == LARGE:
            threading.Thread(target=_watch, args=(process, peaks), daemon=True).start()
        printed, errors = process.communicate()
        seconds = time.perf_counter() - began
        if process.returncode or not (name == "help" or any(Path(folder).glob("*/*/*.png"))):
            raise RuntimeError(f"{name} failed or drew no figure in {checkout}:\n{errors}")
    summary = {} if name == "help" else json.loads(printed)
    return Measured(seconds, sum(peaks.values()) / 2**20, summary)


def _watch(process: subprocess.Popen[str], peaks: dict[int, int]) -> None:
    """Keep the peaks, in KiB, of the processes that together had the most. It needs Linux."""
    while process.returncode is None:
        now = dict(_peaks(process.pid))
        if sum(now.values()) > sum(peaks.values()):
            peaks.clear()
            peaks.update(now)
        time.sleep(SAMPLING_SECONDS)


def _peaks(ancestor: int) -> Iterator[tuple[int, int]]:
    parents, sizes = {}, {}
    for path in Path("/proc").glob("[0-9]*/status"):
        with suppress(OSError, KeyError):  # it has ended, or is the kernel's
            status = dict(line.partition(":")[::2] for line in path.read_text().splitlines())
            number = int(status["Pid"])
            sizes[number], parents[number] = int(status["VmHWM"].split()[0]), int(status["PPid"])
    family = [ancestor]
    for member in family:
        family += [child for child, parent in parents.items() if parent == member]
        yield member, sizes.get(member, 0)


def compare(release: Path, name: str, rounds: int) -> None:
    sides = (release, PRESENT)
    for checkout in sides:
        measure(checkout, name, *WARMING * (name == LARGE))
    rounds = min(rounds, 3) if name == LARGE else rounds
    pairs = [[measure(side, name) for side in sides] for _ in range(rounds)]
    ratios = [old.seconds / new.seconds for old, new in pairs]
    print(
        f"{name}: {statistics.median(ratios):.2f} times as fast "
        f"(rounds: {len(ratios)}, from {min(ratios):.2f} to {max(ratios):.2f})"
    )
    for label, runs in zip(("release", "present"), zip(*pairs, strict=True), strict=True):
        print(f"  {label}  {_costs(runs)}")
    for key in ANSWERS[name]:
        old, new = (run.summary[key] for run in pairs[-1])
        print(f"  {key:24} {old:.6g} -> {new:.6g}  {new / old - 1:+.3%}")
    sys.stdout.flush()


def _costs(runs: tuple[Measured, ...]) -> str:
    parts = [f"{statistics.median(run.seconds for run in runs):.2f} s"]
    if runs[0].summary:
        outside = statistics.median(run.seconds - run.summary["solve_seconds"] for run in runs)
        parts += [f"{outside:.2f} s outside the solver", f"{runs[0].summary['steps']} steps"]
    if runs[0].gibibytes:
        parts += [f"at most {runs[0].gibibytes:.2f} GiB in all processes"]
    return ", ".join(parts)


def main() -> None:
    parser = argparse.ArgumentParser(description="Time this code beside a release.")
    parser.add_argument("release", type=Path, help="a checkout of the release")
    parser.add_argument("names", nargs="*", help=f"by default all of {', '.join(ANSWERS)}")
    parser.add_argument("--rounds", type=int, default=5)
    given = parser.parse_args()
    if not (given.release / "femvane/__main__.py").is_file():
        parser.error(f"{given.release} is not a checkout of femvane")
    if given.rounds < 1 or not set(given.names) <= set(ANSWERS):
        parser.error(f"give at least one round, and names from {', '.join(ANSWERS)}")
    for name in given.names or ANSWERS:
        compare(given.release.resolve(), name, given.rounds)


if __name__ == "__main__":
    main()
