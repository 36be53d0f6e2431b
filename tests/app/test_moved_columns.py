"""What is decided about a column stays with that column."""

import pytest
from pytest import approx

from tests.support import analyse, problems, totals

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
        ("Remark,Multiplier", "a,2", "nothing", 204),
    ],
)
def test_a_setting_follows_its_header(tmp_path, header, cells, meaning, total):
    settings = SETTINGS.format(meaning) + 'columns.factor = "G"' * ("Multiplier" in header)
    result = analyse(tmp_path, {"f.csv": sheet(header, cells), "fmeda.toml": settings})
    assert totals(result.goals[0])[0] == approx(total)


def test_a_setting_whose_header_is_gone_is_refused(tmp_path):
    files = {"f.csv": sheet("Remark,Weight", "a,3"), "fmeda.toml": SETTINGS.format("factor")}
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
