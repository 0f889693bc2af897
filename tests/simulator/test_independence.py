"""The simulator examines the designer, so it shares its plain types and nothing that solves or counts."""

import ast
import subprocess
import sys
from pathlib import Path

import design.model
import simulator

PLAIN = {source.stem for source in Path(design.model.__file__).parent.glob("*.py")}
ALLOWED = {f"design.model.{name}" for name in PLAIN} | {"scenarios.scenario"}
OTHERS = ("design", "scenarios", "reports", "pcycle", "pulp", "highspy")
SOURCES = sorted(Path(simulator.__file__).parent.rglob("*.py"))


def test_its_source_imports_only_plain_types():
    imported = set()
    for source in SOURCES:
        for node in ast.walk(ast.parse(source.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom):
                imported.add(node.module)
            elif isinstance(node, ast.Import):
                imported.update(alias.name for alias in node.names)
    assert "design.model.configuration" in imported
    assert {name for name in imported if name.split(".")[0] in OTHERS} <= ALLOWED


def test_the_plain_types_bring_nothing_else_with_them():
    modules = ", ".join(f"simulator.{source.stem}" for source in SOURCES if source.parent.name == "simulator")
    program = f"import sys, {modules}; print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", program], capture_output=True, text=True, check=True
    ).stdout
    assert {name for name in loaded.split() if name.split(".")[0] in OTHERS} <= ALLOWED | {
        "design",
        "design.model",
        "scenarios",
    }
