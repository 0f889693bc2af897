"""When a search has to stop."""

import copy
import threading
import time


class Clock:
    """A deadline that can also be called off, as Ctrl-C does."""

    def __init__(self, seconds: float) -> None:
        self._end = time.monotonic() + seconds
        self._stopped = threading.Event()
        self._ran_out = threading.Event()

    @property
    def left_s(self) -> float:
        return 0.0 if self._stopped.is_set() else max(0.0, self._end - time.monotonic())

    @property
    def expired(self) -> bool:
        if time.monotonic() >= self._end:
            self._ran_out.set()
        return self.left_s <= 0

    @property
    def cut_short(self) -> bool:
        """Whether this clock, or one that shares its time, ran out on a step."""
        return self._ran_out.is_set()

    def share(self, fraction: float) -> "Clock":
        """A clock for one step, which leaves the rest of the time to later ones."""
        step = copy.copy(self)
        step._end = time.monotonic() + self.left_s * fraction
        return step

    def stop(self) -> None:
        self._stopped.set()
