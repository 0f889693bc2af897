"""What only a whole process can show: hash seeds, Ctrl-C, and an installed copy."""

import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import psutil
import pytest

import pcycle
from design.files.interrupts import defer_interrupt
from tests.pcycle.processes import LONG_SEARCH, contents, run_process, start_process

ROOT = Path(__file__).parents[2]
pytestmark = pytest.mark.usefixtures("signals_are_heard")


@pytest.mark.parametrize(
    "lines",
    [
        ["design ring.csv --uniform 3 -o out/d.json", "simulate out/d.json --dual --json --log out/log.csv"],
        pytest.param(
            [
                "run cost239 --time-limit 600 --csv out/tables --figures out/figures",
                "availability out/design.json --years 50 --json",
                "compare ring.csv --uniform 2 --joint --alpha 100 -o out/study",
            ],
            marks=pytest.mark.slow,
        ),
    ],
    ids=["small", "whole"],
)
def test_the_hash_seed_changes_no_byte(lines):
    outputs = []
    for seed in ("1", "2"):
        printed = [run_process(line, PYTHONHASHSEED=seed).stdout for line in lines]
        assert all(printed)
        outputs.append((printed, contents("out")))
        shutil.rmtree("out")
    assert outputs[0] == outputs[1]


def test_finishing_survives_one_ctrl_c_but_not_two():
    steps = []
    with pytest.raises(KeyboardInterrupt), defer_interrupt():
        for step in range(3):
            steps.append(step)
            signal.raise_signal(signal.SIGINT)
    assert steps == [0, 1]
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def interrupt_after(process, words, number=signal.SIGINT):
    """Press Ctrl-C, or send another signal, once standard error has shown `words`, and return the rest."""
    with process:
        try:
            assert any(words in line for line in process.stderr)
            children = psutil.Process(process.pid).children()
            os.killpg(process.pid, number)
            out, err = process.communicate(timeout=200)
        finally:
            process.kill()
    assert "Traceback" not in err
    assert not any(child.is_running() for child in children)
    return out, err


@pytest.mark.parametrize(
    ("command", "number", "name"),
    [
        ("design -o out/design.json", signal.SIGINT, "Ctrl-C"),
        pytest.param("run", signal.SIGINT, "Ctrl-C", marks=pytest.mark.slow),
        pytest.param("design -o out/design.json", signal.SIGTERM, "SIGTERM", marks=pytest.mark.slow),
        pytest.param("design -o out/design.json", signal.SIGHUP, "SIGHUP", marks=pytest.mark.slow),
    ],
)
def test_ctrl_c_saves_the_best_design_so_far(command, number, name):
    process = start_process(f"{command} {LONG_SEARCH}")
    out, _ = interrupt_after(process, "best cost", number)
    assert (process.returncode, f"stopped by {name}" in out) == (0, True)
    assert contents("out").keys() <= {"design.json", "report.html"}
    design = pcycle.load_design("out/design.json")
    assert (design.summary.status, design.provenance["interrupted"]) == ("feasible", True)
    assert pcycle.audit(design).ok


@pytest.mark.slow
def test_ctrl_c_stops_a_study_and_its_workers_and_it_resumes():
    line = "compare cost239 --arch wWPpWPaR --gap 0.02 --workers 2"
    process = start_process(line)
    _, err = interrupt_after(process, "1/5")
    assert (process.returncode, "resume" in err) == (130, True)
    assert not Path("study/results.csv").exists()
    done = run_process(line)
    assert (done.returncode, b"from an earlier run" in done.stderr) == (0, True)


def source_copy():
    """The project as it stands, committed or not, in a repository of its own."""
    for name in ("pcycle", "reports", "simulator", "scenarios", "design"):
        shutil.copytree(ROOT / name, f"source/{name}")
    for name in ("pyproject.toml", "README.md", "LICENSE", ".gitignore"):
        shutil.copy(ROOT / name, "source")
    return Path("source").resolve()


def from_a_wheel(source):
    subprocess.run([sys.executable, "-m", "build", "--wheel", "--outdir", "dist", source], check=True)
    return next(Path("dist").glob("*.whl"))


def from_a_git_url(source):
    identity = ("-c", "user.name=test", "-c", "user.email=test@example.invalid", "-c", "commit.gpgsign=false")
    for step in (("init",), ("add", "."), (*identity, "commit", "-m", "Test")):
        subprocess.run(["git", "-C", source, *step], check=True)
    return f"git+{source.as_uri()}"


@pytest.mark.slow
@pytest.mark.parametrize("package", [from_a_wheel, from_a_git_url])
def test_an_installed_copy_does_the_whole_job(package):
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}

    def run(*command):
        subprocess.run(command, check=True, env=environment)

    run(sys.executable, "-m", "venv", "venv")
    run("venv/bin/pip", "install", "--quiet", package(source_copy()))
    shutil.rmtree("source")
    run("venv/bin/pcycle", "run", "cost239")
    run("venv/bin/pcycle", "simulate", "out/design.json", "cut-and-repair")
    assert pcycle.audit("out/design.json").ok
    assert "Luxembourg" in Path("out/report.html").read_text(encoding="utf-8")
    shutil.rmtree("venv")
