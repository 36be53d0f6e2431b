"""Which goals a cell names, and which it denies."""

import pytest

from fmedatool.model.goal_names import GoalNames
from fmedatool.readers.settings.reader import default_rules
from tests.readers.around import BAD, GOOD, HEAD, run, single_point, with_goals

WORDS = default_rules().words
NAMES = GoalNames(["SG1", "SG2", "SG3"], WORDS)

# fmt: off
CELLS = [
    ("not SG1", "", "1"), ("does not violate SG1", "", "1"), ("SG1 (not SG2)", "1", "2"),
    ("SG1, not SG2", "1", "2"), ("SG1 but not SG2", "1", "2"), ("only SG1, not SG2", "1", "2"),
    ("all except SG2", "13", "2"), ("all goals except SG2, SG3", "1", "23"), ("all but SG2", "13", "2"),
    ("SG1: no; SG2: yes", "2", "1"), ("SG1: yes\nSG2: no", "1", "2"), ("SG1 = N, SG2 = Y", "2", "1"),
    ("SG1 (no), SG2 (yes)", "2", "1"), ("SG1: -; SG2: x", "2", "1"), ("neither SG1 nor SG2", "", "12"),
    ("not SG1 or SG2", "", "12"), ("SG1 and SG2 not violated", "", "12"), ("No violation (SG1)", "", "1"),
    ("The lamp doesn't affect SG3", "", "3"), ("not SG1-SG3", "", "123"), ("SG2: no effect", "", "2"),
    ("kein SG2", "", "2"), ("verletzt SG1 nicht", "", "1"), ("alle außer SG1", "23", "1"),
    ("sauf SG2", "13", "2"), ("ne viole pas SG1", "", "1"), ("no viola SG1", "", "1"), ("tutti tranne SG3", "12", "3"),
    ("不违反SG1", "", "1"), ("违反SG1，不违反SG2", "1", "2"), ("除SG2外", "13", "2"), ("SG2以外", "13", "2"),
    ("SG1に違反しない", "", "1"), ("SG1 위반 없음", "", "1"), ("SG2 제외", "13", "2"),
    ("SG1, not affecting SG2", "1", "2"), ("SG1 without endangering SG2", "1", "2"), ("SG1; no bearing on SG2", "1", "2"),
    ("SG1 (not critical for SG2)", "1", "2"), ("SG1, SG2 nicht beeinträchtigt", "1", "2"),
    # In doubt, a goal is named.
    ("SG1: No unintended braking", "1", ""), ("No braking SG1", "1", ""), ("SG1 not detected", "1", ""),
    ("none except SG1", "1", ""), ("not only SG1", "1", ""), ("not SG1 unless the watchdog fails", "1", ""),
    ("SG1 no SG2 yes", "12", ""), ("not SG1, SG2", "2", "1"), ("No effect; SG1", "1", ""), ("SG1: o", "1", ""),
    ("SG1 cannot be excluded", "1", ""), ("违反SG1和SG2", "12", ""), ("安全目标2", "2", ""), ("all safety goals", "123", ""),
]
# fmt: on


@pytest.mark.parametrize(("text", "named", "denied"), CELLS)
def test_a_cell(text, named, denied):
    naming = NAMES.named_by(text)
    assert (naming.goals, naming.denied) == ({f"SG{n}" for n in named}, {f"SG{n}" for n in denied})
    assert not naming.unknown


@pytest.mark.parametrize(
    "text",
    [
        "none",
        "-",
        "no effect",
        "does not violate any safety goal",
        "keine Verletzung",
        "不违反",
        "not SG1-SG3",
    ],
)
def test_a_cell_that_denies_all(text):
    assert NAMES.denies_all(text)


@pytest.mark.parametrize(
    "text", ["", "SG1", "No braking", "all except SG2", "SG1 (not SG2)", "not SG1", "SG9"]
)
def test_a_cell_that_does_not_deny_all(text):
    assert not NAMES.denies_all(text)


@pytest.mark.parametrize("known", [[], ["SG1"]])
def test_denying_the_only_goal_denies_all(known):
    names = GoalNames(known, WORDS)
    assert names.denies_all("not SG1")
    assert not names.denies_all("all except SG1")


@pytest.mark.parametrize(
    ("text", "ids"),
    [
        ("FMEDA_SG1_ASILD", ["SG1"]),
        ("SG1ASILD", ["SG1"]),
        ("安全目标SG2的分析", ["SG2"]),
        ("ＳＧ３", ["SG3"]),
        ("MSG2", []),
        ("SG_EPS_01, 2", ["SG-EPS-1", "SG-EPS-2"]),
        ("FMEDA_SG_rev2", []),
        ("SPFM goal 99 %", []),
        ("Goal: 10 FIT", []),
    ],
)
def test_ids_in_a_text(text, ids):
    assert NAMES.goal_ids(text) == ids


@pytest.mark.parametrize(
    "cell", ["SG1 (not SG2)", "not SG2", "all except SG2", "SG1: yes; SG2: no"]
)
def test_a_denied_goal_does_not_get_the_row(tmp_path, cell):
    result = run(tmp_path, {"FMEDA": with_goals("SG1, SG2", cell)})
    assert single_point(result) == {"SG1": 5.1, "SG2": 0.1}


def test_a_flag_outweighs_a_cell_that_denies_the_only_goal(tmp_path):
    assert single_point(run(tmp_path, {"FMEDA": with_goals("SG1", "not SG1")})) == {"SG1": 5.1}


def test_a_row_in_words_that_fit_no_goal_counts_for_all(tmp_path):
    head = [*HEAD, "Safety goal", "Multi-point?"]
    latent = ["Driver", "Open", 7, "N", "", "", "", "Something odd", "Y"]
    result = run(tmp_path, {"FMEDA": [head, [*GOOD, "SG1", "N"], [*BAD, "SG2", "N"], latent]})
    assert [goal.latent_fit for goal in result.goals] == pytest.approx([7, 7], abs=1)
