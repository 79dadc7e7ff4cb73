"""Sends points to a model's workers: a block of shared memory at a time, and on every core."""

import os
import time
from collections.abc import Callable

import numpy as np

from constitutive.arrays import Floats, Ints
from constitutive.protocol import State
from constitutive.threads import LEAST_COST, allowed_threads, spread, threads
from femvane.common.memory import usable_cores
from femvane.common.parallel import is_launched
from femvane.models.compiled.process import WORDS, Header, Worker
from femvane.models.law import ModelError, Points

LEAST_SECONDS = 2e-3
"""The work that is worth sending to a further process."""
SHARES_A_WORKER = 4
"""Points differ greatly in cost, so whichever worker is free takes the next share."""


def usable_processes() -> int:
    """As many as a run has threads. Elsewhere one a core, but one in a rank or a pool's worker."""
    shares_machine = is_launched() or os.environ.get("OMP_NUM_THREADS") == "1"
    return allowed_threads() or (1 if shares_machine else usable_cores())


class Batch:
    """One task for some points. `header` says what it is, and the arrays get what comes back."""

    def __init__(self, header: Header, properties: tuple[float, ...], points: Points) -> None:
        self.header, self.properties, self.points = header, properties, points
        count, self.columns = points.old.internal.shape
        self.stress, self.refused = np.empty((count, 6)), np.empty(count, dtype=bool)
        self.internal = np.empty((count, self.columns)) if header.whole else points.old.internal
        self.tangent = np.empty((count, 6, 6)) if header.whole else None
        self.overwritten, self.seconds = 0, 0.0
        self.derived = properties
        """The properties as the model leaves them when it sets itself up."""
        self._widths = (6, 6, 6, 6, 9, self.columns, 36, 1)
        sites = points.places()
        self._sites = np.column_stack([sites.position, sites.cell_size, sites.cell, sites.point])

    def state(self) -> State:
        """`fabric` is the total strain, which turns with the soil as that does."""
        old = self.points.old
        strain = old.fabric + self.points.strain if self.header.whole else old.fabric
        return State(self.stress, strain, self.internal)

    def run(self, seconds_each: float, enlist: Callable[[int], list[Worker]]) -> None:
        """`seconds_each` is the expected cost of a point, and `enlist` gives so many workers."""
        count = len(self.stress)
        worth = min(int(count * seconds_each / LEAST_SECONDS), count)
        workers = enlist(min(usable_processes(), worth) if worth > 1 else 1)
        room = (WORDS - len(bytes(self.header)) - len(self.properties)) // sum(self._widths)
        parts = -(-count // room)
        if len(workers) > 1:
            parts = max(parts, min(worth, SHARES_A_WORKER * len(workers)))
        waiting, spent = [slice(start, count, parts) for start in reversed(range(parts))], []
        shares = iter(waiting)  # the threads all take from this one

        def serve(index: int, _: int) -> None:
            try:
                for rows in shares:
                    spent.append(self._call(workers[index], rows))
            finally:
                waiting.clear()  # after an error the others stop too

        if len(workers) == 1:
            serve(0, 1)
        else:
            with threads(len(workers)):
                spread(serve, len(workers), len(workers) * LEAST_COST)
        self.seconds = sum(seconds for seconds, _ in spent)
        for _, bits in spent:
            self.overwritten |= bits

    def _call(self, worker: Worker, rows: slice) -> tuple[float, int]:
        """The seconds that it took, and the bits of the inputs that the model overwrote."""
        numbers: Ints = np.arange(len(self.stress))[rows]
        site, stress, strain, change, turn, state, tangent, refused = self._shared(worker, numbers)
        points, old = self.points, self.points.old
        site[:], stress[:], strain[:] = self._sites[rows], old.stress[rows], old.fabric[rows]
        change[:], state[:] = points.strain[rows], old.internal[rows]
        if points.rotation is not None:
            turn[:] = points.rotation[rows].reshape(-1, 9)
        began = time.perf_counter()
        try:
            worker.call()
        except ModelError as error:
            if worker.header.reached:
                error.point = points.at(numbers[[worker.header.reached - 1]])
            raise
        seconds = time.perf_counter() - began
        if beyond := worker.header.overrun:
            raise ModelError(worker.interface.overrun(self.header.nstatv, beyond))
        self.derived = tuple(worker.block[: len(self.properties)].tolist())
        self.stress[rows], self.refused[rows] = stress, refused[:, 0] > 0
        if self.tangent is not None:
            self.internal[rows], self.tangent[rows] = state, tangent.reshape(-1, 6, 6)
        return seconds, worker.header.overwritten

    def _shared(self, worker: Worker, numbers: Ints) -> list[Floats]:
        """Fill the header and the properties, and return the other arrays of the worker's block."""
        count, start, shared = len(numbers), len(self.properties), []
        memoryview(worker.header).cast("B")[:] = bytes(self.header)
        worker.header.points, worker.block[:start] = count, self.properties
        for width in self._widths:
            shared.append(worker.block[start : start + count * width].reshape(count, width))
            start += count * width
        return shared
