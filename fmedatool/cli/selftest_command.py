"""The command that tests the installation."""

import sys
from pathlib import Path

from fmedatool.cli.options import AsJson, Output
from fmedatool.cli.status import finish, problems_reported


def selftest(output: Output = None, as_json: AsJson = False) -> None:
    """Run the worked examples here, and write selftest.html (by default to the current folder)."""
    from fmedatool.cli.terminal import say
    from fmedatool.workflow.selftest import selftest as run_cases
    from fmedatool.writers.results_json import FORMAT, json_text

    report = (output or Path()) / "selftest.html"
    with problems_reported():
        record = run_cases(report)
    if as_json:
        sys.stdout.write(json_text({"format": FORMAT} | record))
    for case in () if as_json else record["cases"]:
        say(("right", "green") if case["passed"] else ("WRONG", "bold red"), f"  {case['title']}")
        for figure in (figure for figure in case["figures"] if not figure["passed"]):
            say(
                f"       {figure['name']}: expected {figure['expected']}, obtained "
                f"{figure['obtained']}"
            )
        if case["error"]:
            say(f"       {case['error']}")
    say(f"Wrote {report}", error=True)
    finish(record["passed"])
