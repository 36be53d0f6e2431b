"""Absurd input is refused, under a cap on memory and on processor time."""

import io
import sys
import zipfile

import pytest

from fmedatool.model import limits
from tests.support import cli, cover, event, gate, parameter, tree, workbook, write

HEADER = ["Failure mode", "FIT", "Violates SG1"]
SHEET = "xl/worksheets/sheet1.xml"


def capped(folder):
    def cap():
        import resource

        resource.setrlimit(resource.RLIMIT_DATA, (3 * 2**30,) * 2)
        resource.setrlimit(resource.RLIMIT_CPU, (60, 60))

    options = {"preexec_fn": cap} if sys.platform == "linux" else {}
    return cli("check", folder, env={"OPENBLAS_NUM_THREADS": "1"}, **options)


def with_rows(chunks):
    """A small workbook with more XML after its rows."""
    stream = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(workbook({"FMEDA": [HEADER, ["Stuck", 1, "yes"]]}))) as old,
        zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as new,
    ):
        for name in old.namelist():
            head, end, tail = old.read(name).partition(b"</sheetData>")
            with new.open(name, "w") as part:
                for chunk in (head, *(chunks if name == SHEET else ()), end, tail):
                    part.write(chunk)
    return {"f.xlsx": stream.getvalue()}


def nested(wrap, inner, depth):
    for level in range(depth):
        inner = wrap(inner, level)
    return inner


def parameter_chain():
    chain = [parameter(f"p{n}", f'<parameter name="p{n + 1}"/>') for n in range(20_000)]
    first = event("a", law='<parameter name="p0"/>')
    return {"t.xml": tree(gate("or", "a"), first, *chain, parameter("p20000", 0.5))}


def entities():
    levels = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(9))
    return {"t.xml": f'<!DOCTYPE opsa-mef [<!ENTITY e0 "x">{levels}]><opsa-mef>&e9;</opsa-mef>'}


ABSURD = {
    "unpacked size": lambda: with_rows([b" " * 2**20] * 150),
    "cells": lambda: with_rows(
        [f'<row r="{n}"><c r="XFD{n}"><v>1</v></c></row>'.encode() for n in range(3, 90_000)]
    ),
    "rows": lambda: {"f.csv": "Failure mode,FIT\n" + "a,1\n" * limits.ROWS},
    "XML depth": lambda: {"t.xml": tree(nested(lambda x, _: gate("or", x), "a", 5000), a=1)},
    "nested coverage": lambda: {
        "t.xml": tree(
            nested(lambda x, n: cover(x, f"m{n}", 0.9), "a", 40),
            a=1,
            **{f"m{n}": 1 for n in range(40)},
        )
    },
    "parameter depth": parameter_chain,
    "expression depth": lambda: {
        "e.csv": "Event,FIT\na,1\n",
        "h.csv": f"Hazard,Causes\nH,{'NOT ' * 20_000}a\n",
    },
}


@pytest.mark.parametrize("what", ABSURD)
def test_what_is_beyond_a_limit_is_refused(tmp_path, what):
    done = capped(write(tmp_path, ABSURD[what]()))
    assert done.returncode == 2
    assert "limit" in done.stderr.replace(str(tmp_path), "")


def test_a_huge_file_is_refused_unread(tmp_path):
    with (write(tmp_path, {"f.csv": "Failure mode,FIT\n"}) / "f.csv").open("r+b") as stream:
        stream.truncate(limits.FILE_BYTES + 1)
    assert "f.csv: it cannot be read (it is larger than 500 MB" in capped(tmp_path).stderr


def test_entities_are_not_expanded(tmp_path):
    assert capped(write(tmp_path / "many", entities())).returncode == 2
    outside = write(tmp_path, {"outside.txt": "private"}) / "outside.txt"
    label = (
        '<define-basic-event name="a"><label>&e;</label><float value="0.1"/></define-basic-event>'
    )
    text = f'<!DOCTYPE opsa-mef [<!ENTITY e SYSTEM "{outside.as_uri()}">]>' + tree(
        gate("or", "a"), label
    )
    cli("run", write(tmp_path / "project", {"t.xml": text}))
    assert "private" not in (tmp_path / "project" / "out" / "report.html").read_text(
        encoding="utf-8"
    )


def test_a_used_range_down_to_the_last_row_is_read(tmp_path):
    formatted = [
        f'<row r="{n}"><c r="A{n}" s="0"/></row>'.encode() for n in range(3, limits.ROWS + 1)
    ]
    done = capped(write(tmp_path, with_rows([b"".join(formatted)])))
    assert "FMEDA, 1 row" in done.stdout
