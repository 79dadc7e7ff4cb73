"""Ctrl-C and SIGTERM as a request, which a run meets when its step is safely on disk."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

requested = threading.Event()
"""Set by the first interrupt. Whoever acts on it clears it."""


@contextmanager
def deferred() -> Iterator[None]:
    """Turn the first interrupt into a request. A second is raised at once.

    A request that is still open at the end is raised then. A user's own handler is left alone.
    """
    signals = (signal.SIGINT, signal.SIGTERM)
    taken = [one for one in signals if signal.getsignal(one) is signal.default_int_handler]
    if threading.current_thread() is not threading.main_thread():
        taken = []
    for one in taken:
        signal.signal(one, _request)
    try:
        yield
    finally:
        for one in taken:
            signal.signal(one, signal.default_int_handler)
        left = requested.is_set()
        requested.clear()
    if left:
        raise KeyboardInterrupt


def _request(*details: object) -> None:
    if requested.is_set():
        raise KeyboardInterrupt
    requested.set()
