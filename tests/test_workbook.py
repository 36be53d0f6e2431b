import hashlib
from random import Random

import pytest
from pytest import approx

import fmedatool
from tests import brute_force
from tests.support import (
    HEADER,
    SAMPLES,
    analyse,
    copy_of,
    cover,
    edit,
    event,
    gate,
    labelled,
    parameter,
    recomputed,
    table,
    totals,
    tree,
    workbook_of,
    write,
)

WITH_TRANSIENT = """Part,FIT,Qty,Failure mode,Share,Safe fraction,Violates,Mechanism,DC,Latent DC,Type
RAM,40,2,stuck,75%,20%,x,ECC,99.9%,90%,permanent
,,,open,25%,,x,,,,permanent
RAM,300,2,flip,100%,50%,x,ECC,99%,,transient
R1,0.1,1,open,100%,,x,,,,permanent
"""


def summary_figures(book):
    labels = ("Verdict", "SPFM", "LFM", "PMHF", "Total", "Single-point", "Latent")
    return [labelled(book["Summary"], label).value for label in labels]


def figures_of(goal):
    figures = [
        goal.spfm,
        goal.lfm,
        goal.pmhf_fit,
        goal.total_fit,
        goal.single_point_fit,
        goal.latent_fit,
    ]
    return [goal.verdict, *("undefined" if figure is None else figure for figure in figures)]


def awkward_projects(folder):
    yield from sorted(path for path in SAMPLES.iterdir())
    two_goals = {
        "a.xml": tree(
            gate("or", cover("A", "M", 0.9), "B"), A=5, B=None, M=2, name="It's [a] goal/1"
        ),
        "b.xml": tree(cover("A", "M", 0.6), A=5, M=2, name="It's [a] goal/2"),
        "f.csv": HEADER + "X,A,5,all\nX,safe,3,\nX,blank,,\nY,M,9,\nZ,other,4,",
    }
    yield write(folder / "tree", two_goals)
    yield write(folder / "elements", two_goals | {"fmeda.toml": '[project]\nbasis = "elements"'})
    yield write(
        folder / "zero", {"t.xml": tree(gate("or", "A"), A=0), "fmeda.toml": "goals.SG1.asil = 'D'"}
    )
    yield write(
        folder / "transient", {"f.csv": WITH_TRANSIENT, "fmeda.toml": "goals.SG1.asil = 'D'"}
    )
    yield write(
        folder / "gap",
        {"f.csv": WITH_TRANSIENT.replace(",40,", ",,"), "fmeda.toml": "goals.SG1.asil = 'C'"},
    )
    patterned = copy_of("motor", folder)
    edit(
        patterned / "fmeda.toml",
        "[project]",
        '[project]\npattern = "maintenance"\nrepair_hours = 10',
    )
    yield patterned
    random = Random(5)
    for index in range(12):
        yield write(
            folder / str(index), {"t.xml": brute_force.as_xml(*brute_force.random_tree(random))}
        )


def test_libreoffice_computes_the_stored_values(tmp_path):
    results = [fmedatool.run(project) for project in awkward_projects(tmp_path)]
    stored = [workbook_of(result, tmp_path / "out") for result in results]
    formulas = [workbook_of(result, tmp_path / "out", values=False) for result in results]
    compared = 0
    for result, ours, source, theirs in zip(
        results, stored, formulas, recomputed(formulas, tmp_path), strict=True
    ):
        if result.goals[0].spfm is not None or "iec61508" not in result.to_dict()["goals"][0]:
            assert summary_figures(theirs) == approx(figures_of(result.goals[0]))
        for sheet in source:
            for cell in (
                cell for row in sheet.iter_rows() for cell in row if cell.data_type == "f"
            ):
                expected = ours[sheet.title][cell.coordinate].value
                if not isinstance(expected, str | None):
                    expected = approx(expected, rel=1e-9, abs=1e-12)
                assert theirs[sheet.title][cell.coordinate].value == expected, (sheet, cell.value)
                compared += 1
    assert compared > 1000


def test_an_edited_coverage_gives_the_metrics_of_a_new_run(tmp_path):
    derived = tree(
        gate(
            "or",
            cover(cover("A", "M", '<parameter name="DC1"/>'), "N", '<parameter name="half"/>'),
            cover("A", "M", 0.7),
        ),
        parameter("DC1", "0.9"),
        parameter("half", '<div><parameter name="DC1"/><int value="2"/></div>'),
        event("A", 100, 'signalisation-rate="0.8" perception-rate="0.1"'),
        M=3,
        N=4,
    )
    cases = [
        (copy_of("valve", tmp_path / "a"), "DC1", "0.9", 0.6),
        (copy_of("valve", tmp_path / "b"), "DC2", "1", 0.5),
        (copy_of("motor", tmp_path / "c"), "DC2", "0.99", 0.0),
        (write(tmp_path / "d", {"t.xml": derived}), "DC1", "0.9", 0.5),
    ]
    books, expected = [], []
    for project, name, old, new in cases:
        before = fmedatool.run(project)
        books.append(workbook_of(before, tmp_path / "out", values=False))
        labelled(books[-1]["Inputs"], name).value = new
        edit(
            next(project.glob("*.xml")),
            f'{name}"><float value="{old}"',
            f'{name}"><float value="{new}"',
        )
        expected.append(figures_of(fmedatool.run(project).goals[0]))
        assert expected[-1] != approx(figures_of(before.goals[0]))
    assert expected[0][0] == "missed"
    for book, figures in zip(recomputed(books, tmp_path), expected, strict=True):
        assert summary_figures(book) == approx(figures)


def test_each_input_is_typed_once(tmp_path):
    shared = cover("A", "M", '<parameter name="DC"/>')
    files = {
        "a.xml": tree(shared, parameter("DC", 0.875), A=12.5, M=3.25),
        "b.xml": tree(gate("or", shared, "B", "C"), A=12.5, M=3.25, B=None, C=4.75, name="SG2"),
        "f.csv": HEADER + "X,A,12.5,all\nY,M,3.25,all\nZ,B,6.5,SG2\nX,safe,7.75,\nX,C,4.75,SG2",
        "fmeda.toml": 'project.basis = "elements"',
    }
    book = workbook_of(analyse(tmp_path, files), tmp_path / "out", values=False)
    typed = [value for sheet in book for row in sheet.values for value in row]
    for number in (0.875, 12.5, 3.25, 6.5, 7.75, 4.75, 10_000):
        assert typed.count(number) == 1, number
        assert not any(str(value).startswith("=") and str(number) in value for value in typed)


def test_the_merge_keeps_every_row_and_column(tmp_path):
    sheet = "Owner," + HEADER + "team 1,X,A,1,SG1\nto do,,,,\nteam 2,Y,Spare,2,\n"
    result = analyse(tmp_path, {"t.xml": tree(gate("or", "A", "B"), A=1, B=4), "f.csv": sheet})
    rows = table(workbook_of(result, tmp_path / "out")["Complete SG1"])
    assert [(row["Found in"], row["Owner"], row["Failure mode"], row["FIT"]) for row in rows] == [
        ("both", "team 1", "A", 1),
        (None, "to do", None, None),
        ("sheet only", "team 2", "Spare", 2),
        ("tree only", None, "B", None),
    ]


@pytest.mark.parametrize("name", ["=1+1", "{=1+1}", "http://example.invalid", "<r>x</r>", "007"])
def test_a_name_stays_text(tmp_path, name):
    xml = tree(
        cover(f'<event name="{name.replace("<", "&lt;")}"/>', "M", 0.5),
        event(name, 1),
        M=1,
        name=name,
    )
    result = analyse(tmp_path, {"t.xml": xml, "f.csv": f"{name},{HEADER}{name},{name},{name},9,"})
    book = workbook_of(result, tmp_path / "out", values=False)
    cells = [
        cell for sheet in book for row in sheet.iter_rows() for cell in row if cell.value == name
    ]
    assert len(cells) > 10
    assert all(cell.data_type == "s" and cell.hyperlink is None for cell in cells)


@pytest.mark.parametrize(("sample", "is_draft"), [("valve", False), ("valve-published", True)])
def test_draft_mark(tmp_path, sample, is_draft):
    book = workbook_of(fmedatool.run(SAMPLES / sample), tmp_path)
    assert any("DRAFT" in str(row[0]) for row in book["Summary"].values) == is_draft
    assert all(("DRAFT" in (sheet.oddHeader.center.text or "")) == is_draft for sheet in book)


def test_a_near_miss_is_not_shown_as_its_target(tmp_path):
    files = {
        "t.xml": tree(cover("A", "M", 0.899996), A=100, M=0),
        "fmeda.toml": "goals.SG1.spfm = 0.9",
    }
    spfm = labelled(workbook_of(analyse(tmp_path, files), tmp_path / "out")["Summary"], "SPFM")
    assert spfm.number_format == "0.0000%"


def test_what_an_assessor_looks_for(tmp_path):
    book = workbook_of(fmedatool.run(SAMPLES / "valve"), tmp_path)
    digest = hashlib.sha256((SAMPLES / "valve" / "sg2.xml").read_bytes()).hexdigest()
    assert labelled(book["Provenance"], "sg2.xml").value == digest
    assert labelled(book["Provenance"], "Approved by").value is None
    assert len(table(book["Cut sets"])) == 14
    (valve,) = (row for row in table(book["Review"]) if "Valve 1 always" in row["Failure mode"])
    assert "≥ 2 % of PMHF" in valve["Why it is listed"]
    for name in ("Coherence", "FMEDA SG2", "Complete SG2", "Mechanisms", "Cut sets"):
        assert (
            book[name].freeze_panes and book[name].auto_filter.ref and book[name].print_title_rows
        )


def test_an_edited_row_of_a_part_level_fmeda_gives_a_new_run(tmp_path):
    project = copy_of("ecu-parts", tmp_path)
    book = workbook_of(fmedatool.run(project), tmp_path / "out", values=False)
    sheet = book["FMEDA SG1"]
    column = {cell.value: cell.column - 1 for cell in sheet[1]}
    labelled(sheet, "uC", column["Component FIT"]).value = 60
    labelled(sheet, "R3", column["Coverage"]).value = 0.5
    edit(project / "parts.csv", "uC,100", "uC,60")
    edit(project / "parts.csv", "open,30%,x,none,0%", "open,30%,x,SM9,50%")
    (computed,) = recomputed([book], tmp_path)
    assert summary_figures(computed) == approx(figures_of(fmedatool.run(project).goals[0]))


def test_a_generated_workbook_reads_back_with_the_same_metrics(tmp_path):
    for index, project in enumerate(awkward_projects(tmp_path)):
        first = fmedatool.run(project)
        if any(goal.spfm is None for goal in first.goals):
            continue
        again = fmedatool.run(first.write(tmp_path / f"out{index}")[0])
        rules = {finding.rule for finding in again.findings}
        assert rules <= {"undefined-metric", "draft-input", "transient-target"}, project
        assert ("draft-input" in rules) == any(finding.blocks for finding in first.findings)
        for ours, theirs in zip(first.goals, again.goals, strict=True):
            assert (theirs.name, theirs.asil, theirs.targets) == (
                ours.name,
                ours.asil,
                ours.targets,
            )
            assert (theirs.spfm, theirs.lfm, *totals(theirs)) == approx(
                (ours.spfm, ours.lfm, *totals(ours))
            )
            assert (theirs.transient and theirs.transient.spfm) == approx(
                ours.transient and ours.transient.spfm
            )


def test_a_users_rate_in_another_unit_is_kept_as_typed(tmp_path):
    files = {"t.xml": tree(gate("or", "A"), A=None), "f.csv": "Failure mode,Rate per hour\nA,1e-7"}
    (row,) = table(workbook_of(analyse(tmp_path, files), tmp_path / "out")["Complete SG1"])
    assert float(row["Rate per hour"]) == 1e-7


@pytest.mark.parametrize(
    ("asil", "row", "expected"),
    [
        ("D", "0.09,x,,,", (1, "needs dedicated measures", "no such faults", "no such faults")),
        ("D", "0.1,x,,,", (2, "not allowed", "no such faults", "no such faults")),
        ("C", "1,x,,,", (2, "needs dedicated measures", "no such faults", "no such faults")),
        ("B", "1,x,,,", (2, "allowed", "no such faults", "not judged")),
        ("D", "10,x,99%,x,90%", (3, "no such faults", "allowed", "allowed")),
        ("D", "10.1,x,99%,x,98%", (4, "no such faults", "not allowed", "not allowed")),
        ("D", "100,x,99.9%,x,99%", (4, "no such faults", "allowed", "allowed")),
        ("C", "1,x,60%,x,0%", (2, "no such faults", "needs dedicated measures", "allowed")),
        ("C", "1000,,,x,99%", (5, "no such faults", "no such faults", "allowed")),
    ],
)
def test_failure_rate_classes(tmp_path, asil, row, expected):
    sheet = f"Part,Failure mode,FIT,Violates,Coverage,Multi-point,Latent coverage\nU1,fails,{row}"
    result = analyse(tmp_path, {"f.csv": sheet, "fmeda.toml": f"goals.SG1.asil = '{asil}'"})
    (part,) = table(workbook_of(result, tmp_path / "out")["Classes SG1"], header_row=2)
    headers = ("Failure-rate class", "Single-point faults", "Residual faults", "Dual-point faults")
    assert tuple(part[header] for header in headers) == expected


def test_a_pmhf_that_the_workbook_cannot_compute_does_not_outlive_an_edit(tmp_path):
    project = copy_of("motor", tmp_path)
    settings = 'pattern = "periodic-test"\nrepair_hours = 10\ntest_interval_hours = 1\n[goals.SG1]\npmhf_fit = 500'
    (project / "fmeda.toml").write_text(f"[project]\n{settings}", encoding="utf-8")
    result = fmedatool.run(project)
    books = [workbook_of(result, tmp_path / "out", values=False) for _ in range(2)]
    labelled(books[1]["Inputs"], "DC2").value = 0.5
    untouched, edited = (summary_figures(book) for book in recomputed(books, tmp_path))
    assert untouched == approx(figures_of(result.goals[0]))
    assert (edited[0], edited[3]) == ("not established", "run again")
