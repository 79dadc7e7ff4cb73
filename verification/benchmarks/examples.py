"""The whole warm process for the everyday examples, beside Python starting up with dolfinx.

python -m verification.benchmarks.examples
"""

import sys
from pathlib import Path

from verification.benchmarks._timing import simulation, timed

ROUNDS = 3


def main() -> None:
    here = Path.cwd()
    start = [sys.executable, "-c", "import femvane.fem.backend"]
    baseline = min(timed(start, here).seconds for _ in range(ROUNDS))
    print(f"{'import dolfinx':22} {baseline:6.2f} s")
    seconds = min(
        timed([sys.executable, "-m", "femvane", "--help"], here).seconds for _ in range(ROUNDS)
    )
    print(f"{'--help':22} {seconds:6.2f} s {seconds / baseline:5.1f} ×")
    for example in (
        "element",
        "vane",
        "vane-viscid",
        "vane-cross-section",
        "triaxial",
        "oedometer",
    ):
        best = min((simulation(example, {}) for _ in range(ROUNDS)), key=lambda run: run.seconds)
        solve = best.summary["solve_seconds"]
        print(
            f"{example:22} {best.seconds:6.2f} s {best.seconds / baseline:5.1f} ×   solve "
            f"{solve:.2f} s"
        )


if __name__ == "__main__":
    main()
