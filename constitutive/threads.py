"""Sharing the kernels' work among threads.

Each item of work writes only to its own place, so the result is the same to the last bit on any
number of threads.
"""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import pairwise

LEAST_COST = 25_000
"""The fewest numbers that are worth waking a thread to compute."""
READ_COST = 1 / 40
"""The cost of a number that is only read for one multiplication, in numbers computed."""

_pool: ContextVar[tuple[ThreadPoolExecutor, int] | None] = ContextVar("pool", default=None)


@contextmanager
def threads(count: int) -> Iterator[None]:
    """Let `spread` use up to `count` threads, the calling one included. Outside, it uses one."""
    with ThreadPoolExecutor(max(count - 1, 1), "femvane") as pool:  # each starts when first needed
        token = _pool.set((pool, count))
        try:
            yield
        finally:
            _pool.reset(token)


def allowed_threads() -> int | None:
    """The count of the innermost `threads`, or None outside any."""
    return (_pool.get() or (None, None))[1]


def spread(work: Callable[[int, int], None], count: int, cost: float) -> None:
    """Call `work(start, stop)` on ranges that cover `count` items, which compute `cost` numbers."""
    pool, allowed = _pool.get() or (None, 1)
    if pool is None or cost < 2 * LEAST_COST or allowed < 2 or count < 2:
        work(0, count)
        return
    parts = min(allowed, count, int(cost / LEAST_COST))
    ours, *theirs = pairwise(count * part // parts for part in range(parts + 1))
    others = [pool.submit(work, *bounds) for bounds in theirs]
    try:
        work(*ours)
    finally:
        wait(others)  # after an error too, since they write to the caller's arrays
    for other in others:
        other.result()
