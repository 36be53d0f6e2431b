"""Switches: in fmeda.toml against figures worked out by hand, and in LibreOffice against those."""

import math
import re

import pytest
from openpyxl import load_workbook
from pytest import approx

import fmedatool
from tests.support import (
    analyse,
    cli,
    copy_of,
    cover,
    define,
    found,
    gate,
    labelled,
    parameter,
    problems,
    recomputed,
    table,
    totals,
    tree,
    workbook_of,
    write,
)
from tests.test_workbook import WITH_TRANSIENT, figures_of, summary_figures

GOAL = "goals.SG1.asil = 'C'\n"
BOARD = {
    "f.csv": """Block,Part,Failure mode,FIT,Violates,Mechanism,Coverage,Multi-point,Latent mechanism,Latent coverage
Supply,U1,high,100,yes,SM1,99%,yes,SM1,90%
Supply,U1,low,50,yes,SM1,99%,yes,SM1,90%
Supply,R1,open,10,yes,SM1,60%,yes,SM1,90%
Core,U2,wrong,200,yes,"SM1, SM2",99.5%,yes,SM3,90%
Core,U2,idle,40,no,,,no,,
Guard,U3,stuck,20,no,,,yes,SM3,90%
""",
    "mechanisms.csv": """ID,Description,Coverage,Latent coverage,Runs on,Rationale
SM1,Voltage monitor,99%,90%,U3,Window comparator
SM2,Lockstep,90%,,U2,
SM3,Start-up test,,90%,U2,
""",
    "fmeda.toml": GOAL,
}
COLUMNS = "Part,Failure mode,FIT,Violates,Mechanism,Coverage\n"
ROW_EACH = {
    "f.csv": COLUMNS + "U1,dead,100,yes,SM1,99%\n,,,,SM2,60%\nU2,open,10,yes,SM2,60%",
    "fmeda.toml": GOAL,
}
SPELLINGS = {
    "f.csv": COLUMNS + "U1,a,100,yes,SM1: Lockstep,99%\nU2,b,10,yes,SM01,99%\nU3,c,5,yes,SM2,60%",
    "fmeda.toml": GOAL,
}
TWO_CATCH = {
    "events.csv": "Component,Failure mode,FIT\nCpu,wrong,100",
    "hazards.csv": "Hazard,Causes\nSG1,Cpu.wrong",
    "m.csv": "Mechanism,Covers,Coverage,Latent coverage\nM,Cpu.wrong,99%,60%\nN,Cpu.wrong,90%,90%",
    "fmeda.toml": GOAL,
}
SHARED = '<parameter name="DC"/>'
TREE = {
    "t.xml": tree(
        gate("or", cover(cover("A", "M", SHARED), "N", SHARED), cover("B", "M", 0.9), gate("and", "C", "D"), "E"),
        parameter("DC", 0.9), A=100, B=50, C=30, D=30, E=2, M=5, N=7,
    ),
    "f.csv": "Block,Failure mode,FIT,Undesired event\na,A,100,SG1\nb,B,50,SG1\nb,harmless,9,\nc,C,30,SG1\nd,D,30,SG1\ne,E,2,SG1\nm,M,5,SG1\nn,N,7,SG1",
    "fmeda.toml": GOAL,
}  # fmt: skip


def off(*switches):
    return "".join(f'{sheet.lower()}."{name}".enabled = false\n' for sheet, name in switches)


def with_off(files, *switches):
    return files | {"fmeda.toml": off(*switches) + files["fmeda.toml"]}


@pytest.mark.parametrize(
    ("files", "switch", "total", "single_point"),
    [
        (BOARD, ("Mechanisms", "SM2"), 420, 1.5 + 4 + 2),  # U2 keeps the 99 % of SM1
        (BOARD, ("Mechanisms", "SM01"), 420, 160 + 20),  # and here the 90 % of SM2
        (BOARD, ("Mechanisms", "Voltage monitor"), 420, 160 + 20),
        (BOARD, ("Blocks", "R1"), 410, 1.5 + 1),
        (BOARD, ("Blocks", "Supply"), 260, 1),
        (BOARD, ("Blocks", "Guard / U3"), 400, 160 + 20),  # SM1 runs on it
        (ROW_EACH, ("Mechanisms", "SM1"), 110, 40 + 4),
        (ROW_EACH, ("Mechanisms", "SM2"), 110, 1 + 10),
        (SPELLINGS, ("Mechanisms", "SM1"), 115, 110 + 2),
        (TREE, ("Mechanisms", "N"), 224, 10 + 5 + 2),  # M shares its parameter, and stays
        (TREE, ("Blocks", "b"), 174, 1 + 2),
        (TREE, ("Blocks", "m"), 219, 10 + 50 + 2),
    ],
)
def test_a_switch_in_the_settings(tmp_path, files, switch, total, single_point):
    result = analyse(tmp_path, with_off(files, switch))
    assert totals(result.goals[0])[:2] == approx((total, single_point))
    assert [finding.subject for finding in found(result, "switched-off")] == [switch[1]]


@pytest.mark.parametrize("method", ["tree", "markov"])
def test_a_block_that_is_off_leaves_the_pmhf_of_a_tree(tmp_path, method):
    files = {
        "t.xml": tree(gate("or", "A", "B"), A=100, B=50),
        "f.csv": "Block,Failure mode,FIT,Undesired event\na,A,100,SG1\nb,B,50,SG1",
        "fmeda.toml": f"project.pmhf = '{method}'\nblocks.a.enabled = false",
    }
    assert analyse(tmp_path, files).goals[0].pmhf_fit == approx(-math.expm1(-50e-5) * 1e5)


def flips(folder):
    elements = TREE | {"fmeda.toml": GOAL + "project.basis = 'elements'"}
    transient = {"f.csv": WITH_TRANSIENT, "fmeda.toml": "goals.SG1.spfm = 0.3"}
    architecture = {
        "events.csv": "Component,Failure mode,FIT\nCpu,wrong,1000\nWd,dead,300",
        "hazards.csv": "Hazard,Causes\nSG1,Cpu.wrong",
        "m.csv": "Mechanism,Covers,Coverage,Latent coverage,Fails with\nM,Cpu.wrong,99%,90%,Wd.dead\nT,Wd.dead,,95%,",
        "fmeda.toml": GOAL,
    }
    yield from (BOARD, TREE, elements, transient, architecture, ROW_EACH, TWO_CATCH)
    for name in ("valve", "chip"):
        yield {path.name: path.read_bytes() for path in copy_of(name, folder).iterdir()}


def test_libreoffice_gives_a_new_run_when_a_switch_is_flipped_either_way(tmp_path):
    books, expected = [], []
    for number, files in enumerate(flips(tmp_path)):
        before = analyse(tmp_path / f"on{number}", files)
        path_before = before.write(tmp_path / "before")[0]
        book = load_workbook(path_before, data_only=True)
        switches = [
            (name, row[0].value, row[1].coordinate)
            for name in ("Mechanisms", "Blocks")
            for row in (book[name].iter_rows() if name in book else ())
            if row[1].value == "on"
        ]
        assert switches
        for sheet, name, cell in switches[:: 1 + len(switches) // 3]:
            settings = files["fmeda.toml"]
            settings = settings if isinstance(settings, str) else settings.decode()
            settings += f'\n[{sheet.lower()}."{name}"]\nenabled = false'
            after = analyse(tmp_path / f"off{number}", files | {"fmeda.toml": settings})
            path_after = after.write(tmp_path / "after")[0]
            for path, word, end in ((path_before, "off", after), (path_after, "on", before)):
                books.append(load_workbook(path))
                books[-1][sheet][cell] = word
                stored = load_workbook(path_after, data_only=True) if word == "off" else book
                expected.append((name, end, stored, word))
    changed = 0
    for book, (name, result, stored, word) in zip(
        recomputed(books, tmp_path), expected, strict=True
    ):
        ours, theirs = figures_of(result.goals[0]), summary_figures(book)
        assert theirs[1:] == approx(ours[1:]), name
        # An error that only the run with the switch off has stays in its workbook.
        assert theirs[0] == ours[0] or (word, theirs[0]) == ("on", "not established"), name
        for sheet in {"Roll-up", "Blocks"} & {*book.sheetnames}:
            for row, other in zip(table(book[sheet]), table(stored[sheet]), strict=True):
                assert row == approx(other, abs=1e-9), name
        assert labelled(book["Summary"], "Verdict", 3).value.startswith("Edited")
        changed += theirs[0] == "missed"
    assert changed > 2


def test_a_coverage_is_typed_once_for_all_its_rows(tmp_path):
    book = workbook_of(analyse(tmp_path / "in", BOARD), tmp_path / "out", values=False)
    typed = [value for name in book.sheetnames[2:] for row in book[name].values for value in row]
    assert (typed.count(0.99), typed.count(0.6), typed.count(0.995)) == (1, 1, 1)
    column = [cell.value for cell in book["Mechanisms"][1]].index("Coverage")
    labelled(book["Mechanisms"], "SM1", column).value = 0.9
    (computed,) = recomputed([book], tmp_path)
    assert labelled(computed["Summary"], "Single-point and").value == approx(
        15 + 4 + 2
    )  # U2 is held to 99 %


def test_each_mechanism_has_one_line_that_says_what_depends_on_it(tmp_path):
    files = BOARD | {"fmeda.toml": GOAL}
    rows = table(workbook_of(analyse(tmp_path / "in", files), tmp_path / "out")["Mechanisms"])
    assert [(row["Mechanism"], row["Goals that depend on it"]) for row in rows] == [
        ("SM1", "SG1"),
        ("SM2", "none"),
        ("SM3", "SG1"),
    ]
    assert (rows[0]["Description"], rows[0]["Rationale"]) == (
        "Voltage monitor",
        "Window comparator",
    )
    # 1 − 6.5 / 420, and 1 − 180 / 420
    assert "SPFM 98.45 % → 57.14 %" in rows[0]["What is lost without it"]
    assert not any(re.search(r"(?<![\w])[-−]\d", row["What is lost without it"]) for row in rows)


def test_a_workbook_with_switches_off_reads_back_as_it_shows(tmp_path):
    files = with_off(BOARD, ("Blocks", "R1"), ("Mechanisms", "SM2"))
    again = fmedatool.run(analyse(tmp_path / "in", files).write(tmp_path / "out")[0])
    assert totals(again.goals[0])[:2] == approx((410, 1.5 + 2))


@pytest.mark.parametrize(
    ("files", "switch", "message"),
    [
        (BOARD, ("Mechanisms", "SM9"), 'no goal counts a mechanism "SM9"'),
        (BOARD, ("Blocks", "Suply"), 'Did you mean "Supply"?'),
        (
            BOARD | {"f.csv": BOARD["f.csv"].replace("Supply,U1", "Supply,U2")},
            ("Blocks", "U2"),
            '"Supply / U2", "Core / U2"',
        ),
        (TREE, ("Blocks", "c"), "would take it for a block that never fails"),
    ],
)
def test_a_switch_that_cannot_be_set_stops_the_run(tmp_path, files, switch, message):
    (problem,) = problems(tmp_path, with_off(files, switch))
    assert problem.startswith("fmeda.toml line 1") and message in problem


def test_a_command_that_would_pass_over_a_switch_refuses_it(tmp_path):
    done = cli("tree", write(tmp_path, with_off(TREE, ("Mechanisms", "N"))))
    assert done.returncode == 2 and '"N" is switched off' in done.stderr


def test_a_mechanism_that_is_off_does_not_limit_what_another_signals(tmp_path):
    result = analyse(tmp_path, with_off(TWO_CATCH, ("Mechanisms", "M")))
    assert totals(result.goals[0]) == approx((100, 10, 90 * 0.1))


def test_a_lower_coverage_in_the_list_limits_every_claim(tmp_path):
    book = workbook_of(analyse(tmp_path / "in", BOARD), tmp_path / "out", values=False)
    column = [cell.value for cell in book["Mechanisms"][1]].index("Coverage")
    labelled(book["Mechanisms"], "SM1", column).value = 0.3
    (computed,) = recomputed([book], tmp_path)
    assert labelled(computed["Summary"], "Single-point and").value == approx(
        160 * 0.7 + 200 * 0.7 * 0.1
    )


def test_a_gate_over_a_mechanisms_event_is_the_same_mechanism(tmp_path):
    files = {
        "a.xml": tree(
            cover("A", "Lost", 0.99), define("Lost", cover("W", "T", 0.9)), A=100, W=5, T=1
        ),
        "b.xml": tree(cover("B", "W", 0.9), B=50, W=5, name="SG2"),
        "fmeda.toml": "mechanisms.W.enabled = false",
    }
    assert [goal.single_point_fit for goal in analyse(tmp_path, files).goals] == approx([100, 50])
