"""One solve through PuLP, in a process and a scratch folder of its own.

PuLP can neither stop a solver nor remove its files after a failure, and a solver that is a library takes its
caller down when it crashes. So the solve is a process group that can be ended whole. It ends itself when its
standard input closes, as that does however pcycle dies.
"""

import os
import pickle
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from design.ilp.budget import Clock

_TASK, _OUTCOME, _LOG = "task.pickle", "outcome.pickle", "solver.log"
_POLL_S = 0.02
_SHARE_FOR_SOLVING = 0.9  # the rest is for the solver to write what it has found


class PulpTask(NamedTuple):
    """`time_option` is the solver's keyword for the seconds that it may take, which end at `deadline`."""

    program: Any
    solver: str
    options: dict[str, Any]
    time_option: str
    deadline: float


class PulpOutcome(NamedTuple):
    """PuLP's status for the solve and for its solution. `early` says that the time limit played no part."""

    status: int
    solution_status: int | None
    values: list[float]
    early: bool


def run_task(task: PulpTask, clock: Clock) -> PulpOutcome | None:
    """None if the clock ends first. Raises OSError, with the solver's last words, if it fails."""
    with tempfile.TemporaryDirectory(prefix="pcycle-", ignore_cleanup_errors=True) as folder:
        scratch = Path(folder)
        (scratch / _TASK).write_bytes(pickle.dumps(task))
        with _start(scratch) as process:
            try:
                while process.poll() is None and not (scratch / _OUTCOME).exists():
                    if clock.expired:
                        return None
                    time.sleep(_POLL_S)
            finally:
                _kill_group(process.pid)
        if not scratch.exists():
            raise OSError("it was terminated")
        outcome: PulpOutcome | str = f"it ended with status {process.returncode}"
        if (scratch / _OUTCOME).exists():
            outcome = pickle.loads((scratch / _OUTCOME).read_bytes())
        if isinstance(outcome, str):
            printed = (scratch / _LOG).read_text(errors="replace").strip().splitlines()
            raise OSError(f"{outcome}; it last printed {printed[-1][:200]!r}" if printed else outcome)
        return outcome


def _start(scratch: Path) -> subprocess.Popen[bytes]:
    # PuLP splits CBC's command line at spaces, so its files get relative names.
    environment = os.environ | dict.fromkeys(("TMPDIR", "TMP", "TEMP"), ".")
    for name, folders in (("PYTHONPATH", sys.path), ("PATH", os.get_exec_path())):
        environment[name] = os.pathsep.join(str(Path(folder).absolute()) for folder in folders)
    with (scratch / _LOG).open("wb") as log:
        return subprocess.Popen(
            [sys.executable, "-W", "ignore", "-c", f"import {__name__} as this; this._serve()"],
            cwd=scratch,
            env=environment,
            stdin=subprocess.PIPE,
            stdout=log,
            stderr=log,
            start_new_session=True,
        )


def _kill_group(leader: int) -> None:
    with suppress(OSError):
        if sys.platform == "win32":
            subprocess.run(["taskkill", "/F", "/T", "/PID", str(leader)], capture_output=True, check=False)
        else:
            os.killpg(leader, signal.SIGKILL)


def _serve() -> None:
    scratch = Path.cwd()

    def vanish(*_: object) -> None:
        for _attempt in range(3):  # the solver may be making a file at this moment
            shutil.rmtree(scratch, ignore_errors=True)
        _kill_group(os.getpid())

    def await_parent() -> None:
        os.read(0, 1)
        vanish()

    signal.signal(signal.SIGTERM, vanish)  # a batch system sends it to every process of a job
    watcher = threading.Thread(target=await_parent, daemon=True)
    watcher.start()
    outcome: PulpOutcome | str
    try:
        outcome = _solve(pickle.loads((scratch / _TASK).read_bytes()))
    except MemoryError:
        outcome = "memory ran out"
    except Exception as error:  # each solver's library has exceptions of its own
        outcome = str(error).strip() or type(error).__name__
    (scratch / _TASK).write_bytes(pickle.dumps(outcome))
    (scratch / _TASK).replace(scratch / _OUTCOME)  # so that it appears whole
    watcher.join()  # the folder is still ours to remove if nobody comes for the outcome


def _solve(task: PulpTask) -> PulpOutcome:
    import pulp

    problem, variables = task.program.to_pulp()
    limit_s = max(1, int(_SHARE_FOR_SOLVING * (task.deadline - time.time())))  # GLPK takes whole seconds
    solver = pulp.getSolver(task.solver, msg=True, **task.options, **{task.time_option: limit_s})
    started = time.monotonic()
    returned = problem.solve(solver)  # a status in PuLP 3, and an object that holds one in PuLP 4
    return PulpOutcome(
        int(getattr(returned, "status", returned)),
        getattr(problem, "sol_status", None),
        [variable.value() or 0.0 for variable in variables],
        early=time.monotonic() - started < 0.9 * limit_s,
    )
