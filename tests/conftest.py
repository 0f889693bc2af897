import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("seeded")

TESTS = Path(__file__).parent


def refuse_skip(report):
    """In CI, a test that skips for want of a folder, a solver or a program has not been run, and fails."""
    if os.environ.get("CI") and report.skipped and not hasattr(report, "wasxfail"):
        reason = report.longrepr[2]
        if not (os.environ.get("PCYCLE_WITHOUT_GNPY") and "gnpy" in reason.lower()):
            report.outcome, report.longrepr = "failed", f"No test may skip in CI. {reason}"
    return report


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    return refuse_skip((yield))


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report():
    return refuse_skip((yield))


@pytest.fixture(scope="session")
def samples():
    """Frozen files of each released format version."""
    return TESTS / "samples"


@pytest.fixture(scope="session")
def public_files():
    """Other tools' files, which are read in place and are not ours to ship."""
    folder = TESTS.parent.parent / "shared" / "public-files"
    if not folder.is_dir():
        pytest.skip("the folder of public network files is not beside the checkout")
    return folder
