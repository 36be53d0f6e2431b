import json
import re
from pathlib import Path

import openpyxl
import pytest

import fmedatool
from fmedatool.workflow.new_project import sample_names
from tests.support import HEADER, SAMPLES, cli, copy_of, cover, edit, gate, save_sheets, tree, write


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


def test_run_writes_into_the_project_and_leaves_its_inputs(tmp_path):
    project = copy_of("valve", tmp_path)
    before = contents(project)
    done = cli("run", project)
    assert done.returncode == 0
    assert "93.92 %" in done.stdout
    assert contents(project) == before
    written = json.loads((project / "out" / "results.json").read_text(encoding="utf-8"))
    assert written == json.loads(cli("check", project, "--json").stdout)
    assert written["format"] == 1
    assert written["goals"][0].keys() >= {
        *("name", "asil", "basis", "verdict", "total_fit", "single_point_fit", "latent_fit"),
        *("spfm", "lfm", "pmhf_fit", "pmhf_method", "rows"),
    }
    assert written["findings"][0].keys() >= {
        *("rule", "severity", "goal", "subject", "candidate", "message"),
        *("file", "sheet", "cell", "line"),
    }


def test_check_lists_findings_and_writes_nothing(tmp_path):
    project = copy_of("valve-published", tmp_path)
    done = cli("check", project)
    assert done.returncode == 1
    assert done.stdout.count("[mode-not-in-tree]") == 1
    assert done.stdout.count("Add it to the tree, or correct the row.") == 1
    places = done.stdout.partition("[mode-not-in-tree]")[2].partition("warning")[0]
    assert re.findall(r"\bC(\d+) \(", places) == [*map(str, range(5, 13)), "18", "21"]
    assert 'C5 ("Permanent Reset")' in places
    assert not (project / "out").exists()


@pytest.mark.parametrize("name", ["run", "check"])
def test_the_verdict_comes_first_and_the_reading_last(tmp_path, name):
    lines = cli(name, copy_of("valve-published", tmp_path)).stdout.splitlines()
    assert lines[0].startswith("Valve controller, as published: Not established.")
    assert next(line for line in lines if "SG2" in line).count("not established") == 1
    assert lines[-1].strip().startswith("A block, B function, C failure mode, D failure rate")


def test_run_names_the_first_places_of_a_cause_and_check_all(tmp_path):
    sheet = HEADER + "X,A,1,SG1\n" + "".join(f"X,Mode {n},1,SG1\n" for n in range(30))
    write(tmp_path, {"t.xml": tree(gate("or", "A"), A=1), "f.csv": sheet})
    brief, whole = (cli(name, tmp_path).stdout for name in ("run", "check"))
    assert "and 25 more" in brief and '"fmedatool check" lists them all' in brief
    assert all(f'"Mode {n}"' in whole for n in range(30))


@pytest.mark.parametrize("sample", ["valve", "chip", "emergency-braking"])
def test_our_own_names_stay_out_of_the_terminal_and_the_page(tmp_path, sample):
    printed = cli("run", SAMPLES / sample, "-o", tmp_path).stdout
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    words = re.sub(r"<(script|style|code).*?</\1>|<[^>]*>", " ", page, flags=re.DOTALL)
    ours = r"\bbasis\b|annex-f|\bgap\b|block_rate|latent_\w+|single_point|safe_fraction"
    assert re.findall(ours, printed + words) == []


def test_a_near_miss_fails_and_is_not_rounded_up(tmp_path):
    files = {
        "t.xml": tree(cover("A", "M", 0.899996), A=100, M=0),
        "fmeda.toml": "goals.SG1.spfm = 0.9",
    }
    done = cli("run", write(tmp_path, files))
    assert done.returncode == 1
    assert "89.9996 %" in done.stdout


def test_bad_input_exits_with_two_and_keeps_the_old_outputs(tmp_path):
    project = copy_of("valve", tmp_path)
    fmedatool.run(project).write()
    before = contents(project / "out")
    edit(project / "qualitative.csv", ",8.6,", ",high,")
    done = cli("run", project)
    assert (done.returncode, done.stdout) == (2, "")
    assert 'qualitative.csv D14: failure rate is "high"' in done.stderr
    assert contents(project / "out") == before


@pytest.mark.parametrize("arguments", [["run"], ["run", "nowhere"], ["check", "."], ["rules", "x"]])
def test_bad_usage(tmp_path, arguments):
    done = cli(*arguments, cwd=tmp_path)
    assert (done.returncode, done.stdout) == (2, "")
    assert done.stderr


def test_an_output_held_by_excel(tmp_path, monkeypatch):
    fmedatool.run(SAMPLES / "motor").write(tmp_path)
    before = contents(tmp_path)

    def refuse(*_):
        raise PermissionError(13, "Access is denied")

    monkeypatch.setattr(Path, "replace", refuse)
    with pytest.raises(fmedatool.InputError, match=r"fmeda\.xlsx: .* open in Excel, close it"):
        fmedatool.run(SAMPLES / "valve").write(tmp_path)
    assert contents(tmp_path) == before


def test_an_output_never_replaces_an_input(tmp_path):
    save_sheets(tmp_path / "fmeda.xlsx", {"S": [HEADER.split(","), ["X", "A", 1, "SG1"]]})
    before = contents(write(tmp_path, {"t.xml": tree(gate("or", "A"), A=1)}))
    assert cli("run", tmp_path, "-o", tmp_path).returncode == 2
    assert cli("run", tmp_path / "t.xml", "-o", tmp_path).returncode == 2
    assert contents(tmp_path) == before


def test_an_output_in_the_project_folder_is_not_read_back(tmp_path):
    project = copy_of("valve", tmp_path)
    first = fmedatool.run(project)
    first.write(project)
    assert fmedatool.run(project).to_dict() == first.to_dict()


def test_names_are_printed_as_typed(tmp_path):
    sheet = HEADER + "X,A,1,SG1\nX,[bold]λ\x1b[2J,1,SG1"
    write(tmp_path, {"t.xml": tree(gate("or", "A"), A=1), "f.csv": sheet})
    assert r"[bold]λ\x1b[2J" in cli("check", tmp_path).stdout
    assert r"[bold]\u03bb" in cli("check", tmp_path, env={"PYTHONIOENCODING": "cp1252"}).stdout


def test_a_new_project_runs_and_is_never_overwritten(tmp_path):
    assert cli("init", tmp_path / "new").returncode == 0
    book = openpyxl.load_workbook(tmp_path / "new" / "analysis.xlsx")
    assert not fmedatool.run(tmp_path / "new").findings
    assert book["FMEDA"].data_validations.count >= 2
    book["FMEDA"].append(["CPU", "Compute", "Wrong command", 60, "SG1"])
    book.save(tmp_path / "new" / "analysis.xlsx")
    before = contents(tmp_path / "new")
    assert "[rate-mismatch]" in cli("run", tmp_path / "new").stdout
    assert cli("init", tmp_path / "new").returncode == 2
    assert contents(tmp_path / "new") == before


@pytest.mark.parametrize("sample", sample_names())
def test_init_copies_a_sample(tmp_path, sample):
    assert cli("init", tmp_path, "--sample", sample).returncode == 0
    assert contents(tmp_path) == contents(SAMPLES / sample)


def test_rules_lists_and_explains():
    assert "rate-mismatch" in cli("rules").stdout
    assert "Loss of watchdoge" in cli("rules", "close-match").stdout


def test_the_python_api_gives_frames():
    result = fmedatool.run([str(SAMPLES / "valve-published")])
    assert result.goals_frame.loc[0, "total_fit"] == pytest.approx(90.1)
    assert result.rows_frame["latent_fit"].sum() == pytest.approx(5.8)
    assert (result.findings_frame["severity"] == "error").sum() == 11
    assert "rule" in fmedatool.run(SAMPLES / "motor").findings_frame


def test_an_export_replaces_only_an_earlier_export(tmp_path):
    target = tmp_path / "tree.xml"
    for _ in range(2):
        assert cli("tree", SAMPLES / "motor", "--export", target).returncode == 0
    target.write_text("<opsa-mef/>", encoding="utf-8")
    assert cli("tree", SAMPLES / "motor", "--export", target).returncode == 2
    assert target.read_text(encoding="utf-8") == "<opsa-mef/>"
