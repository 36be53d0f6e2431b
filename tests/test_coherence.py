import pytest

from fmedatool.model.goal_names import GoalNames
from fmedatool.readers.settings.rulebook import shipped_rules
from tests.support import HEADER, analyse, event, found, gate, tree


def one_event(folder, name, rows, settings="", header=HEADER):
    files = {"t.xml": tree(gate("or", name), event(name, 10)), "f.csv": header + rows}
    return analyse(folder, files | {"fmeda.toml": settings})


@pytest.mark.parametrize(
    ("name", "row"),
    [
        ("Stuck-at 'one'", "X,  STUCK–AT   ‘one’ "),
        ("De\u0301rive", "X,Dérive"),
        ("R13.open", "R13,open"),
        ("R13 open", "R13,Open"),
        ("R13: open", "r13,open"),
    ],
)
def test_names_that_are_the_same(tmp_path, name, row):
    assert not one_event(tmp_path, name, f"{row},10,SG1").findings


def test_an_event_may_use_the_id_or_its_label(tmp_path):
    law = '<label>Drift</label><exponential><float value="1e-9"/><mission-time/></exponential>'
    xml = tree(gate("or", "FM-1", "E2"), event("FM-1", 1), event("E2", law=law))
    sheet = "ID," + HEADER + "FM-1,X,Open,1,SG1\nFM-2,X,Drift,1,SG1"
    assert not analyse(tmp_path, {"t.xml": xml, "f.csv": sheet}).findings


def test_a_match_pairs_what_differs(tmp_path):
    assert not one_event(tmp_path, "A", "X,Other,10,SG1", '[matches]\nother = "A"').findings


@pytest.mark.parametrize(("fit", "count"), [(10.1, 0), (9.9, 0), (10.2, 1), (9.8, 1), (0, 1)])
def test_rates_may_differ_by_one_percent(tmp_path, fit, count):
    mismatches = found(one_event(tmp_path, "A", f"X,A,{fit},SG1"), "rate-mismatch")
    assert [(f.severity, f.cell) for f in mismatches] == [("error", "C2")] * count


def test_an_ambiguous_event_joins_no_row(tmp_path):
    result = one_event(tmp_path, "open", "R1,open,10,SG1\nR2,open,10,SG1")
    assert [finding.rule for finding in result.findings] == ["ambiguous-mode"]
    assert result.goals[0].bases["elements"].total_fit == 10


def test_a_row_outside_every_tree(tmp_path):
    (note,) = one_event(tmp_path, "A", "X,A,10,SG1\nX,B,1,").findings
    assert (note.rule, note.severity, note.goal) == ("mode-not-in-tree", "note", None)
    (warning,) = one_event(
        tmp_path, "A", "X,A,10\nX,B,1", header="Block,Failure mode,FIT\n"
    ).findings
    assert (warning.rule, warning.severity) == ("mode-not-in-tree", "warning")


def test_goals_share_a_workbook_and_are_judged_apart(tmp_path):
    files = {
        "a.xml": tree(gate("and", "A", "B"), A=1, B=2, name="FT Part 5 SG1"),
        "b.xml": tree(gate("and", "B", "C"), B=2, C=4, name="SG2"),
        "f.csv": HEADER + 'X,A,1,SG-01\nX,B,2,"SG1, SG2"\nY,C,4,SG2\nY,D,8,SG2 violation',
        "fmeda.toml": "[goals.SG1]\nspfm = 0.9\n[goals.SG2]\nspfm = 0.9",
    }
    result = analyse(tmp_path, files)
    assert [(f.rule, f.goal, f.subject) for f in result.findings] == [
        ("mode-not-in-tree", "SG2", "D")
    ]
    assert [goal.verdict for goal in result.goals] == ["met", "not established"]
    assert [goal.bases["elements"].total_fit for goal in result.goals] == [3, 15]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("SG2 violation", "2"),
        ("SG-02", "2"),
        ("sg 2", "2"),
        ("Safety goal 2", "2"),
        ("SG1, SG2", "12"),
        ("SG1/2", "12"),
        ("SG1 and 3", "13"),
        ("SG1-SG3", "123"),
        ("SG1 - 3 V too high", "1"),
        ("x", "123BL"),
        ("SG21", ""),
        ("SG2.1", ""),
        ("MSG2", ""),
        ("Part 5", ""),
        ("none", ""),
        ("No violation of SG1", ""),
        ("No braking (SG1)", "1"),
        ("1", "1"),
        ("2, 3", "23"),
        ("Brake loss", "L"),
        ("brake, brake loss", "BL"),
    ],
)
def test_which_goals_a_cell_names(text, expected):
    goals = {"1": "SG1", "2": "FT Part 5 SG2", "3": "SG_03", "B": "Brake", "L": "Brake loss"}
    names = GoalNames(goals.values(), shipped_rules("words"))
    assert names.named_by(text).goals == {goals[key] for key in expected}


def suggested(folder, mode, name, settings=""):
    result = one_event(folder, name, f'X,"{mode}",10,SG1', settings)
    assert found(result, "event-not-in-sheet"), "a suggestion must never join the two"
    return bool(found(result, "close-match"))


@pytest.mark.parametrize(
    ("mode", "name"),
    [
        ("Loss of watchdoge", "Loss of watchdog"),
        ("Output commanded when normaly not", "Output commanded when normally not"),
        ("Watchdog loss of", "Loss of watchdog"),
        ("Temperature signal erroneous", "Erroneous temperature signal"),
        ("Supply overvoltge", "Supply overvoltage"),
        ("Supply over-voltage", "Supply overvoltage"),
        ("Valve 1 alwyas commanded", "Valve 1 always commanded"),
        ("Loss of the watchdog", "Loss of watchdog"),
        ("Loss_of_watch_dog", "Loss of watchdog"),
        ("Output stuck hihg", "Output stuck high"),
        ("Derive du capteur", "Dérive du capteur"),
        ("Inverter failure", "Invertor failures"),
    ],
)
def test_slips_are_suggested(tmp_path, mode, name):
    assert suggested(tmp_path, mode, name)


@pytest.mark.parametrize(
    ("mode", "name"),
    [
        ("Valve 1 always commanded", "Valve 2 always commanded"),
        ("stuck at 0", "stuck at 1"),
        ("Valve 1 stuck at 0", "Valve 0 stuck at 1"),
        ("Supply overvoltage", "Supply undervoltage"),
        ("Supply overvoltge", "Supply undervoltage"),
        ("Valve always commanded", "Valve never commanded"),
        ("Output stage is commanded", "Output stage is not commanded"),
        ("Output stage does switch", "Output stage doesn't switch"),
        ("Intended braking request", "Unintended braking request"),
        ("Sensor reading valid", "Sensor reading invalid"),
        ("Sensor line open circuit", "Sensor line short circuit"),
        ("Wheel speed front left", "Wheel speed front right"),
        ("Output signal stuck high", "Output signal stuck low"),
        ("Output stage stuck on", "Output stage stuck off"),
        ("Torque request increases", "Torque request decreases"),
        ("Input shorted to output", "Output shorted to input"),
        ("Current sensor channel A", "Current sensor channel B"),
        ("CANH shorted to ground", "CANL shorted to ground"),
        ("Short circuit to +5 V", "Short circuit to -5 V"),
        ("Monitoring of the output stage drifts", "Monitoring of the output stage oscillates"),
        ("Microcontroller RAM fault", "Microcontroller ROM fault"),
        ("Microcontroller internal", "Microcontroller internal clock too fast"),
    ],
)
def test_different_meanings_are_never_suggested(tmp_path, mode, name):
    assert not suggested(tmp_path, mode, name)


def test_suggestions_pair_one_to_one_best_first(tmp_path):
    rows = "X,Los of watchdoge,10,SG1\nX,Loss of watchdoge,10,SG1"
    (match,) = found(one_event(tmp_path, "Loss of watchdog", rows), "close-match")
    assert match.subject == "Loss of watchdoge"


def test_a_project_overrides_the_rules(tmp_path):
    pair = ("Sensor housing is damp", "Sensor housing is dump")
    assert suggested(tmp_path, *pair)
    assert not suggested(tmp_path, *pair, '[rules.words]\nopposites = [["damp", "dump"]]')
    assert not suggested(tmp_path, *pair, "[rules.thresholds]\nclose_match = 0.999")
    settings = '[rules.severities]\neffect-mismatch = "error"\n[rules.targets.A]\nspfm = 0.5'
    result = one_event(tmp_path, "A", "X,A,10,", settings + '\n[goals.SG1]\nasil = "A"')
    assert [finding.severity for finding in result.findings] == ["error"]
    assert result.goals[0].verdict == "missed"


def test_a_condition_does_not_swallow_the_rate_of_its_row(tmp_path):
    xml = tree(gate("and", "A", "M"), event("M", law='<float value="0.001"/>'), A=1)
    result = analyse(tmp_path, {"t.xml": xml, "f.csv": HEADER + "X,A,1,SG1\nY,M,900,SG1"})
    assert [finding.subject for finding in found(result, "rate-mismatch")] == ["M"]
