import json
import shutil
import signal
from pathlib import Path
from typing import NamedTuple

import pytest

from pcycle.cli import execute

RING = "a,b,km\nA,B,100\nB,C,200\nC,D,150\nD,A,250\nA,C,300\n"


class Ran(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch, samples):
    """Each test works in a folder of its own, with a design, a scenario and two small networks."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("PCYCLE_TRACEBACK", raising=False)
    shutil.copy(samples / "design-v1.json", "five-node.json")
    shutil.copy(samples / "scenario-v1.toml", "cut.toml")
    Path("ring.csv").write_text(RING)
    Path("spur.csv").write_text(f"{RING}D,E,50\n")
    return tmp_path


@pytest.fixture
def signals_are_heard():
    """A job in the background starts with Ctrl-C or SIGHUP ignored, and its children would inherit that."""
    usual = {signal.SIGINT: signal.default_int_handler, signal.SIGHUP: signal.SIG_DFL}
    previous = {number: signal.signal(number, handler) for number, handler in usual.items()}
    yield
    for number, handler in previous.items():
        signal.signal(number, handler)


@pytest.fixture
def cli(capsys):
    """Run a command line in this process. No failure may be an internal one."""

    def run(line, *more):
        status = execute([*line.split(), *more])
        out, err = capsys.readouterr()
        assert "Internal error" not in err
        return Ran(status, out, err)

    return run
