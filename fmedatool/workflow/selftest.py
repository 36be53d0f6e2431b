"""Run the worked examples on this installation, through the commands that users run."""

import json
import os
import platform
import re
import subprocess
import sys
import tempfile
import tomllib
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from decimal import Decimal, InvalidOperation
from importlib import metadata
from pathlib import Path
from typing import Any

from fmedatool.model.outcome import NOT_DONE
from fmedatool.model.progress import now_doing
from fmedatool.shipped import shipped_folder
from fmedatool.version import __version__
from fmedatool.workflow.outputs import replace_files
from fmedatool.writers.html.pages import render

Record = dict[str, Any]

_CASES = Path(__file__).with_name("worked_examples.toml")
_SECONDS_PER_COMMAND = 600


def selftest(report: Path) -> Record:
    now_doing("running the worked examples")
    samples = shipped_folder("sample_projects")
    cases = tomllib.loads(_CASES.read_text(encoding="utf-8"))["cases"]
    with ThreadPoolExecutor(min(4, os.cpu_count() or 1)) as pool:
        results = list(pool.map(lambda case: _run_case(case, samples), cases))
    passed = bool(results) and all(case["passed"] for case in results)
    record = {"passed": passed, "versions": _versions(), "cases": results}
    page = render("selftest.html", title="fmedatool self-test", **record)
    replace_files({report: lambda path: path.write_bytes(page)})
    return record


def _run_case(case: Record, samples: Path) -> Record:
    answer, error = None, None
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        try:
            for name, text in case.get("files", {}).items():
                Path(scratch, name).write_text(text, encoding="utf-8")
            for command in case["commands"]:
                printed = _run([word.format(samples=samples, scratch=scratch) for word in command])
            answer = json.loads(printed)
        except (OSError, ValueError, subprocess.TimeoutExpired) as cause:
            error = str(cause)
    figures = []
    for name, path, expected in case["figures"]:
        obtained = _found(answer, path)
        is_right = _agrees(obtained, expected)
        figures.append(
            {"name": name, "expected": expected, "obtained": obtained, "passed": is_right}
        )
    passed = all(figure["passed"] for figure in figures)
    return {
        "title": case["title"],
        "source": case["source"],
        "passed": passed,
        "error": error,
        "figures": figures,
    }


def _run(arguments: list[str]) -> str:
    # Started beside the package, so that it is this very installation that is tested.
    done = subprocess.run(
        [sys.executable, "-m", "fmedatool", *arguments],
        cwd=Path(__file__).resolve().parents[2],
        capture_output=True,
        encoding="utf-8",
        errors="replace",
        timeout=_SECONDS_PER_COMMAND,
    )
    if done.returncode == NOT_DONE or not done.stdout:
        raise ValueError(done.stderr.strip()[-500:] or f"it ended with status {done.returncode}")
    return done.stdout


def _found(answer: Any, path: str) -> Any:
    with suppress(LookupError, TypeError):
        for step in path.split("/"):
            answer = answer[int(step) if isinstance(answer, list) else step]
        return answer
    return None


def _agrees(obtained: object, expected: str) -> bool:
    try:
        number = Decimal(expected)
    except InvalidOperation:
        return obtained == expected
    half_digit = Decimal("0.5").scaleb(int(number.as_tuple().exponent))
    return isinstance(obtained, int | float) and abs(Decimal(obtained) - number) <= half_digit


def _versions() -> dict[str, str]:
    versions = {
        "fmedatool": __version__,
        "Python": platform.python_version(),
        "System": platform.platform(),
    }
    with suppress(metadata.PackageNotFoundError):
        for requirement in metadata.requires("fmedatool") or ():
            if "extra" not in requirement:
                name = re.split(r"[^\w.-]", requirement)[0]
                versions[name] = "not installed"
                with suppress(metadata.PackageNotFoundError):
                    versions[name] = metadata.version(name)
    return versions
