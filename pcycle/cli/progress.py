"""Progress on standard error: one line that is rewritten for a person, and a few lines for a log."""

import math
import shutil
import sys
import time
from collections.abc import Callable

from design.model.options import Progress
from pcycle.cli import terminal
from pcycle.cli.views.words import km_text
from reports.text import gap_text, plain

_TERMINAL_EVERY_S = 0.1
_LOG_EVERY_S = 5.0


class ProgressLine:
    """A context manager whose methods are progress listeners."""

    def __init__(self) -> None:
        self._on_terminal = terminal.is_terminal(sys.stderr)
        self._every_s = _TERMINAL_EVERY_S if self._on_terminal else _LOG_EVERY_S
        self._started = self._shown_at = time.monotonic()
        self._has_design = False

    def __enter__(self) -> "ProgressLine":
        return self

    def __exit__(self, *_: object) -> None:
        terminal.overwrite("")

    def search(self, progress: Progress) -> None:
        """Show the state of a search."""
        if progress.total_cost is None:
            self._show(progress.stage)
            return
        if not self._has_design:  # from now on Ctrl-C has something to save, which is worth saying at once
            self._has_design, self._shown_at = True, -math.inf
        self._show(
            f"best cost {km_text(progress.total_cost)}, gap {gap_text(progress.gap)}, {progress.stage}"
        )

    def steps(self, label: str) -> Callable[[int, int], None]:
        """A listener that shows the share of some work that is done."""
        return lambda done, total: self._show(f"{label}: {done / max(total, 1):.0%}")

    def _show(self, text: str) -> None:
        now = time.monotonic()
        if now - self._shown_at < self._every_s:
            return
        self._shown_at = now
        line = plain(f"{now - self._started:5.1f} s  {text}")
        if self._on_terminal:
            terminal.overwrite(line[: shutil.get_terminal_size().columns - 1])
        else:
            terminal.tell(line)
