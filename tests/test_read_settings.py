import pytest

from tests.support import gate, problems, tree

BAD_SETTINGS = {
    "[project]\nlifetime_hour = 1": 'line 2: unknown key "lifetime_hour" in [project]. Did you mean "lifetime_hours"?',
    "[projekt]": 'line 1: unknown key "projekt". Did you mean "project"?',
    "[project]\n\nlifetime_hours = -1": "line 3: lifetime_hours is -1; expected a number above zero",
    "[project]\nlifetime_hours = nan": "line 2: lifetime_hours is nan",
    "[project]\nmax_order = 1": "line 2: max_order is 1; expected a whole number from 2",
    '[project]\nbasis = "parts"': 'expected "tree" or "elements"',
    '[goals.SG1]\nasil = "E"': 'line 2: asil is "E"',
    "[goals.SG1]\nspfm = 120": "line 2: spfm is 120; expected a share",
    '[goals]\nSG1 = "B"': 'line 2: SG1 is "B"; expected a table',
    '[goals.SG11]\nasil = "B"': 'line 1: the project has no goal "SG11". Did you mean "SG1"?',
    '[rules.severities]\nclose-match = "fatal"': 'expected "error" or "warning" or "note"',
    '[rules.words]\nopposites = ["a"]': "expected a list of groups",
    "[sheets.Nowhere]\nheader_row = 3": 'line 1: no file or sheet is "Nowhere"',
    "[project]\nname = “x”": "line 2: this is not valid TOML",
}  # fmt: skip


@pytest.mark.parametrize("settings", BAD_SETTINGS)
def test_bad_settings(tmp_path, settings):
    (problem,) = problems(tmp_path, {"t.xml": tree(gate("or", "A"), A=1), "fmeda.toml": settings})
    assert problem.startswith("fmeda.toml line ")
    assert BAD_SETTINGS[settings] in problem
