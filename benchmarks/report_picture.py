"""Remake docs/images/report.png. It needs the `test` extra, and Chromium on the PATH.

pcycle run cost239 --reach-km 2500 -o out
python -m benchmarks.report_picture out/report.html
"""

import shutil
import sys
from pathlib import Path

from playwright.sync_api import sync_playwright

PICTURE = Path(__file__).parent.parent / "docs" / "images" / "report.png"

CHROMIUM_NAMES = ("chromium", "chromium-browser", "google-chrome")
# Without these, Chromium makes connections of its own in the background.
CHROMIUM_FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


def main(report: Path) -> None:
    """The top of the report, with its busiest span cut."""
    executable = next(filter(None, map(shutil.which, CHROMIUM_NAMES)), None)
    if executable is None:
        sys.exit("There is no Chromium on PATH.")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=executable, args=CHROMIUM_FLAGS)
        page = browser.new_page(viewport={"width": 1180, "height": 900}, device_scale_factor=1.25)
        page.goto(report.resolve().as_uri())
        page.locator("#cut-table th", has_text="Affected").dblclick()
        page.locator("#cut-table tbody tr").first.click()
        page.mouse.move(0, 0)
        height = page.evaluate(
            "scrollY + document.getElementById('explorer').getBoundingClientRect().bottom + 6"
        )
        page.screenshot(path=PICTURE, full_page=True, clip={"x": 0, "y": 0, "width": 1180, "height": height})
        browser.close()


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]))
