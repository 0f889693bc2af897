"""The real command in a process of its own."""

import os
import subprocess
import sys
from pathlib import Path

COMMAND = [sys.executable, "-m", "pcycle"]
LONG_SEARCH = "topohub:sndlib/germany50 --uniform 1 --gap 0 --time-limit 300"


def run_process(line, **environment):
    done = subprocess.run([*COMMAND, *line.split()], capture_output=True, env=os.environ | environment)
    assert b"Traceback" not in done.stderr
    return done


def start_process(line):
    """In a process group of its own, so that a test can send Ctrl-C as a terminal does."""
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    return subprocess.Popen([*COMMAND, *line.split()], **pipes, text=True, start_new_session=True)


def contents(folder):
    """Every file below a folder, with its bytes."""
    files = (path for path in Path(folder).rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}
