"""How long a click in the app takes, and whether its grid keeps up with a long sheet.

python -m benchmarks.app
"""

import shutil
import statistics
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import xlsxwriter
from playwright.sync_api import Page, sync_playwright

from benchmarks.measure import FMEDATOOL, finish, measure, report
from fmedatool.app.server import Server

_HEADER = ("Block", "Failure mode", "FIT", "Violates", "Mechanism", "Coverage", "Latent coverage")
_PATIENCE_MS = 600_000


def project(folder: Path, modes: int) -> None:
    folder.mkdir(parents=True)
    with xlsxwriter.Workbook(folder / "fmeda.xlsx") as book:
        sheet = book.add_worksheet("SG1")
        sheet.write_row(0, 0, _HEADER)
        for n in range(1, modes + 1):
            row = (f"U{n // 4}", f"Mode {n}", 1 + n % 7, "yes", f"SM{n % 20}", 0.99, 0.9)
            sheet.write_row(n, 0, row)


def median_of(job: Callable[[int], float]) -> float:
    return statistics.median(job(turn) for turn in range(5))


def until(page: Page, condition: str) -> None:
    while not page.evaluate(condition):
        page.wait_for_timeout(5)


def click(page: Page, turn: int) -> float:
    """From setting an ASIL to seeing the figures beside its targets."""
    level, target = (("B", "≥ 90 %"), ("C", "≥ 97 %"))[turn % 2]
    page.get_by_role("link", name="Workbook").wait_for()
    page.get_by_label("ASIL of SG1").select_option(level)
    start = time.perf_counter()
    page.get_by_role("button", name="Set", exact=True).click()
    until(page, f"document.querySelector('#verdict').textContent.includes('{target}')")
    return time.perf_counter() - start


def jump(page: Page, turn: int) -> float:
    """To rows that have not been fetched yet."""
    start = time.perf_counter()
    top = page.evaluate(f"grid.scrollTop = grid.scrollHeight * {(turn + 1) / 6} | 0")
    until(
        page, f"Math.abs(parseInt(document.querySelector('#body > div').style.top) - {top}) < 300"
    )
    return time.perf_counter() - start


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch, sync_playwright() as playwright:
        inbox, seconds = Path(scratch), {}
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        page.set_default_timeout(_PATIENCE_MS)
        with Server(inbox, 0) as server:
            for modes in (500, 20_000):
                project(inbox / str(modes), modes)
                page.goto(f"{server.address}projects/{modes}/")
                page.get_by_role("link", name="Workbook").wait_for()
                seconds[modes] = median_of(lambda turn: jump(page, turn))
                if modes == 500:
                    clicked = median_of(lambda turn: click(page, turn))
                    page.get_by_role("link", name="Workbook").wait_for()
                    checked = median_of(
                        lambda _: measure([*FMEDATOOL, "check", inbox / "500"]).seconds
                    )
    print(
        f"A click: {clicked:.2f} s; check: {checked:.2f} s; a jump in 20,000 rows: "
        f"{seconds[20_000]:.3f} s"
    )
    finish(
        report(
            "From a click to new figures for 500 modes, over a fresh check", clicked / checked, 1
        ),
        report(
            "A jump in a grid of 20,000 rows, over one in 500", seconds[20_000] / seconds[500], 3
        ),
    )


if __name__ == "__main__":
    main()
