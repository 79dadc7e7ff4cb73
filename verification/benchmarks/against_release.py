"""This code compared with a release: its answers, its whole process, and its solver alone.

git worktree add ../release COMMIT
python -m verification.benchmarks.against_release ../release [vane triaxial oedometer vane-3d help]
python -m verification.benchmarks.against_release ../release --answers [EXAMPLE ...]

Both sides run in this environment, in turn, with no flag that affects their speed. The exit code
is 1 if a time or an answer is past its limit.
"""

import argparse
import json
import math
import os
import re
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import psutil

PRESENT = Path(__file__).parents[2]
TIMED = ("vane", "triaxial", "oedometer")
PROCESS_LIMIT, SOLVE_LIMIT = 1.5, 1.1
"""The most that the present code may take, over the release's time."""
ANSWERS = {
    "element": ("strength_kPa",),
    "vane": ("peak_torque_Nm", "end_face_alpha"),
    "triaxial": ("strength_kPa", "deviator_kPa", "pore_pressure_base_kPa", "radial_strain_mid"),
    "oedometer": ("settlement_m", "k0"),
}
TOLERANCE = 1e-3
"""The relative change allowed in an answer: the bound that Newton's method puts on a reaction."""
WITHHELD = {("triaxial-creep", "strength_kPa")}
"""Numbers that a release gave and that mean nothing: here, a stress that was only held."""
SOLVES = """
import sys, femvane as fv
for name in sys.stdin:
    try:
        result = fv.simulate(name.strip())
    except fv.StoppedError as error:
        result = error.result
    print(result.summary.model_dump_json(), flush=True)
"""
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
    peaks: dict[int, int] = {}
    with tempfile.TemporaryDirectory() as folder:
        began = time.perf_counter()
        process = subprocess.Popen(
            [sys.executable, "-m", "femvane", *words], env=_environment(checkout),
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


@contextmanager
def solver(checkout: Path) -> Iterator[Callable[[str], dict[str, Any]]]:
    """A process that keeps its kernels loaded, and gives the summary of an example by its name."""
    command, pipe = [sys.executable, "-P", "-c", SOLVES], subprocess.PIPE
    with subprocess.Popen(
        command, env=_environment(checkout), stdin=pipe, stdout=pipe, text=True
    ) as process:

        def solve(name: str) -> dict[str, Any]:
            assert process.stdout
            print(name, file=process.stdin, flush=True)
            return dict(json.loads(process.stdout.readline()))

        yield solve


def _environment(checkout: Path) -> dict[str, str]:
    env = {key: value for key, value in os.environ.items() if key != "PYTHONDONTWRITEBYTECODE"}
    return env | {"PYTHONPATH": str(checkout)}


def _watch(process: subprocess.Popen[str], peaks: dict[int, int]) -> None:
    """Keep the peaks, in KiB, of the processes that together had the most. It needs Linux."""
    while process.returncode is None:
        now = dict(_peaks(process.pid))
        if sum(now.values()) > sum(peaks.values()):
            peaks.clear()
            peaks.update(now)
        time.sleep(SAMPLING_SECONDS)


def _peaks(ancestor: int) -> Iterator[tuple[int, int]]:
    with suppress(psutil.Error):
        for member in (first := psutil.Process(ancestor), *first.children(recursive=True)):
            with suppress(OSError):  # it has ended
                status = Path(f"/proc/{member.pid}/status").read_text()
                yield member.pid, sum(map(int, re.findall(r"VmHWM:\s*(\d+)", status)))


def compare_times(release: Path, name: str, rounds: int) -> bool:
    """Print the times and the answers, and say whether all are within their limits."""
    sides = (release, PRESENT)
    for checkout in sides:
        measure(checkout, name, *WARMING * (name == LARGE))
    rounds = min(rounds, 3) if name == LARGE else rounds
    pairs = [[measure(side, name) for side in sides] for _ in range(rounds)]
    print(name)
    for label, runs in zip(("release", "present"), zip(*pairs, strict=True), strict=True):
        print(f"  {label}  {_costs(runs)}")
    passed = _ratio("whole process", [[run.seconds for run in p] for p in pairs], PROCESS_LIMIT)
    if name in TIMED:
        with solver(release) as old, solver(PRESENT) as new:
            solved = [[old(name), new(name)] for _ in range(1 + 3 * rounds)]
        seconds = [[run["solve_seconds"] for run in pair] for pair in solved[1:]]
        passed &= _ratio("solve, kernels loaded", seconds, SOLVE_LIMIT)
    return passed & (name == "help" or same_answers(name, *(run.summary for run in pairs[-1])))


def _ratio(label: str, pairs: list[list[float]], limit: float) -> bool:
    """The ratio of the best times is printed too, since other work on a machine only adds time."""
    ratios = [new / old for old, new in pairs]
    old, new = map(min, zip(*pairs, strict=True))
    median = statistics.median(ratios)
    print(
        f"  {label:24} {median:.2f} times as long ({min(ratios):.2f} to {max(ratios):.2f}); "
        f"at best {old:.2f} -> {new:.2f} s{f'  OVER {limit}' * (median > limit)}",
        flush=True,
    )
    return median <= limit


def same_answers(name: str, old: dict[str, Any], new: dict[str, Any]) -> bool:
    """Print the main results of two summaries, and say whether they agree."""
    if not (old["converged"] and new["converged"]):
        print(f"  reached the end: {old['converged']} -> {new['converged']}")
        return bool(new["converged"])
    passed = True
    for key in (key for key in ANSWERS[old["kind"]] if old[key] is not None):
        if (name, key) in WITHHELD and new[key] is None:
            print(f"  {key:24} {old[key]:.6g} -> withheld")
            continue
        change = math.inf if new[key] is None else (new[key] - old[key]) / (abs(old[key]) or 1)
        differs = abs(change) > TOLERANCE
        print(f"  {key:24} {old[key]:.6g} -> {change:+.1e} of it{'  DIFFERS' * differs}")
        passed &= not differs
    return passed


def compare_answers(release: Path, name: str) -> bool:
    """Run an example once on each side."""
    print(name, flush=True)
    with solver(release) as old, solver(PRESENT) as new:
        return same_answers(name, old(name), new(name))


def examples_of(checkout: Path) -> list[str]:
    """The names of its built-in simulations."""
    names = "name for name, text in femvane.example_cases().items() if '[test]' in text"
    command = [sys.executable, "-P", "-c", f"import femvane; print(*({names}))"]
    return subprocess.check_output(command, env=_environment(checkout), text=True).split()


def _costs(runs: tuple[Measured, ...]) -> str:
    parts = [f"{statistics.median(run.seconds for run in runs):.2f} s"]
    if runs[0].summary:
        outside = statistics.median(run.seconds - run.summary["solve_seconds"] for run in runs)
        parts += [f"{outside:.2f} s outside the solver", f"{runs[0].summary['steps']} steps"]
    if runs[0].gibibytes:
        parts += [f"at most {runs[0].gibibytes:.2f} GiB in all processes"]
    return ", ".join(parts)


def main() -> None:
    parser = argparse.ArgumentParser(description="Compare this code with a release.")
    parser.add_argument("release", type=Path, help="a checkout of the release")
    parser.add_argument("names", nargs="*", help=f"examples, or help; by default {TIMED}")
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--answers", action="store_true", help="no times; by default all examples")
    given = parser.parse_intermixed_args()
    release = given.release.resolve()
    if not (release / "femvane/__main__.py").is_file():
        parser.error(f"{given.release} is not a checkout of femvane")
    known = examples_of(release)
    if given.rounds < 1 or not set(given.names) <= {*known, *["help"] * (not given.answers)}:
        parser.error(f"give at least one round, and names from {', '.join(known)}")
    if given.answers:
        passed = [compare_answers(release, name) for name in given.names or known]
    else:
        passed = [compare_times(release, name, given.rounds) for name in given.names or TIMED]
    sys.exit(not all(passed))


if __name__ == "__main__":
    main()
