"""Every rule fires on its documented bad example, and not on the good one."""

import tomllib
from pathlib import Path

import pytest

from fmedatool.model.problems import Problems
from fmedatool.readers.bom.reader import read_bom
from fmedatool.readers.settings.reader import read_settings
from fmedatool.readers.settings.rulebook import shipped_rules
from fmedatool.workflow.explanations import declared_rules
from tests.support import analyse, found, workbook

PROJECTS = tomllib.loads(Path(__file__).with_name("rule_projects.toml").read_text("utf-8"))[
    "projects"
]


def saved(name, text, encoding="utf-8"):
    if not name.endswith(".xlsx"):
        return text.encode(encoding)
    sheets, name = {}, "Sheet1"
    for line in text.splitlines():
        if line.startswith("["):
            name = line.strip("[]")
        else:
            sheets.setdefault(name, []).append(
                [_cell(cell) for cell in line.lstrip("~").split(";")]
            )
    hidden = [n for n, line in enumerate(text.splitlines(), start=1) if line.startswith("~")]
    return workbook(sheets, hidden=hidden)


def outcome(folder, files):
    """A bill of materials is read on its own, and is no project."""
    if list(files) == ["bom.csv"]:
        settings = read_settings(b"", "fmeda.toml", "board", Problems())
        return read_bom(files["bom.csv"], "bom.csv", settings)
    return analyse(folder, files)


def _cell(text):
    if text.startswith("="):
        formula, _, value = text.partition(" → ")
        return formula, _cell(value or formula[1:])
    return float(text) if text.replace(".", "", 1).isdigit() else text


@pytest.mark.parametrize("name", PROJECTS)
def test_the_example_projects_have_no_findings(tmp_path, name):
    result = outcome(tmp_path, {file: saved(file, text) for file, text in PROJECTS[name].items()})
    assert not result.findings


def test_every_rule_is_explained():
    rules = {key.partition("/")[0] for key in shipped_rules("severities")}
    assert sorted(rule.name for rule in declared_rules()) == sorted(rules)


@pytest.mark.parametrize(
    "entry", sorted(declared_rules(), key=lambda rule: rule.name), ids=lambda rule: rule.name
)
def test_the_bad_example_fires(tmp_path, entry):
    project = next((files for files in PROJECTS.values() if entry.file in files), PROJECTS["tree"])
    good = project.get(entry.file, "")
    assert entry.good in good
    bad = good.replace(entry.good, entry.bad, 1) if entry.good else f"{good}{entry.bad}\n"
    encoding = "cp1252" if entry.name == "guessed-encoding" else "utf-8"
    files = {
        file: saved(file, text, encoding) for file, text in (project | {entry.file: bad}).items()
    }
    findings = found(outcome(tmp_path, files), entry.name)
    assert findings
    assert all(finding.cell or finding.line or entry.name == "passed-over" for finding in findings)
