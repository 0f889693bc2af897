import json

import pytest

from pcycle.cli import execute
from tests.design.files.readers.samples import FILES, WITH_DEMANDS


@pytest.mark.slow
@pytest.mark.parametrize("name", FILES)
def test_each_format_runs_to_a_passing_report(tmp_path, name):
    content, out = FILES[name], tmp_path / "out"
    (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    demands = [] if name in WITH_DEMANDS else ["--uniform", "1"]
    assert execute(["run", str(tmp_path / name), *demands, "-o", str(out)]) == 0
    design = json.loads((out / "design.json").read_text(encoding="utf-8"))
    assert len(design["lightpaths"]) == (5 if name in WITH_DEMANDS else 6)
    assert "Zürich" in (out / "report.html").read_text(encoding="utf-8")
