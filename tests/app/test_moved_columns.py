"""What is decided about a column stays with that column."""

import pytest
from pytest import approx

from tests.support import analyse, problems, totals, workbook

HEADER = "Component,Failure mode,FIT,Violates,Coverage"
SETTINGS = '[sheets."f.csv"]\nread_as.G = "{}"\nheaders.G = "Factor"\n'


def sheet(header, cells):
    return f"{HEADER},{header}\nU1,wrong,100,yes,99%,{cells}\nR1,open,2,yes,0%,{cells}\n"


@pytest.mark.parametrize(
    ("header", "cells", "meaning", "total"),
    [
        ("Remark,Factor", "a,3", "factor", 306),
        ("Factor,Remark", "3,a", "factor", 306),
        ("Remark,Note,Factor", "a,b,3", "factor", 306),
        ("Remark,Multiplier,Factor", "a,2,3", "nothing", 204),
    ],
)
def test_a_setting_follows_its_header(tmp_path, header, cells, meaning, total):
    settings = SETTINGS.format(meaning) + 'columns.factor = "G"' * ("Multiplier" in header)
    result = analyse(tmp_path, {"f.csv": sheet(header, cells), "fmeda.toml": settings})
    assert totals(result.goals[0])[0] == approx(total)


@pytest.mark.parametrize("meaning", ["factor", "nothing"])
def test_a_setting_whose_header_is_gone_is_refused(tmp_path, meaning):
    files = {"f.csv": sheet("Remark,Weight", "a,3"), "fmeda.toml": SETTINGS.format(meaning)}
    assert 'is about "Factor", and no column has that header' in str(problems(tmp_path, files))


def test_an_answer_outlasts_an_inserted_column(client, server):
    def parts(before):
        rows = [f"{before[1]}U1,4,wrong,100,yes,99%", f"{before[1]}R1,2,open,3,yes,0%"]
        return "\n".join([f"{before[0]}Component,Qty,Failure mode,FIT,Violates,Coverage", *rows])

    client.drop({"moved.csv": parts(("", ""))})
    client.post("moved/answer", **client.form("moved", "question"), answer=0)
    first = analyse(server.inbox.folder / "moved", {})
    client.drop({"moved.csv": parts(("Remark,", "checked,"))}, "moved")
    second = analyse(server.inbox.folder / "moved", {})
    assert (totals(second.goals[0]), second.questions) == (totals(first.goals[0]), ())


def test_columns_with_one_header_are_told_apart_by_their_bands(client, server):
    def book(bands, coverages):
        header = [*HEADER.split(",")[:-1], "DC", "DC"]
        rows = [[f"U{n}", "wrong", 100, "yes", *coverages] for n in (1, 2)]
        return workbook({"SG1": [[None] * 4 + bands, header, *rows]})

    client.drop({"bands.xlsx": book(["Supplier", "Lab"], [0.99, 0.6])})
    client.post("bands/answer", **client.form("bands", "question"), answer=1)
    client.drop({"bands.xlsx": book(["Lab", "Supplier"], [0.6, 0.99])}, "bands")
    result = analyse(server.inbox.folder / "bands", {})
    assert (result.goals[0].spfm, result.questions) == (approx(0.6), ())
