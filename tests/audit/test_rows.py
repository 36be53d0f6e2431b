"""A right workbook, and one mistake at a time. Each is reported once, at its cell."""

import copy

import pytest

from tests.support import analyse, csv_text, found, places, workbook

HEAD = ["Block", "Block FIT", "SR", "Failure mode", "Share", "Mode FIT", "Violates", "Mechanism", "Coverage", "Residual FIT", "Multi-point", "Latent mechanism", "Latent coverage", "Latent FIT"]  # fmt: skip
MODES = [
    ["CPU", 100, "Y", "wrong result", 1 / 3, "Y", "SM1 SM2", 0.99, "Y", "SM1", 0.6],
    ["", "", "", "hangs", 1 / 3, "Y", "SM2", 0.9, "Y", "SM2", 0.9],
    ["", "", "", "halts", 1 / 3, "N", "-", 0, "N", "-", 0],
    ["LED", 5, "N", "dark", 1, "N", "-", 0, "N", "-", 0],
    ["WD", 20, "Y", "trips early", 0.3, "N", "-", 0, "N", "-", 0],
    ["", "", "", "never trips", 0.7, "N", "-", 0, "Y", "SM3", 0.6],
]
MECHANISMS = [["ID", "Description", "Diagnostic coverage"], ["SM1", "Lockstep", 0.9], ["SM2", "Watchdog", 0.9], ["SM3", "Self-test", 0.6]]  # fmt: skip


def sheet(modes=MODES, typed=None, last=None, total=None):
    """Rows from 5 on, computed as Excel would. `typed` overwrites cells, as {"J5": 0}."""
    typed, rows, block = typed or {}, [], None
    for n, (name, fit, related, mode, share, *rest) in enumerate(modes, start=5):
        violates, mechanism, coverage, multi, *latent = rest
        block = (fit, related, n) if name else block
        rate = typed.get(f"F{n}", (f"=B{block[2]}*E{n}", block[0] * share))
        direct = typed.get(
            f"J{n}",
            (f'=F{n}*(1-I{n})*(G{n}="Y")', value(rate) * (1 - coverage) * (violates == "Y")),
        )
        hidden = (value(rate) - value(direct)) * (1 - latent[1]) * (multi == "Y")
        hidden = typed.get(f"N{n}", (f'=(F{n}-J{n})*(1-M{n})*(K{n}="Y")', hidden))
        rows.append(
            [
                name,
                fit,
                related,
                mode,
                share,
                rate,
                violates,
                mechanism,
                coverage,
                direct,
                multi,
                *latent,
                hidden,
                block[1],
            ]
        )
    end = len(rows) + 4
    rate = total or sum(value(row[5]) for row in rows if row[-1] == "Y")
    direct = sum(value(row[9]) for row in rows)
    hidden = sum(value(row[13]) for row in rows[: (last or end) - 4])
    sums = [
        "Total safety related",
        *[""] * 4,
        total or ("=" + "+".join(f"F{n}" for n, row in enumerate(rows, 5) if row[-1] == "Y"), rate),
        *[""] * 3,
    ]
    sums += [(f"=SUM(J5:J{end})", direct), *[""] * 3, (f"=SUM(N5:N{last or end})", hidden)]
    spfm = (f"=1-J{end + 2}/F{end + 2}", 1 - direct / rate)
    lfm = (f"=1-N{end + 2}/(F{end + 2}-J{end + 2})", 1 - hidden / (rate - direct))
    top = [["SPFM", typed.get("B1", spfm), "Target", 0.9], ["LFM", lfm, "Target", 0.6], []]
    return [*top, HEAD, *(row[:-1] for row in rows), [], sums]


def value(cell):
    return cell[1] if isinstance(cell, tuple) else cell


def changed(row, column, new):
    modes = copy.deepcopy(MODES)
    modes[row - 5][column] = new
    return modes


def audit(folder, rows, **sheets):
    return analyse(
        folder, {"f.xlsx": workbook({"FMEDA": rows, "Mechanisms": MECHANISMS, **sheets})}
    )


def test_a_right_workbook_gives_no_finding(tmp_path):
    result = audit(tmp_path, sheet())
    assert not result.findings
    assert result.goals[0].stated.keys() == {"spfm", "lfm"}


@pytest.mark.parametrize("digits", [2, 3, 4])
def test_nor_does_its_export_with_rounded_figures(tmp_path, digits):
    rows = [
        [round(v, digits) if isinstance(v := value(cell), float) else v for cell in row]
        for row in sheet()
    ]
    assert not analyse(tmp_path / "csv", {"f.csv": csv_text(rows)}).findings
    assert not audit(tmp_path / "pasted", rows).findings


MISTAKES = {
    "a sum that stops early": (sheet(last=9), [("total-mismatch", "N12")]),
    "a zero typed over a formula": (sheet(typed={"N6": 0}), [("result-mismatch", "N6")]),
    "a wrong residual, which also moves the latent figure": (sheet(typed={"J6": 1.5}), [("result-mismatch", "J6")]),
    "a wrong formula": (sheet(typed={"J5": ("=F5*(1-I6)", 10 / 3)}), [("result-mismatch", "J5")]),
    "a right figure typed over a formula": (sheet(typed={"N10": 5.6}), [("typed-over-formula", "N10")]),
    "a mode rate typed over": (sheet(typed={"F10": 4}), [("mode-rate-mismatch", "F10")]),
    "a distribution of 60 %": (sheet(changed(10, 4, 0.3)), [("distribution-sum", "E9")]),
    "safe faults left out of the total": (sheet(total=200 / 3 + 14), [("total-mismatch", "F12")]),
    "unrelated parts in the total": (sheet(total=125), [("total-mismatch", "F12")]),
    "a metric typed in": (sheet(typed={"B1": 0.991}), [("metric-mismatch", "B1")]),
    "contradicting flags": (sheet(changed(8, 8, "Y")), [("contradicting-flags", "C8")]),
    "no mechanism named": (sheet(changed(6, 6, "none")), [("coverage-without-mechanism", "I6")]),
    "no latent mechanism named": (sheet(changed(10, 9, "")), [("coverage-without-mechanism", "M10")]),
    "a mechanism not in the list": (sheet(changed(6, 6, "SM9")), [("unknown-mechanism", "H6")]),
    "more than the list allows": (sheet(changed(6, 7, 0.99)), [("coverage-above-list", "I6")]),
    "a little more than the list allows": (sheet(changed(6, 7, 0.901)), [("coverage-above-list", "I6")]),
    "more than two together allow": (sheet(changed(5, 7, 0.999)), [("coverage-above-list", "I5")]),
    "more latent coverage than allowed": (sheet(changed(10, 10, 0.9)), [("coverage-above-list", "M10")]),
    "a duplicate row": (sheet([*MODES, MODES[-1]]), [("duplicate-row", "D11")]),
    "everything multi-point": (sheet([[*m[:5], "N", *m[6:]] for m in MODES]), [("no-residual", "G5")]),
}  # fmt: skip


@pytest.mark.parametrize("mistake", MISTAKES)
def test_one_mistake_is_one_finding(tmp_path, mistake):
    rows, expected = MISTAKES[mistake]
    assert places(audit(tmp_path, rows)) == expected


def test_a_finding_gives_both_values_and_the_effect(tmp_path):
    (finding,) = audit(tmp_path, sheet(typed={"N10": 0})).findings
    points = 5.6 / (120 - 100 / 3 * 0.11) * 100
    assert "is 0, but its row gives 5.6" in finding.message
    assert f"SPFM unchanged, LFM +{points:.3g} points" in finding.message


def test_the_cause_of_a_wrong_total_is_named(tmp_path):
    assert (
        "leaves out the safe faults"
        in audit(tmp_path, sheet(total=200 / 3 + 14)).findings[0].message
    )


@pytest.mark.parametrize(("shown", "count"), [("0.0", 0), ("0.000", 1)])
def test_the_rounding_that_a_cell_shows_is_allowed_for(tmp_path, shown, count):
    rows = [["Failure mode", "FIT", "Violates", "Residual FIT"], ["fails", 3.34, "x", 3.3]]
    assert (
        len(analyse(tmp_path, {"f.xlsx": workbook({"A": rows}, formats={"D": shown})}).findings)
        == count
    )


@pytest.mark.parametrize(("share", "count", "findings"), [(33, 3, 0), (6, 16, 1)])
def test_rounding_explains_two_percent_of_a_part_at_most(tmp_path, share, count, findings):
    """Sixteen shares of 6 % could be rounded ones, but 4 % of the part would be missing."""
    rows = [["Block", "Block FIT", "Failure mode", "Distribution", "Violates"]]
    rows += [["U1", 100, f"mode {n}", f"{share}%", "YN"[n % 2]] for n in range(count)]
    assert len(found(analyse(tmp_path, {"f.csv": csv_text(rows)}), "distribution-sum")) == findings


def test_a_missing_flag_is_the_only_finding_of_its_row(tmp_path):
    rows = [["Failure mode", "FIT", "Violates", "Residual FIT"]]
    rows += [["a", 3, "Y", 3], ["b", 5, "N", 0], ["c", 7, "", 0], ["d", 2, "Y", 2]]
    assert places(analyse(tmp_path, {"f.csv": csv_text(rows)})) == [("blank-flag", "C4")]


def test_transient_rows_are_held_against_the_transient_coverage(tmp_path):
    rows = [["Failure mode", "Fault type", "FIT", "Violates", "Mechanism", "DC", "Latent DC"]]
    rows += [[kind, kind, 10, "Y", "SM1", 0.99, 1] for kind in ("permanent", "transient")]
    listed = [["ID", "Safety mechanism", "DC", "DC transient"], ["SM1", "ECC", 0.99, 0.9]]
    result = analyse(tmp_path, {"f.xlsx": workbook({"FMEDA": rows, "Mechanisms": listed})})
    assert [finding.cell for finding in found(result, "coverage-above-list")] == ["F3"]


def test_a_typed_whole_number_is_as_precise_as_its_column(tmp_path):
    rows = [["Failure mode", "FIT", "Violates", "Residual FIT"]]
    rows += [["a", 3.3, "Y", 3], *([f"m{n}", n + 0.25, "Y", n + 0.25] for n in range(5))]
    assert places(analyse(tmp_path, {"f.csv": csv_text(rows)})) == [("result-mismatch", "D2")]


def test_a_short_sum_is_reported_even_while_it_is_right(tmp_path):
    result = audit(tmp_path, sheet([*MODES[:3], *MODES[4:], MODES[3]], last=9))
    assert [(f.cell, f.severity) for f in result.findings] == [("N12", "warning")]


SPFM, LFM = 1 - 11 / 360, 1 - (13.2 + 3 + 5.6) / (120 - 11 / 3)
SUMMARIES = [
    lambda lfm: [["Metric", "Target", "Achieved"], ["SPFM", 0.9, SPFM], ["LFM", 0.6, lfm]],
    lambda lfm: [
        ["Goal", "ASIL", "SPFM", "LFM", "PMHF [FIT]"],
        ["SG1", "B", SPFM, lfm, 11 / 3 + 21.8],
    ],
    lambda lfm: [[f"Single-point fault metric = {SPFM:.1%}"], [f"Latent fault metric: {lfm:.2%}"]],
    lambda lfm: [["Metrik für latente Fehler", "1 - Σλ latent / Σλ", lfm]],
    lambda lfm: [
        ["Total safety-related FIT", 120],
        ["Latent FIT", 21.8],
        ["LFM (%)", round(lfm * 100, 1)],
    ],
]


@pytest.mark.parametrize("summary", SUMMARIES)
def test_a_summary_sheet_is_audited(tmp_path, summary):
    assert not audit(tmp_path, sheet(), Summary=summary(LFM)).findings
    (finding,) = audit(tmp_path, sheet(), Summary=summary(0.93)).findings
    assert (finding.rule, finding.sheet, finding.subject) == ("metric-mismatch", "Summary", "LFM")


@pytest.mark.parametrize(
    ("first", "grand", "expected"), [(3, 7, []), (2, 6, ["E4"]), (3, 4.5, ["E7"])]
)
def test_subtotals(tmp_path, first, grand, expected):
    rows = [
        ["Block", "Failure mode", "FIT", "Violates", "Residual FIT"],
        *(["A", "open", 1, "x", 1], ["A", "short", 2, "x", 2], ["Subtotal A", "", 3, "", first]),
        *(["B", "open", 4, "x", 4], ["Subtotal B", "", 4, "", 4], ["Total", "", 7, "", grand]),
    ]
    assert [
        f.cell for f in analyse(tmp_path, {"f.xlsx": workbook({"A": rows})}).findings
    ] == expected


def test_a_total_above_the_table(tmp_path):
    rows = [["", "", "", ("=SUM(D4:D4)", 1)], [], ["Failure mode", "FIT", "Violates", "Residual FIT"], ["a", 1, "x", 1], ["b", 2, "x", 2]]  # fmt: skip
    assert places(analyse(tmp_path, {"f.xlsx": workbook({"A": rows})})) == [
        ("total-mismatch", "D1")
    ]
