"""Run the fuzzer, as `python -m verification.benchmarks.fuzz [TARGET…] --seconds 120 --seed 0`.

It saves one input for each place at which a parser fails, and exits with 1 if there is any.
"""

import argparse
import random
import resource
import signal
import sys
import tempfile
import time
import traceback
import warnings
from collections import Counter
from pathlib import Path

from femvane.common.errors import InputError
from meshes.mesh import MeshError
from verification.benchmarks.fuzz.mutations import mutated
from verification.benchmarks.fuzz.targets import TARGETS, Target

PATIENCE = 5.0
"""The seconds of CPU time after which a parser counts as hung."""
MEMORY = 4 * 2**30


class Hung(KeyboardInterrupt):
    """Not an Exception, so that no parser takes it for a fault of the file."""


def _give_up(*_: object) -> None:
    raise Hung


def outcome(target: Target, path: Path) -> str:
    """Whether the file is read or refused, or else the error and where it was raised."""
    signal.setitimer(signal.ITIMER_PROF, PATIENCE)
    try:
        with warnings.catch_warnings(action="error", category=RuntimeWarning):
            target.read(path)
    except (InputError, MeshError):
        return "refused"
    except (Exception, Hung) as error:
        frames = traceback.extract_tb(error.__traceback__)
        ours = [f for f in frames if "site-packages" not in f.filename and f.name != "_give_up"]
        return f"{type(error).__name__} at {Path(ours[-1].filename).name}:{ours[-1].lineno}"
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
    return "read"


def fuzz(name: str, seconds: float, seed: int, folder: Path) -> Counter[str]:
    """The count of each outcome. An input that is still read may be damaged further."""
    target, chance, counts = TARGETS[name], random.Random(seed), Counter[str]()
    path, seeds = folder / f"input{target.suffix}", target.seeds()
    for data in seeds:  # each must be read, or the fuzzer would only try the first refusal
        path.write_bytes(data)
        target.read(path)
    pool, end = list(seeds), time.process_time() + seconds
    while time.process_time() < end:
        data = mutated(chance.choice(chance.choice((seeds, pool))), seeds, chance)
        path.write_bytes(data)
        counts[found := outcome(target, path)] += 1
        if found == "read" and len(data) < 20_000 and len(pool) < 5000:
            pool.append(data)
        elif found not in ("read", "refused") and counts[found] == 1:
            kept = path.rename(folder / f"{name}-{len(counts)}-{counts.total()}{target.suffix}")
            print(f"  {found}: {kept}", flush=True)
    return counts


def main() -> int:
    """Print one line a target."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("targets", nargs="*", help=f"of {', '.join(TARGETS)}; by default all")
    parser.add_argument("--seconds", type=float, default=120, help="of CPU time for each")
    parser.add_argument("--seed", type=int, default=0)
    given, failures = parser.parse_args(), 0
    if unknown := set(given.targets) - set(TARGETS):
        parser.error(f"there is no target {unknown.pop()}")
    signal.signal(signal.SIGPROF, _give_up)
    resource.setrlimit(resource.RLIMIT_DATA, (MEMORY, resource.getrlimit(resource.RLIMIT_DATA)[1]))
    folder = Path(tempfile.mkdtemp(prefix="femvane-fuzz-"))
    for name in given.targets or TARGETS:
        counts = fuzz(name, given.seconds, given.seed, folder)
        read, refused = counts.pop("read", 0), counts.pop("refused", 0)
        print(f"{name:10}{read:8,} read{refused:9,} refused{counts.total():6,} failed", flush=True)
        failures += counts.total()
    return int(failures > 0)


if __name__ == "__main__":
    sys.exit(main())
