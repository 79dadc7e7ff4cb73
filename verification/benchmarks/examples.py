"""The whole warm process for the everyday examples, and each solve over the default vane's.

python -m verification.benchmarks.examples
"""

import sys

from verification.benchmarks._timing import simulation

ROUNDS = 3
EXAMPLES = ("element", "vane", "vane-softening", "vane-cross-section", "triaxial", "oedometer")
FULL_WAIT = {"test.insertion.wait": "1 year"}
"""For the example vane-inserted, cv t/D² is then 95."""
MOST_INSERTED = 8.0
"""Insertion, that wait and the turn may take this many times the default vane's solve."""


def main() -> int:
    cases: dict[str, dict[str, str]] = {example: {} for example in EXAMPLES}
    cases["vane-inserted"] = FULL_WAIT
    rounds = [[simulation(*case) for case in cases.items()] for _ in range(ROUNDS)]
    best = [min(runs, key=lambda run: run.seconds) for runs in zip(*rounds, strict=True)]
    vane = best[EXAMPLES.index("vane")].summary["solve_seconds"]
    for example, run in zip(cases, best, strict=True):
        whole, solve = run.seconds, run.summary["solve_seconds"]
        print(f"{example:22} {whole:5.2f} s; solve {solve:.2f} s, {solve / vane:.2f} × the vane's")
    return int(best[-1].summary["solve_seconds"] > MOST_INSERTED * vane)


if __name__ == "__main__":
    sys.exit(main())
