"""Keep a Ctrl-C or a failure from throwing away finished work, or leaving results that do not match."""

import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from design.files.atomic import replacing


@contextmanager
def defer_interrupt(patience: int = 1) -> Iterator[None]:
    """Let the block run on through `patience` presses of Ctrl-C. The next one stops it."""
    if threading.current_thread() is not threading.main_thread() or not callable(
        signal.getsignal(signal.SIGINT)
    ):
        yield
        return

    def on_interrupt(*_: object) -> None:
        nonlocal patience
        patience -= 1
        if patience < 0:
            raise KeyboardInterrupt

    previous = signal.signal(signal.SIGINT, on_interrupt)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)


@contextmanager
def replacing_together() -> Iterator[Callable[[Path], Path]]:
    """Yield a function that gives a scratch path for a file. No file is replaced until all are written."""
    with ExitStack() as uninterrupted, ExitStack() as files:
        yield lambda path: files.enter_context(replacing(path))
        uninterrupted.enter_context(defer_interrupt(patience=sys.maxsize))
