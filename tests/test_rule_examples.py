"""Every rule fires on its documented bad example, and not on the good one."""

import pytest

from fmedatool.readers.settings.rulebook import shipped_rules
from fmedatool.workflow.explanations import explanations
from tests.support import analyse, found, workbook

PROJECTS = shipped_rules("explanations")["projects"]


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


def _cell(text):
    return (
        (text, float(text[1:])) if text.startswith("=") else float(text) if text.isdigit() else text
    )


@pytest.mark.parametrize("name", PROJECTS)
def test_the_example_projects_have_no_findings(tmp_path, name):
    result = analyse(tmp_path, {file: saved(file, text) for file, text in PROJECTS[name].items()})
    assert not result.findings


def test_every_rule_is_explained():
    rules = {key.partition("/")[0] for key in shipped_rules("severities")}
    assert {entry.rule for entry in explanations()} == rules


@pytest.mark.parametrize("entry", explanations(), ids=lambda entry: entry.rule)
def test_the_bad_example_fires(tmp_path, entry):
    project = next((files for files in PROJECTS.values() if entry.file in files), PROJECTS["tree"])
    good = project.get(entry.file, "")
    assert entry.good in good
    bad = good.replace(entry.good, entry.bad, 1) if entry.good else f"{good}{entry.bad}\n"
    encoding = "cp1252" if entry.rule == "guessed-encoding" else "utf-8"
    files = {
        file: saved(file, text, encoding) for file, text in (project | {entry.file: bad}).items()
    }
    findings = found(analyse(tmp_path, files), entry.rule)
    assert findings
    assert all(finding.cell or finding.line or entry.rule == "passed-over" for finding in findings)
