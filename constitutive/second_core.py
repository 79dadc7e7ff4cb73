"""Sharing a kernel's work with a second thread, where a run has a core to spare.

The halves write to different places, so the result is the same to the last bit.
"""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial

WORTH_SHARING = 50_000
"""With fewer numbers to work on, waking the thread takes longer than it saves."""
WORTH_READING = 2_000_000
"""The same, for numbers that are only read, each for one multiplication."""
_helpers: list[ThreadPoolExecutor] = []


@contextmanager
def second_core(spare: bool) -> Iterator[None]:
    """Let `in_halves` use a second thread. Ranks and the workers of a sweep have none to spare."""
    with ThreadPoolExecutor(1) as helper:
        _helpers[:] = [helper] * spare
        try:
            yield
        finally:
            _helpers.clear()


def in_halves(work: Callable[[int, int], None], count: int, size: int) -> None:
    """Call `work(start, stop)` for `count` items that hold `size` numbers in all."""
    if not _helpers or count < 2 or size < WORTH_SHARING:
        work(0, count)
    else:
        _at_once(partial(work, 0, count // 2), partial(work, count // 2, count))


def on_both(work: Callable[[int], None], size: int) -> None:
    """Call `work(0)` and `work(1)`, which together read `size` numbers."""
    if not _helpers or size < WORTH_READING:
        work(0)
        work(1)
    else:
        _at_once(partial(work, 0), partial(work, 1))


def _at_once(ours: Callable[[], None], theirs: Callable[[], None]) -> None:
    other = _helpers[0].submit(theirs)
    ours()
    other.result()
