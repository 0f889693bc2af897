"""Time spent against a limit, and how busy the machine has been meanwhile."""

import time

_MOST_SLOWDOWN = 3.0


class Stopwatch:
    """It starts when it is made, as if `already_s` had passed."""

    def __init__(self, already_s: float = 0.0) -> None:
        self._wall = time.monotonic() - already_s
        self._cpu = time.process_time() - already_s

    @property
    def elapsed_s(self) -> float:
        """By the wall clock."""
        return time.monotonic() - self._wall

    @property
    def slowdown(self) -> float:
        """How many times longer the work so far has taken than it would with a core to itself."""
        cpu_s = time.process_time() - self._cpu
        return min(max(self.elapsed_s / cpu_s, 1.0), _MOST_SLOWDOWN) if cpu_s > 0 else 1.0
