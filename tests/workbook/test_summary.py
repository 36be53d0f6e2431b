"""What an assessor reads first: the Summary, the review list and the roll-up."""

import json
import re
from random import Random

import pypdf
import pytest
from pytest import approx

import fmedatool
from tests.support import (
    SAMPLES,
    analyse,
    convert,
    gate,
    labelled,
    recomputed,
    table,
    tree,
    workbook_of,
)

HEADER = "Block,Part,Failure mode,FIT,Violates,Mechanism,Coverage,Multi-point,Latent coverage"
ASIL_D = {"fmeda.toml": "goals.SG1.asil = 'D'"}


def texts(sheet):
    return [value for row in sheet.values for value in row if isinstance(value, str)]


def listed_under(sheet, heading):
    """The name and the share on each line of a list of contributors."""
    rows = list(sheet.values)
    first = next(n for n, row in enumerate(rows) if str(row[0]).startswith(heading)) + 1
    last = next(n for n in range(first, len(rows)) if rows[n][0] == "All others")
    return [(row[0], row[5]) for row in rows[first : last + 1]]


def test_the_summary_of_2000_modes_is_short_and_names_the_largest_faults(tmp_path):
    random = Random(3)
    rows = [
        f"B{n // 100},U{n // 4},mode {n},{random.uniform(1, 9):.2f},yes,SM{n % 40},60%,yes,60%"
        for n in range(1998)
    ]
    rows[700:700] = ["B7,X1,bare short,40,yes,,,no,", "B7,X2,dormant,3000,no,,,yes,"]
    result = analyse(tmp_path / "in", {"f.csv": "\n".join([HEADER, *rows])} | ASIL_D)
    book = workbook_of(result, tmp_path / "out")
    summary = book["Summary"]
    assert summary.max_row <= 70
    assert listed_under(summary, "Largest single-point")[0][0] == "B7 / X1: bare short"
    assert listed_under(summary, "Largest latent")[0][0] == "B7 / X2: dormant"
    assert {"bare short (B7 / X1)", "dormant (B7 / X2)"} <= set(texts(summary))
    review = table(book["Review"])
    assert len(review) <= 30
    assert [row["Failure mode"] for row in review[:2]] == [
        "B7 / X2: dormant",
        "B7 / X1: bare short",
    ]
    assert len(table(book["Mechanisms"])) == 40


def test_faults_that_act_together_share_their_part_of_the_pmhf(tmp_path):
    # The pair has 0.01 × 0.01 over 10,000 hours, which is 10 FIT, and C has as much.
    result = analyse(
        tmp_path / "in",
        {"t.xml": tree(gate("or", gate("and", "A", "B"), "C"), A=1005, B=1005, C=10)},
    )
    shares = dict(listed_under(workbook_of(result, tmp_path / "out")["Summary"], "Largest parts"))
    assert shares == approx({"C": 0.5, "A": 0.25, "B": 0.25, "All others": 0}, abs=1e-3)
    rows = json.loads((tmp_path / "out" / "results.json").read_bytes())["goals"][0]["rows"]
    assert sum(row["pmhf_share"] for row in rows) == approx(1)


@pytest.mark.parametrize(
    ("files", "reason"),
    [
        ({"f.csv": f"{HEADER}\nB,U1,dead,9,yes,SM1,90%,yes,0%"}, "no row has a latent coverage"),
        (
            {"t.xml": tree(gate("and", "A", "B"), A=1, B=1)},
            "no event has a share that the driver perceives",
        ),
    ],
)
def test_an_lfm_of_zero_says_why(tmp_path, files, reason):
    summary = workbook_of(analyse(tmp_path / "in", files), tmp_path / "out")["Summary"]
    assert any(text.startswith("The LFM is 0 %") and reason in text for text in texts(summary))


def test_the_roll_up_follows_the_hierarchy_though_its_rows_are_scattered(tmp_path):
    rows = [f"A,U{n % 2},m{n},{1 + n % 2},yes,SM1,90%,yes,50%" for n in range(80)]
    result = analyse(
        tmp_path / "in", {"f.csv": "\n".join([HEADER, *rows, "B,U9,open,5,yes,,,no,"])}
    )
    (book,) = recomputed([workbook_of(result, tmp_path / "out", values=False)], tmp_path)
    keys = ("Level", "Total, FIT", "Single-point and residual, FIT", "Latent, FIT")
    assert {
        row["Unit, block or part"]: tuple(map(row.get, keys)) for row in table(book["Roll-up"])
    } == {
        "All": approx((0, 125, 17, 54)),
        "A": approx((1, 120, 12, 54)),
        "U0": approx((2, 40, 4, 18)),
        "U1": approx((2, 80, 8, 36)),
        "B": approx((1, 5, 5, 0)),
        "U9": approx((2, 5, 5, 0)),
    }


def test_what_the_input_says_of_itself_reaches_the_summary(tmp_path):
    cover = "Document no.,HW-0412\nRevision,C\nFailure rate source,SN 29500\n\nSafety goal,Description,ASIL\nSG1,Avoid self-steering,D"
    files = {"cover.csv": cover, "f.csv": f"{HEADER}\nB,U1,dead,9,yes,SM1,90%,yes,0%"}
    result = analyse(tmp_path / "in", files)
    shown = " ".join(texts(workbook_of(result, tmp_path / "out")["Summary"]))
    for text in ("Document HW-0412", "Revision C", "SN 29500", "Avoid self-steering"):
        assert text in shown


@pytest.mark.parametrize("sample", ["valve", "ecu-parts", "chip", "brake-by-wire"])
def test_the_sheets_use_none_of_our_own_words(tmp_path, sample):
    book = workbook_of(fmedatool.run(SAMPLES / sample), tmp_path)
    ours = re.compile(
        r"\bbasis\b|annex-f|\bgaps?\b|on demand|block_rate|\(B\d+\)|\bB(?:2|5|9|10) [×−]"
    )
    assert [text for sheet in book for text in texts(sheet) if ours.search(text)] == []


def test_the_classes_say_that_they_are_no_part_of_the_verdict(tmp_path):
    files = {"f.csv": f"{HEADER}\nB,U1,short,1,yes,,,no,\nB,U2,idle,999,no,,,no,"} | ASIL_D
    book = workbook_of(analyse(tmp_path / "in", files), tmp_path / "out")
    classes = book["Classes SG1"]
    assert table(classes, header_row=2)[0]["Single-point faults"] == "not allowed"
    assert labelled(book["Summary"], "Verdict").value == "met"
    assert "no part of the verdict" in classes["A1"].value
    assert "Single-point faults, ASIL D: class 1 with dedicated measures." in texts(classes)


def printed(path):
    """Each page's text, and the size of its smallest letters."""
    for page in pypdf.PdfReader(path).pages:
        sizes = []
        text = page.extract_text(
            visitor_text=lambda text, cm, tm, _, size, sizes=sizes: (
                text.strip() and sizes.append(size * cm[0] * tm[0])
            )
        )
        yield text, min(sizes)


def awkward(goals):
    long, chinese = "a very long name " * 12, "电源管理芯片的输出电压过高导致转向系统失效" * 4
    extra = [f"Note {n}" for n in range(30)]
    rows = [
        f"{chinese},U{goal} {long},{chinese if n % 2 else long}{n},{n + 1},yes,{f'SM{n} {long}' * (n < 3)},{'90%' * (n < 3)},yes,,SG{goal},"
        + ",".join("x" * len(extra))
        for goal in range(1, goals + 1)
        for n in range(8)
    ]
    settings = "".join(f"goals.SG{goal}.asil = 'D'\n" for goal in range(1, goals + 1))
    return {
        "f.csv": "\n".join([f"{HEADER},Safety goal,{','.join(extra)}", *rows]),
        "fmeda.toml": f"project.name = '{chinese}'\nproject.revision = '{long}'\n{settings}",
    }


def test_each_goal_prints_on_one_page_and_all_text_is_legible(tmp_path):
    results = [analyse(tmp_path / "in", awkward(3)), fmedatool.run(SAMPLES / "valve-published")]
    for number, result in enumerate(results):
        path = result.write(tmp_path / str(number))[0]
        pages = list(printed(*convert([path], tmp_path / "pdf", "pdf")))
        assert min(size for _, size in pages) >= 7
        goals = len(result.goals)
        assert ["What stands in the way" in text for text, _ in pages[: goals + 1]] == [
            True
        ] * goals + [False]
        assert all("no mechanism covers" in text for text, _ in pages[:goals])
        complete = [text for text, _ in pages if "Complete SG" in text]
        assert len(complete) > goals and all("Failure" in text for text in complete[1:])


@pytest.mark.parametrize("header", ["Function block,Part", "Block,Component"])
def test_a_block_with_one_part_is_still_its_parent(tmp_path, header):
    rows = "Control,U1,dead,9,yes\nSupply,U2,dead,3,yes"
    result = analyse(tmp_path / "in", {"f.csv": f"{header},Failure mode,FIT,Violates\n{rows}"})
    levels = table(workbook_of(result, tmp_path / "out")["Roll-up"])
    assert [(row["Level"], row["Unit, block or part"]) for row in levels[1:3]] == [
        (1, "Control"),
        (2, "U1"),
    ]


@pytest.mark.parametrize(
    "cover",
    [
        "SG,Title,Description,ASIL\nSG1,Steering,Avoid self-steering,D",
        "Safety goal,Wording,ASIL\nSG1,The system shall not steer by itself in any operating mode of the vehicle at any speed,D",
    ],
)
def test_a_list_of_goals_is_no_other_table(tmp_path, cover):
    result = analyse(
        tmp_path, {"cover.csv": cover, "f.csv": f"{HEADER}\nB,U1,dead,9,yes,SM1,90%,yes,0%"}
    )
    assert [(goal.name, goal.asil) for goal in result.goals] == [("SG1", "D")]
    assert not result.questions


def test_a_rate_that_is_deleted_is_not_zero(tmp_path):
    rows = "B,U1,dead,900,yes,SM1,99.9%,yes,99%\nB,U2,short,20,yes,,,no,"
    book = workbook_of(
        analyse(tmp_path / "in", {"f.csv": f"{HEADER}\n{rows}"} | ASIL_D),
        tmp_path / "out",
        values=False,
    )
    next(cell for cell in book["FMEDA SG1"][3] if cell.value == 20).value = None
    assert (
        labelled(recomputed([book], tmp_path)[0]["Summary"], "Verdict").value == "not established"
    )


def test_a_pmhf_that_a_tree_missed_is_not_met_when_read_back(tmp_path):
    files = {
        "t.xml": tree(gate("and", "A", "B"), A=2000, B=2000),
        "fmeda.toml": "goals.SG1.pmhf_fit = 10",
    }
    first = analyse(tmp_path / "in", files)
    again = fmedatool.run(first.write(tmp_path / "out")[0])
    assert (first.goals[0].verdict, again.goals[0].verdict) == ("missed", "not established")


@pytest.mark.parametrize("by_mode", [False, True])
def test_a_namesake_in_another_block_adds_nothing_to_a_goal(tmp_path, by_mode):
    rows = [
        "SRAM,Array,stuck,49,yes,ECC,90%,SG1", "SRAM,Array,open,49,yes,ECC,90%,SG1", "SRAM,Logic,stuck,2,yes,,,SG1",
        "Flash,Array,stuck,450,yes,ECC,90%,SG2", "Flash,Array,open,450,yes,ECC,90%,SG2",
    ]  # fmt: skip
    rows = sorted(rows, key=lambda row: by_mode and row.split(",")[2])
    header = "Block,Part,Failure mode,FIT,Violates,Mechanism,Coverage,Safety goal"
    result = analyse(tmp_path, {"f.csv": "\n".join([header, *rows])})
    assert {goal.name: goal.total_fit for goal in result.goals} == {"SG1": 100, "SG2": 900}


def test_transient_faults_are_never_shown_as_latent(tmp_path):
    rows = "B,U1,stuck,9,yes,ECC,90%,yes,60%,permanent\nB,U1,flip,900,yes,ECC,99%,yes,60%,transient"
    book = workbook_of(
        analyse(tmp_path / "in", {"f.csv": f"{HEADER},Type\n{rows}"} | ASIL_D), tmp_path / "out"
    )
    (row,) = table(book["Transient SG1"])
    assert (row["Residual or single-point FIT"], row["Latent FIT"]) == approx((9, 0))


@pytest.mark.parametrize("header", ["Part,Sub-part", "Block,Part"])
def test_parts_of_one_name_stay_under_their_own_blocks(tmp_path, header):
    rows = "SRAM,Array,stuck,9,yes\nFlash,Array,stuck,3,yes\nCPU,Control,stuck,1,yes\nDMA,Control,stuck,1,yes"
    result = analyse(tmp_path / "in", {"f.csv": f"{header},Failure mode,FIT,Violates\n{rows}"})
    levels = table(workbook_of(result, tmp_path / "out")["Roll-up"])
    assert [row["Unit, block or part"] for row in levels if row["Level"] == 1] == [
        "SRAM",
        "Flash",
        "CPU",
        "DMA",
    ]
