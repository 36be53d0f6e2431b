"""Small builders for test projects, and the programs that some tests need."""

import csv
import io
import os
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path
from xml.sax.saxutils import quoteattr

import openpyxl
import pytest
import tomlkit
import xlsxwriter
from typer.testing import CliRunner

import fmedatool
from fmedatool.cli.app import app
from fmedatool.model.questions import merged
from fmedatool.workflow.trees import TreeRequest, analyse_trees

ROOT = Path(__file__).resolve().parent.parent
SAMPLES = ROOT / "sample_projects"
HEADER = "Block,Failure mode,FIT,Undesired event\n"


def program(name):
    """Its path. Elsewhere a missing program skips the test, but in CI it fails it."""
    path = shutil.which(name)
    if path is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{name} is not installed")
    return path


def public_boms():
    """The folder of the public bills of materials, which the project does not ship."""
    folder = Path(os.environ.get("BOMS_DIR", "boms"))
    if not (folder / "index.tsv").is_file():
        pytest.skip("BOMS_DIR does not name a folder with the public bills of materials")
    return folder


def aralia():
    """The folder of the Aralia trees, which the project does not ship."""
    folder = Path(os.environ.get("ARALIA_DIR", "aralia"))
    if not (folder / "expected.tsv").is_file():
        pytest.skip("ARALIA_DIR does not name a folder with the Aralia trees")
    return folder


def tops(folder, files, **request):
    return analyse_trees([write(folder, files)], TreeRequest(**request)).tops


def cli(*arguments, **options):
    command = [sys.executable, "-m", "fmedatool", *map(str, arguments)]
    environment = os.environ | {"PYTHONPATH": str(ROOT), "PYTHONIOENCODING": "utf-8"}
    environment |= options.pop("env", {})
    done = subprocess.run(
        command, capture_output=True, encoding="utf-8", errors="replace", env=environment, **options
    )
    assert "Traceback" not in done.stderr, done.stderr
    return done


def command(*arguments, typed=None):
    """In this process, so that a patched reader is used."""
    return CliRunner().invoke(app, list(map(str, arguments)), input=typed, catch_exceptions=False)


def write(folder, files):
    folder.mkdir(parents=True, exist_ok=True)
    for name, content in files.items():
        (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return folder


def analyse(folder, files):
    return fmedatool.run(write(folder, files))


def problems(folder, files):
    with pytest.raises(fmedatool.InputError) as caught:
        analyse(folder, files)
    return [str(problem) for problem in caught.value.problems]


def answered(folder, files, *labels):
    """The result after answering the first question each time, by a part of the answer's label."""
    settings = tomllib.loads(files.get("fmeda.toml", ""))
    for label in labels:
        question = analyse(folder, files).questions[0]
        (answer,) = (own for own in question.answers if label in own.label)
        settings = merged(settings, answer.settings)
        files = files | {"fmeda.toml": tomlkit.dumps(settings)}
    result = analyse(folder, files)
    (folder / "fmeda.toml").unlink(missing_ok=True)
    return result


def asked(result):
    return [question.cell for question in result.questions]


def copy_of(sample, folder):
    return Path(shutil.copytree(SAMPLES / sample, folder / sample, ignore=lambda *_: ["out"]))


def edit(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new), encoding="utf-8")


def found(result, rule):
    return [finding for finding in result.findings if finding.rule == rule]


def rows_by_name(goal):
    return {row.failure_mode: row for row in goal.rows}


def ref(name):
    return name if name.startswith("<") else f"<event name={quoteattr(name)}/>"


def gate(kind, *inputs, **attributes):
    extra = "".join(f' {key}="{value}"' for key, value in attributes.items())
    return f"<{kind}{extra}>{''.join(map(ref, inputs))}</{kind}>"


def cover(covered, mechanism, coverage):
    share = coverage if str(coverage).startswith("<") else f'<float value="{coverage}"/>'
    return gate("coverage", covered, mechanism, share)


def event(name, fit=None, tags="", law=""):
    if fit is not None:
        law = f'<exponential><float value="{fit}e-9"/><system-mission-time/></exponential>'
    return f"<define-basic-event name={quoteattr(name)} {tags}>{law}</define-basic-event>"


def define(name, formula):
    return f"<define-gate name={quoteattr(name)}>{formula}</define-gate>"


def parameter(name, expression):
    body = expression if str(expression).startswith("<") else f'<float value="{expression}"/>'
    return f'<define-parameter name="{name}">{body}</define-parameter>'


def tree(top, *definitions, name="SG1", **rates):
    """One definition per line: the top gate is on line 2. Keywords are events with their FIT."""
    lines = [define("TOP", top), *definitions, *(event(key, fit) for key, fit in rates.items())]
    body = "\n".join(lines)
    start = f"<opsa-mef><define-fault-tree name={quoteattr(name)}>"
    return f"{start}\n{body}\n</define-fault-tree></opsa-mef>"


def save_sheets(path, sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    path.parent.mkdir(parents=True, exist_ok=True)
    book.save(path)
    return book


def workbook(sheets, *, merged=(), formats=None, hidden=(), struck=()):
    """An xlsx file's bytes. A formula is (text, stored value). The options go to every sheet."""
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"in_memory": True}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for cells in merged:
                sheet.merge_range(cells, None)
            for number in hidden:
                sheet.set_row(number - 1, None, None, {"hidden": True})
            for r, row in enumerate(rows):
                for c, value in enumerate(row):
                    code = (formats or {}).get(chr(ord("A") + c), "General")
                    look = book.add_format({"num_format": code, "font_strikeout": r + 1 in struck})
                    if isinstance(value, tuple):
                        sheet.write_formula(r, c, value[0], look, value[1])
                    elif value not in (None, ""):
                        sheet.write(r, c, value, look)
    return stream.getvalue()


def csv_text(rows, separator=","):
    stream = io.StringIO()
    plain = [[cell[1] if isinstance(cell, tuple) else cell for cell in row] for row in rows]
    csv.writer(stream, delimiter=separator).writerows(plain)
    return stream.getvalue()


def totals(goal):
    return goal.total_fit, goal.single_point_fit, goal.latent_fit


def places(result):
    return sorted((finding.rule, finding.cell) for finding in result.findings)


def convert(paths, folder, extension="xlsx"):
    """Have LibreOffice open workbooks and save them into `folder`."""
    profile = (folder / "profile").as_uri()
    command = [program("soffice"), f"-env:UserInstallation={profile}", "--headless"]
    command += ["--convert-to", extension, "--outdir", folder, *paths]
    subprocess.run(command, check=True, capture_output=True, timeout=300)
    return [folder / f"{path.stem}.{extension}" for path in paths]


def recomputed(books, folder):
    """openpyxl saves formulas without values, so LibreOffice has to compute every one."""
    paths = [folder / f"book{index}.xlsx" for index in range(len(books))]
    for book, path in zip(books, paths, strict=True):
        book.save(path)
    return [openpyxl.load_workbook(p, data_only=True) for p in convert(paths, folder / "computed")]


def workbook_of(result, folder, *, values=True):
    return openpyxl.load_workbook(result.write(folder)[0], data_only=values)


def table(sheet, header_row=1):
    """The rows of a generated sheet down to its first empty one, by header."""
    header, *rows = sheet.iter_rows(min_row=header_row, values_only=True)
    end = next((index for index, row in enumerate(rows) if not any(row)), len(rows))
    return [dict(zip(header, row, strict=True)) for row in rows[:end]]


def labelled(sheet, label, column=1):
    return next(row[column] for row in sheet.iter_rows() if str(row[0].value).startswith(label))
