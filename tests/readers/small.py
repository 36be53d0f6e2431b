"""Small sheets written as text, and what is expected of them."""

from typing import NamedTuple

from pytest import approx

from tests.support import analyse, answered, asked, totals, workbook

GOAL = {"fmeda.toml": '[goals.SG1]\nasil = "B"\n'}


class Case(NamedTuple):
    """`figures` are total, single-point and latent FIT; `findings` the rules and cells of all."""

    sheet: object
    figures: tuple
    findings: str = ""


class Asks(NamedTuple):
    """`answers` gives, by a part of each label, the figures that follow from it."""

    sheet: object
    cell: str
    assumed: tuple
    answers: dict


def rows(text):
    """Cells are parted by "|". A formula is written "=A1*2→4"."""

    def cell(own):
        if own.startswith("="):
            formula, value = own.split("→")
            return formula, float(value)
        return float(own) if own.replace(".", "", 1).replace("e-", "", 1).isdigit() else own

    return [[cell(own.strip()) for own in line.split("|")] for line in text.strip().splitlines()]


def files(sheet):
    sheets = sheet if isinstance(sheet, dict) else {"FMEDA": sheet}
    return GOAL | {"f.xlsx": workbook({name: rows(text) for name, text in sheets.items()})}


def check(folder, case):
    result = analyse(folder, files(case.sheet))
    (goal,) = result.goals
    if isinstance(case, Case):
        assert totals(goal) == approx(case.figures)
        assert " ".join(sorted(f"{f.rule}:{f.cell}" for f in result.findings)) == case.findings
        return
    assert (asked(result), totals(goal)) == ([case.cell], approx(case.assumed))
    assert goal.verdict != "met"
    for label, figures in case.answers.items():
        then = answered(folder, files(case.sheet), label)
        assert (label, asked(then), totals(then.goals[0])) == (label, [], approx(figures))
