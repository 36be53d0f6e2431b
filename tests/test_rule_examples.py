"""Every rule fires on its documented bad example, and not on the good one."""

import pytest

from fmedatool.readers.rulebook import shipped_rules
from fmedatool.workflow.explanations import explanations
from tests.support import analyse, found

PROJECT = shipped_rules("explanations")["project"]


def test_the_example_project_has_no_findings(tmp_path):
    result = analyse(tmp_path, PROJECT)
    assert not result.findings
    assert result.passed


def test_every_rule_is_explained():
    rules = {key.partition("/")[0] for key in shipped_rules("severities")}
    assert {entry.rule for entry in explanations()} == rules


@pytest.mark.parametrize("entry", explanations(), ids=lambda entry: entry.rule)
def test_the_bad_example_fires(tmp_path, entry):
    good = PROJECT.get(entry.file, "")
    assert entry.good in good
    bad = good.replace(entry.good, entry.bad, 1) if entry.good else f"{good}{entry.bad}\n"
    encoding = "cp1252" if entry.rule == "guessed-encoding" else "utf-8"
    findings = found(analyse(tmp_path, PROJECT | {entry.file: bad.encode(encoding)}), entry.rule)
    assert findings
    assert all(finding.cell or finding.line or entry.rule == "passed-over" for finding in findings)
