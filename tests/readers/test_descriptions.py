"""What the input says in words reaches the model: of goals, the document and mechanisms."""

import pytest

from fmedatool.workflow.result import assessment_of
from tests.readers.around import BAD, GOOD, HEAD, TABLE
from tests.readers.small import rows
from tests.support import analyse, workbook

STEER, BLOCK = "Avoid unintended self-steering", "Avoid blocked steering"


def project(folder, sheets, settings="", files=None, **options):
    given = {"f.xlsx": workbook(sheets, **options)} if sheets else {}
    return assessment_of(analyse(folder, given | {"fmeda.toml": settings} | (files or {}))).project


def wordings(project):
    return [goal.wording for goal in project.goals]


def with_cover(folder, cover):
    sheets = {"Cover": rows(cover), "FMEDA SG1": TABLE, "FMEDA SG2": TABLE}
    return project(folder, sheets, '[goals.SG1]\nasil = "D"\n[goals.SG2]\nasil = "C"')


@pytest.mark.parametrize(
    "cover",
    [
        f"Safety goal|Description|ASIL\nSG1|{STEER}|D\nSG2|{BLOCK}|C",
        f"ID|Safe state|Safety goal|ASIL\nSG-01|No assist torque|{STEER}|D\nSG-02|Off|{BLOCK}|C",
        f"SG|Title|Description|ASIL\nSG1|Self-steering|{STEER}|D\nSG2|Lock|{BLOCK}|C",
        f"Item|ID|Safe state|Description\nEPS|SG1|No torque|{STEER}\nEPS|SG2|Off|{BLOCK}",
        f"SG1: {STEER}\nSG2: {BLOCK}\nNotes\nSG2: no relay is fitted",
        f"ID|Safety goal|ID|Safety goal\nSG1|{STEER}|SG2|{BLOCK}",
        f"ID|Safety goal|Conflicts\nSG1|{STEER}|SG2\nSG2|{BLOCK}|SG1",
        f"Safety goal|ASIL|ID\n{STEER}|D|SG1\n{BLOCK}|C|SG2",
        f"Nr.|Beschreibung|ASIL\nSZ1|{STEER}|D\nSZ2|{BLOCK}|C",
        f"编号|安全目标|ASIL\nSG1|{STEER}|D\nSG2|{BLOCK}|C",
        f"ID|Hazard|Safety goal|ASIL\nSG1|Car leaves its lane|{STEER}|D\nSG2|No turn|{BLOCK}|C",
        f"Safety goal|ASIL\nSG1 {STEER}|D\nSG2 {BLOCK}|C",
        f"SG1|{STEER}|ASIL D\nSG2|ASIL C|{BLOCK}",
        f"Project|EPS\nAuthor|Ann\nSG1|{STEER}\nSG2|{BLOCK}",
        f"Safety goal 1|{STEER}\nSafety goal 2:|{BLOCK} (ASIL C)",
        f"Safety goal:|SG1 {STEER}\nSafety goal: SG2 - {BLOCK}, ASIL C, FTTI 20 ms",
        f"SG1 (ASIL D): {STEER}; SG2 (ASIL B(D)): {BLOCK}",
        f'{STEER} (SG1, ASIL D)\nSG2 "{BLOCK}" [ASIL C]',
        f"Goal|SG1|SG2\nASIL|D|C\nDescription|{STEER}|{BLOCK}",
        f"Goal ID|SG1\nDescription|{STEER}\nASIL|D\n\nGoal ID|SG2\nDescription|{BLOCK}\nASIL|C",
        f"ID|Text|Status\nSG1|No noise|deleted\nSG1|{STEER}|valid\nSG2|{BLOCK}|valid",
    ],
)
def test_a_cover_gives_each_goal_its_wording(tmp_path, cover):
    assert wordings(with_cover(tmp_path, cover)) == [STEER, BLOCK]


@pytest.mark.parametrize(
    "cover",
    [
        "XC42 MCU FMEDA - SG1 (ASIL D)",
        "SG1 results\nSG2: not applicable",
        "SG1: no violation\nSG2 is not affected by the supply",
        "SG1|Target not reached\nSG2: ask Ann Smith",
        "SG1, SG2: steering without a driver",
        "Safety goal|SG1|Prepared by|Ann Smith",
        "Safety goal|Safe state|ASIL\nSG1|No assist torque|D",
        "ID|Description|Safety goal\nFSR1|The ECU shall detect a short|SG1",
        "Safety goal|Mechanism|Description\nSG1|SM1|Avoid a hang with a watchdog",
        "Rev|Date|Change\nB|2024|SG2: no longer needs a relay",
        "Safety goal|Comment\nSG1|Too close to its limit",
        f"Safety goal|{STEER}\nID|SG1\nSafety goal|{BLOCK}\nID|SG2",
        f"ID|Description\nSG1|Same as SG2\nSG3|{STEER}",
        f"SG1: {STEER}\nSG1: {BLOCK}",
    ],
)
def test_no_wording_is_better_than_a_wrong_one(tmp_path, cover):
    assert wordings(with_cover(tmp_path, cover)) == ["", ""]


@pytest.mark.parametrize(
    ("title", "wording"),
    [
        (f"SG1: {STEER} (ASIL D)", STEER),
        (f"EPS FMEDA - SG1: {STEER}", STEER),
        (f"Safety goal:|{STEER}", STEER),
        ("Maßnahmen für SG1: Kein ungewolltes Lenken", "Kein ungewolltes Lenken"),
        ("SG1：避免非预期转向（ASIL D）", "避免非预期转向"),
        ("FMEDA SG1 - Gate driver board", ""),
        ("SG1: permanent faults", ""),
    ],
)
def test_a_title(tmp_path, title, wording):
    assert wordings(project(tmp_path, {"FMEDA SG1": [*rows(title), [], *TABLE]})) == [wording]


def test_a_list_comes_before_a_band(tmp_path):
    bands = [*[""] * 3, "SG1: No self-steering (ASIL D)", "", f"SG2: {BLOCK} (ASIL C)"]
    head = [*HEAD[:3], *["Violates?", "Coverage"] * 2]
    sheets = {
        "Cover": rows(f"ID|Description\nSG1|{STEER}\nSG2|TBD"),
        "FMEDA": [bands, head, [*GOOD[:3], "Y", "99%", "Y", "90%"], [*BAD[:3], "Y", "", "N"]],
    }
    assert wordings(project(tmp_path, sheets)) == [STEER, BLOCK]


def test_a_sheet_that_is_set_to_another_goal_lends_it_no_wording(tmp_path):
    sheets = {"FMEDA": [[f"SG1: {STEER}"], [], *TABLE]}
    assert wordings(project(tmp_path, sheets, '[sheets."f.xlsx [FMEDA]"]\ngoal = "SG2"')) == [""]


def tree(name, label="", top=""):
    return f"""<opsa-mef><define-fault-tree name="{name}"><label>{label}</label>
    <define-gate name="TOP"><label>{top}</label><or><basic-event name="A"/><basic-event name="B"/>
    </or></define-gate></define-fault-tree><model-data>
    <define-basic-event name="A"><float value="0.001"/></define-basic-event>
    <define-basic-event name="B"><float value="0.001"/></define-basic-event>
    </model-data></opsa-mef>"""


@pytest.mark.parametrize(
    ("label", "top", "wording"),
    [
        (f"SG1: {STEER} (ASIL D)", "Motor runs away", STEER),
        ("Fault tree of SG1", "Motor runs away", "Motor runs away"),
        ("", "Violation of SG1: motor runs away", "motor runs away"),
        ("", "SG1 violated", ""),
        (f"SG2: {BLOCK}", "Top event", ""),
    ],
)
def test_the_labels_of_a_tree(tmp_path, label, top, wording):
    assert wordings(project(tmp_path, {}, files={"t.xml": tree("SG1", label, top)})) == [wording]


def test_the_top_of_a_tree_in_a_sheet(tmp_path):
    nodes = "ID|Gate type|Description|FIT|Parent\nG1|OR|Motor runs away||\nE1||Short|1|G1\nE2||Open|2|G1"
    assert wordings(project(tmp_path, {"FT SG1": rows(nodes)})) == ["Motor runs away"]


def test_an_architecture(tmp_path):
    sheets = {
        "Hazards": rows("Hazard|Description|Causes|ASIL\nH1|Motor runs away|A OR B|B"),
        "Events": rows("Event|FIT\nA|1\nB|2"),
        "Mechanisms": rows("Mechanism|Covers|Coverage|Rationale\nWatchdog|A|90%|Annex D"),
    }
    read = project(tmp_path, sheets)
    assert (wordings(read), read.mechanisms[0].rationale) == (["Motor runs away"], "Annex D")


def document(project):
    keys = ("document_id", "revision", "rate_source")
    return "|".join(project.settings.document.get(key, "") for key in keys)


@pytest.mark.parametrize(
    ("cover", "expected"),
    [
        (
            "Document no.|HW-04\nRevision|2\nFailure rate source|SN 29500, 65 °C",
            "HW-04|2|SN 29500, 65 °C",
        ),
        (
            "Doc ID: HW-04, Rev. C\nSource of failure rates: field data, 2023",
            "HW-04|C|field data, 2023",
        ),
        (
            "Dokumentnummer|4711|Version|1.2\nAusfallratenquelle|Herstellerdaten",
            "4711|1.2|Herstellerdaten",
        ),
        ("N° du document|HW-04\nIndice|B\nSource des taux de défaillance|FIDES", "HW-04|B|FIDES"),
        (
            "文档编号 Document No.|HW-04\n版本号|V1.0\n失效率来源|供应商数据",
            "HW-04|V1.0|供应商数据",
        ),
        ("文書番号：HW-04\n版数|3\n故障率の出典|IEC 62380", "HW-04|3|IEC 62380"),
        ("Doc ID|Revision|Date|Author\nHW-04|C|2024-01-02|Ann", "HW-04|C|"),
        ("Rev|Date|Change\nA|2023|First\nB|2024|Second", "|B|"),
        ("Version|Date|Author\nv1.10|2024|Ann\nv1.9|2023|Ann", "|v1.10|"),
        ("Revision|C\n\nRev|Date|Change\nA|2023|First\nB|2024|Second", "|C|"),
        ("ECU FMEDA, rev. C\nFailure rates|IEC 61709", "|C|IEC 61709"),
        ("Document No. HW-04 Rev. C", "HW-04|C|"),
        ("Date|Author|Change|Rev\n2023|Ann|First|1\n\n2024|Ann|Second|2", "|2|"),
        ("Version|Name|Description\n1|Ann|First\n2|Ann|Second", "|2|"),
        ("ECU FMEDA Rev C", "|C|"),
        ("Part|Revision|Supplier\nU1|B|Acme", "||"),
        ("Doc ID|Title|Revision\nS-1|Concept|A\nS-2|Plan|B", "||"),
        ("Referenced documents\nDoc ID|Title|Revision\nS-1|Concept|A", "||"),
        ("Schematic|S-12|Rev.|B\nTool version|3\nPCB, rev. D", "||"),
        ("Issue|Date|Description\n1|2024|Ask the supplier\n2|2024|Check it", "||"),
        ("Document no.|TBD\nRevision||Author|Ann\nFailure rate source|-", "||"),
    ],
)
def test_a_cover_gives_the_document(tmp_path, cover, expected):
    assert document(with_cover(tmp_path, cover)) == expected


def test_above_a_table_but_not_in_it(tmp_path):
    table = [[*HEAD, "Revision"], [*GOOD, "B"], [*BAD, "B"]]
    assert document(project(tmp_path, {"SG1": [["Doc ID", "HW-04"], [], *table]})) == "HW-04||"


def test_a_number_is_shown_as_in_excel(tmp_path):
    sheets = {"Cover": [["Revision", 1.1]], "SG1": TABLE}
    assert document(project(tmp_path, sheets, formats={"B": "0.00"})) == "|1.10|"


def test_settings_win_and_files_may_disagree(tmp_path):
    def sheets(goal, revision):
        return {"Cover": rows(f"Doc ID|HW-04\nRevision|{revision}"), goal: TABLE}

    other = {"g.xlsx": workbook(sheets("SG2", "B"))}
    read = project(tmp_path, sheets("SG1", "A"), '[project]\ndocument_id = "X-1"', other)
    assert document(read) == "X-1|A (f.xlsx); B (g.xlsx)|"


def test_the_source_column_of_a_library(tmp_path):
    library = rows("Part type|Base FIT|Source\nR|1|SN 29500\nC|2|SN 29500\nMCU|80|Supplier")
    assert document(project(tmp_path, {"Rates": library, "SG1": TABLE})) == "||SN 29500; Supplier"


@pytest.mark.parametrize(
    ("header", "source", "expected"),
    [
        ("Source", "IEC 62380", "IEC 62380"),
        ("FIT source", "Acme", "Acme"),
        ("Source", "Annex D", ""),
    ],
)
def test_the_source_column_of_an_fmeda(tmp_path, header, source, expected):
    table = [[*HEAD, header], [*GOOD, source], [*BAD, "-"]]
    assert document(project(tmp_path, {"SG1": table})) == f"||{expected}"


def test_a_workbook_of_our_own_gives_them_back(tmp_path):
    provenance = (
        "Document\nDocument ID|Safety case\nRevision|not given\nSource of the failure rates|Acme"
    )
    sheets = {
        "Summary": rows("SG1 (ASIL B)\nVerdict|met"),
        "FMEDA SG1": TABLE,
        "Provenance": rows(f"{provenance}\nTool|fmedatool 1"),
    }
    assert document(project(tmp_path, sheets)) == "Safety case||Acme"


def test_a_mechanism_list(tmp_path):
    listed = rows(
        "SM ID|Mechanism|Description|DC|Evidence|Status|Justification|Owner|Comment\n"
        "SM1|Lockstep|Two cores compare|99.9%|Report 12|Implemented|Annex D.|Ann|Core only\n"
        "SM2|Parity|-|60%||Implemented||Ann|"
    )
    first, second = project(tmp_path, {"SG1": TABLE, "Mechanisms": listed}).mechanisms
    assert (first.names, first.description) == (("SM1", "Lockstep"), "Two cores compare")
    assert first.rationale == "Annex D; Comment: Core only; Evidence: Report 12"
    assert (second.description, second.rationale) == ("", "")
