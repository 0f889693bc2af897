"""The `pcycle` command. This file is the one place where a failure becomes a message and an exit status."""

import gc
import os
import signal
import sys
import threading
import time
import warnings
from collections.abc import Sequence
from typing import NoReturn

from pcycle.shadowing import require_own_packages
from pcycle.stopwatch import Stopwatch

BAD_USAGE = 2
INTERRUPTED = 130
_YOUNG_OBJECTS = 200_000  # between collections; at the default of 700 they slow the imports, and find nothing


def main() -> NoReturn:
    """Run the process's command line, and end the process."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # its threads only slow start-up, and spin
    gc.set_threshold(_YOUNG_OBJECTS)
    # Until now the process has only been computing, so its CPU time is its age.
    stopwatch = Stopwatch(already_s=time.process_time())
    try:
        require_own_packages()  # before any of them is imported
    except ImportError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(BAD_USAGE)
    from design.files.interrupts import STOP_SIGNALS
    from pcycle.cli.memory import supervised

    with supervised(BAD_USAGE):
        status = execute(sys.argv[1:], stopwatch)
        for number in STOP_SIGNALS:
            signal.signal(number, signal.SIG_IGN)
    if any(not thread.daemon for thread in threading.enumerate() if thread is not threading.main_thread()):
        os._exit(status)  # all is written, and Python would wait for a solver that has been given up on
    gc.freeze()  # spares a last sweep over every object
    sys.exit(status)


def execute(arguments: Sequence[str], stopwatch: Stopwatch | None = None) -> int:
    """Run one command and return its exit status. Its time limit runs on `stopwatch`."""
    from design.files.interrupts import hearing_stop_signals
    from pcycle.cli import terminal

    stopwatch = stopwatch or Stopwatch()
    terminal.configure()
    try:
        with hearing_stop_signals(), warnings.catch_warnings():
            from pcycle.cli.app import invoke

            terminal.show_output_warnings()
            return invoke(list(arguments), stopwatch)
    except (Exception, KeyboardInterrupt) as error:
        if os.environ.get("PCYCLE_TRACEBACK"):
            raise
        message, status = _explain(error)
        terminal.tell(message, *getattr(error, "__notes__", ()))
        return status


def _explain(error: BaseException) -> tuple[str, int]:
    from design.model.errors import NoDesignError, PcycleError
    from pcycle.cli.memory import ran_out

    if isinstance(error, KeyboardInterrupt):
        return "Stopped.", INTERRUPTED
    if isinstance(error, PcycleError):
        from pcycle.options import with_flags

        lead = "" if isinstance(error, NoDesignError) else "Error: "
        return lead + with_flags(str(error)), error.exit_status
    if message := ran_out(error):
        return message, BAD_USAGE
    if isinstance(error, ImportError):
        return f"Error: {error}", BAD_USAGE
    if isinstance(error, OSError):
        return f"Error: {error.filename or 'the system'}: {error.strerror or error}.", BAD_USAGE
    return (
        f"Internal error ({type(error).__name__}: {error}). This is a fault in pcycle, not in your input. "
        "Set PCYCLE_TRACEBACK=1 to see where it happened.",
        BAD_USAGE,
    )
