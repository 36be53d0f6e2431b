"""Questions in every output, and every way to answer them.

Nothing here depends on how the reader words a question or records its answers.
"""

import json
import tomllib

import openpyxl
import pytest

import fmedatool
from fmedatool.model.problems import InputError, Problem
from fmedatool.model.questions import Answer, Question, merged
from fmedatool.model.source import Source
from fmedatool.workflow import loading
from fmedatool.workflow.watch.inbox import find_projects
from fmedatool.workflow.watch.job import process
from fmedatool.writers.settings_file import with_answer
from fmedatool.writers.workbook.book import write_questions_workbook
from tests.support import cli, command, convert, edit, found, table, workbook, write

COLUMNS = [
    "Block",
    "Failure mode",
    "Mode FIT",
    "Mode FIT",
    "Violates",
    "Mechanism",
    "Coverage",
    "Latent coverage",
]
ROWS = [["U1", "stuck", 10, 20, "yes", "SM1", "99%", "90%"], ["U1", "open", 5, 6, "no"]]
BOOK = workbook({"FMEDA": [COLUMNS, *ROWS]})
OTHER_BOOK = workbook({"FMEDA": [COLUMNS, *(["U2", *row[1:]] for row in ROWS)]})
TOTALS = {10 + 5, 20 + 6}
GOAL = '# Agreed with the assessor\n[goals.SG1]\nasil = "B" # not more\n'
TEMPLATE = "every sheet with this header"


@pytest.fixture
def project(tmp_path):
    return write(tmp_path / "p", {"a.xlsx": BOOK, "fmeda.toml": GOAL})


@pytest.fixture
def stops(monkeypatch):
    """A reader that gives no figures while a question is open."""
    read = loading.read_project

    def stopping(*arguments):
        project, findings = read(*arguments)
        if project.questions:
            problems = [Problem(own.source, own.text) for own in project.questions]
            raise InputError(problems, project.questions)
        return project, findings

    monkeypatch.setattr(loading, "read_project", stopping)


def offered(sheet, cell):
    [rule] = [own for own in sheet.data_validations.dataValidation if cell in own.sqref]
    if rule.formula1.startswith('"'):
        return rule.formula1.strip('"').split(",")
    return [own.value for own in sheet[rule.formula1.replace("$", "")][0]]


def pick(path, number, scope=None, row=2):
    book = openpyxl.load_workbook(path)
    sheet = book["Questions"]
    sheet[f"E{row}"] = offered(sheet, f"E{row}")[number - 1] if isinstance(number, int) else number
    if scope:
        assert scope in offered(sheet, f"F{row}")
        sheet[f"F{row}"] = scope
    book.save(path)
    return sheet[f"E{row}"].value


def picked(path):
    return [row["Your answer"] for row in table(openpyxl.load_workbook(path)["Questions"])]


def watched(inbox):
    """By project, its results."""
    cli("watch", inbox, "--once")
    return {
        path.parent.name: json.loads(path.read_text(encoding="utf-8"))
        for path in inbox.glob("reports/*/results.json")
    }


def asking(inbox):
    return sorted(name for name, own in watched(inbox).items() if own["questions"])


@pytest.mark.parametrize("name", ["run", "check"])
def test_the_terminal_shows_a_question_once_with_its_answers(project, name):
    [question] = fmedatool.run(project).questions
    done = command(name, project)
    assert done.exit_code == 1
    assert done.stdout.count(question.text) == 1
    assert f"a.xlsx [FMEDA] {question.cell}" in done.stdout
    for number, answer in enumerate(question.answers, start=1):
        assert f"{number}. {answer.label}" in done.stdout
    assert f"{question.assumed} (assumed" in done.stdout
    assert "fmedatool answer" in done.stdout
    assert "1 open question, 0 errors" in done.stdout


def test_the_results_and_the_report_hold_the_question(project):
    result = fmedatool.run(project)
    result.write()
    [record] = json.loads((project / "out" / "results.json").read_bytes())["questions"]
    assert record.keys() == {"text", "file", "sheet", "cell", "answers", "assumed", "key"}
    assert (record["file"], record["sheet"]) == ("a.xlsx", "FMEDA")
    assert record["answers"] == [
        {"label": own.label, "settings": own.settings} for own in result.questions[0].answers
    ]
    page = (project / "out" / "report.html").read_text(encoding="utf-8")
    assert (
        page.index("Answer 1 question") < page.index('id="questions"') < page.index('id="findings"')
    )
    assert "Fix or waive" not in page


def test_each_answer_of_the_drop_down_gives_its_own_figures(tmp_path):
    totals = set()
    for number in (1, 2):
        project = write(tmp_path / str(number), {"a.xlsx": BOOK, "fmeda.toml": GOAL})
        [path, *_] = fmedatool.run(project).write()
        label = pick(path, number)
        assert label in command("accept", path).stdout
        result = fmedatool.run(project)
        assert (result.to_dict()["questions"], result.goals[0].verdict) == ([], "met")
        assert (project / "fmeda.toml").read_text(encoding="utf-8").startswith(GOAL)
        assert "answered already" in command("accept", path).stderr
        assert "Questions" not in openpyxl.load_workbook(result.write()[0])
        totals.add(result.goals[0].total_fit)
    assert totals == TOTALS


def test_a_pick_survives_a_new_run_and_a_save_by_libreoffice(project, tmp_path):
    [path, *_] = fmedatool.run(project).write()
    label = pick(path, 2, TEMPLATE)
    fmedatool.run(project).write()
    [row] = table(openpyxl.load_workbook(path)["Questions"])
    assert (row["Your answer"], row["Applies to"]) == (label, TEMPLATE)
    convert([path], tmp_path / "saved")[0].replace(path)
    assert command("accept", path).exit_code == 0
    assert not fmedatool.run(project).questions


def test_one_faulty_cell_and_nothing_is_recorded(project):
    write(
        project,
        {
            "b.xlsx": workbook(
                {"FMEDA": [["No.", *COLUMNS], *([1, "U2", *row[1:]] for row in ROWS)]}
            )
        },
    )
    [path, *_] = fmedatool.run(project).write()
    pick(path, 1)
    pick(path, "perhaps", row=3)
    done = command("accept", path)
    assert (done.exit_code, "[Questions] E3" in done.stderr) == (2, True)
    assert (project / "fmeda.toml").read_text(encoding="utf-8") == GOAL
    pick(path, "2", row=3)
    assert command("accept", path).exit_code == 0
    assert not fmedatool.run(project).questions


def test_a_question_cannot_be_waived(project):
    [path, *_] = fmedatool.run(project).write()
    book = openpyxl.load_workbook(path)
    book["Coherence"]["I2"], book["Coherence"]["J2"] = "waive", "No time"
    book.save(path)
    assert "cannot be waived" in command("accept", path).stderr
    assert (project / "fmeda.toml").read_text(encoding="utf-8") == GOAL


@pytest.mark.parametrize("name", ["check", "tree", "explore", "allocate", "optimise", "diff"])
def test_a_stopped_command_prints_only_its_questions_as_json(project, stops, name):
    done = command(name, project, *[project] * (name == "diff"), "--json")
    record = json.loads(done.stdout)
    assert (done.exit_code, list(record), len(record["questions"])) == (
        2,
        ["format", "questions"],
        1,
    )
    assert done.stderr.count(record["questions"][0]["text"]) == 1


def test_a_stop_with_no_question_prints_an_empty_list(tmp_path):
    assert json.loads(command("check", tmp_path, "--json").stdout) == {"format": 1, "questions": []}


@pytest.mark.parametrize("output", ["p/out", "p", "elsewhere"])
def test_a_stopped_run_leaves_a_workbook_to_answer_in(project, stops, tmp_path, output):
    folder = write(tmp_path / output, {"report.html": "earlier"})
    path = folder / "questions.xlsx"
    done = command("run", project, "-o", folder)
    assert (done.exit_code, "questions.xlsx" in done.stderr) == (2, True)
    assert (folder / "report.html").read_bytes() == b"earlier"
    label = pick(path, 2)
    command("run", project, "-o", folder)
    assert picked(path) == [label]
    assert command("accept", path).exit_code == 0
    assert not found(fmedatool.run(project), "passed-over")
    assert command("run", project, "-o", folder).exit_code == 0
    assert not path.exists()


def test_a_pick_outlives_a_half_saved_input(project, stops):
    path = project / "out" / "questions.xlsx"
    command("run", project)
    label = pick(path, 1)
    command("run", write(project, {"a.xlsx": BOOK[:900]}))
    assert not path.exists()
    command("run", write(project, {"a.xlsx": BOOK}))
    assert picked(path) == [label]


def test_a_users_own_questions_workbook_is_left_alone(project, stops, tmp_path):
    folder = write(tmp_path / "mine", {"questions.xlsx": BOOK})
    assert "would replace a file of yours" in command("run", project, "-o", folder).stderr
    command("answer", project, "--pick", 1)
    assert command("run", project, "-o", folder).exit_code == 0
    assert (folder / "questions.xlsx").read_bytes() == BOOK


def test_the_terminal_asks_until_it_understands(project):
    assert "Still open: 1 question" in command("answer", project, typed="\n").stdout
    assert "Still open: 1 question" in command("answer", project, typed="").stdout
    assert command("answer", project, "--pick", 9).exit_code == 2
    assert (project / "fmeda.toml").read_text(encoding="utf-8") == GOAL
    label = fmedatool.run(project).questions[0].answers[1].label
    assert f'recorded "{label}"' in command("answer", project, typed="what\n9\n2\n").stdout
    assert fmedatool.run(project).passed
    assert "no open question" in command("answer", project).stdout


@pytest.mark.parametrize("settings", [{}, {"fmeda.toml": GOAL}, {"goals.toml": GOAL}])
@pytest.mark.parametrize("way", ["workbook", "terminal"])
def test_a_single_file_gets_to_an_answered_state(tmp_path, settings, way):
    ours, other = (
        write(tmp_path, {"a.xlsx": BOOK, "b.xlsx": OTHER_BOOK} | settings) / n
        for n in ("a.xlsx", "b.xlsx")
    )
    [path, *_] = fmedatool.run(ours).write()
    pick(path, 1)
    arguments = ("accept", path) if way == "workbook" else ("answer", ours, "--pick", 1)
    assert command(*arguments).exit_code == 0
    result = fmedatool.run(ours)
    assert (result.questions, result.goals[0].asil) == ((), None)
    assert [own["file"] for own in result.to_dict()["inputs"]] == ["a.xlsx", "fmeda.toml"]
    assert ("Name it too" in command("run", ours).stderr) == ("fmeda.toml" in settings)
    assert len(fmedatool.run([other, tmp_path / "fmeda.toml"]).questions) == 1
    assert len(fmedatool.run(tmp_path).questions) == 1
    command("answer", other, "--pick", 2, "--template")
    assert not fmedatool.run(write(tmp_path, {"c.xlsx": BOOK}) / "c.xlsx").questions
    assert {fmedatool.run(own).goals[0].total_fit for own in (ours, other)} == TOTALS


def test_a_file_that_its_folder_skips_can_still_be_run_alone(project):
    write(project, {"fmeda.toml": '[sheets."a.xlsx"]\nskip = true'})
    assert fmedatool.run(project / "a.xlsx").goals


@pytest.mark.parametrize("first", ["a", "sub"])
def test_a_template_answer_reaches_every_later_project_of_the_inbox(project, first):
    write(project / "sub", {"s.xlsx": BOOK, "fmeda.toml": GOAL})
    assert asking(project) == ["a", "sub"]
    path = project / "reports" / first / "fmeda.xlsx"
    pick(path, 2, TEMPLATE)
    assert command("accept", path).exit_code == 0
    write(project, {"b.xlsx": BOOK, "c.xlsx": BOOK, "c.toml": "goals.SG1.asil = 'D'"})
    write(project / "later", {"l.xlsx": BOOK})
    results = watched(project)
    assert {name: (own["questions"], own["goals"][0]["asil"]) for name, own in results.items()} == {
        "a": ([], "B"), "b": ([], "B"), "c": ([], "D"), "sub": ([], "B"), "later": ([], None),
    }  # fmt: skip
    assert results["sub"]["inputs"][-1]["file"] == "../fmeda.toml"
    assert not fmedatool.run(project / "sub").questions


@pytest.mark.parametrize("way", ["workbook", "terminal"])
def test_an_answer_for_one_loose_file_leaves_the_shared_settings_in_force(project, way):
    write(project, {"b.xlsx": BOOK})
    assert "fmedatool accept" in cli("watch", project, "--once").stdout
    path = project / "reports" / "a" / "fmeda.xlsx"
    pick(path, 1)
    command(
        *(("accept", path) if way == "workbook" else ("answer", project / "a.xlsx", "--pick", 1))
    )
    assert (project / "fmeda.toml").read_text(encoding="utf-8") == GOAL
    verdicts = {name: own["goals"][0]["verdict"] for name, own in watched(project).items()}
    assert verdicts == {"a": "met", "b": "not established"}
    assert not fmedatool.run(project / "a.xlsx").questions
    (project / "a.xlsx").unlink()
    assert asking(project) == ["b"]


def test_a_stopped_project_of_the_inbox_asks_on_its_page(project, stops):
    folder = project / "reports" / "a"
    outcome = process(find_projects(project, folder.parent)["a"], folder)
    assert (outcome.status, outcome.problems, len(outcome.questions)) == (2, [], 1)
    assert 'href="questions.xlsx"' in (folder / "report.html").read_text(encoding="utf-8")
    pick(folder / "questions.xlsx", 1)
    assert (
        command("accept", folder / "questions.xlsx", "--project", project / "a.xlsx").exit_code == 0
    )
    assert process(find_projects(project, folder.parent)["a"], folder).status == 0
    assert not (folder / "questions.xlsx").exists()


def test_broken_settings_are_named_and_not_touched(project):
    [path, *_] = fmedatool.run(project).write()
    pick(path, 1)
    edit(project / "fmeda.toml", '"B"', '"B')
    before = (project / "fmeda.toml").read_bytes()
    for arguments in (("accept", path), ("answer", project / "a.xlsx", "--pick", 1)):
        done = command(*arguments)
        assert (done.exit_code, "not valid TOML" in done.stderr) == (2, True)
    assert (project / "fmeda.toml").read_bytes() == before


def test_awkward_labels_stay_text_and_whole(tmp_path):
    labels = ["=1+1", "90 %", 'Yes, "both", ' + "long " * 60 + "end"]
    question = Question("=2+2", Source("a.csv"), tuple(Answer(label, {}) for label in labels))
    write_questions_workbook("p", [], [question], {}, tmp_path / "q.xlsx")
    sheet = openpyxl.load_workbook(tmp_path / "q.xlsx")["Questions"]
    assert offered(sheet, "E2") == labels
    assert sheet.data_validations.count == 1  # none of these can be kept for a template
    assert all(cell.data_type != "f" for cell in sheet[2])


@pytest.mark.parametrize(
    "text",
    [
        "",
        GOAL.replace("\n", "\r\n"),
        '[sheets."a.xlsx [S]"] # ours\nskip = false\n\n# the goal\n[goals.SG1]\nasil = "B"',
        '[sheets."a.xlsx [S]"]\n# ours\nscales.D = "fractions"\nscales.F = "percent"\n',
        '[sheets."a.xlsx [S]"]\nscales = { D = "fractions" } # ours\n',
        '[sheets."a.xlsx [S]".scales]\nF = "percent" # ours\n[goals.SG1]\n[sheets.other]\nskip = true',
        "[sheets]\n'a.xlsx [S]'.scales.F = 'percent' # ours\nother.skip = true\n",
        'sheets."a.xlsx [S]".skip = false # ours\ngoals.SG1.asil = "B"\nsheets.other.skip = true',
        'sheets.other.skip = true # ours\ngoals.SG1.asil = "B"',
        'sheets = { other = { skip = true } } # ours\n[[waivers]]\nreason = """\n[sheets."a.xlsx [S]"]\n"""',
        'sheets = { "a.xlsx [S]".scales.F = "percent" } # ours',
        "sheets = {} # ours",
    ],
)
def test_an_answer_is_added_however_the_file_is_written(text):
    own = {"scales": {"D": "percent"}, "flags": {"E": {'是 "x"': True}}, "rate_unit": "FIT"}
    change = {"sheets": {"a.xlsx [S]": own}}
    new = with_answer(text, change, "Which?\nAnswer: \x00this")
    assert tomllib.loads(new) == merged(tomllib.loads(text), change)
    assert all(line[line.index("#") :] in new for line in text.splitlines() if "#" in line)
    assert ("\r\n" in new) == ("\r\n" in text)
