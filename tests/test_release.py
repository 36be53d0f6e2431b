"""The self-test, outputs that repeat byte for byte, and the commands in the docs."""

import json
import re
import shlex
import shutil

import pytest

from tests.support import ROOT, SAMPLES, cli, edit

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)


def test_the_selftest_passes_and_reports_its_versions(tmp_path):
    done = cli("selftest", "-o", tmp_path, "--json")
    assert done.returncode == 0, done.stdout
    page = (tmp_path / "selftest.html").read_text(encoding="utf-8")
    assert json.loads(done.stdout)["versions"]["Python"] in page
    assert "0.0491435" in page


def test_the_selftest_fails_when_a_figure_is_wrong(tmp_path):
    for folder in ("fmedatool", "rules", "templates", "sample_projects"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    edit(
        tmp_path / "fmedatool" / "model" / "metric.py",
        "1 - sums[self.against]",
        "1.0001 - sums[self.against]",
    )
    done = cli("selftest", cwd=tmp_path, env={"PYTHONPATH": str(tmp_path)})
    assert done.returncode == 1
    assert "SPFM: expected 0.9392, obtained 0.9393" in done.stdout
    assert "Do not rely" in (tmp_path / "selftest.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("command", "sample"),
    [
        *(
            ("run", s)
            for s in (
                "valve-published",
                "valve-workbook",
                "chip",
                "brake-by-wire",
                "emergency-braking",
            )
        ),
        ("explore", "emergency-braking"),
        ("optimise", "fuel-oil"),
        ("allocate", "brake-by-wire"),
    ],
)
def test_outputs_are_the_same_in_any_folder_locale_and_hash_seed(tmp_path, command, sample):
    outputs = []
    for name, seed, locale, zone in (
        ("a", "1", "C", "UTC"),
        ("b é", "2", "de_DE.UTF-8", "Asia/Tokyo"),
    ):
        project = shutil.copytree(SAMPLES / sample, tmp_path / name, ignore=lambda *_: ["out"])
        settings = {
            "PYTHONHASHSEED": seed,
            "LC_ALL": locale,
            "TZ": zone,
            "SOURCE_DATE_EPOCH": "1700000000",
        }
        printed = cli(command, project, env=settings).stdout
        files = {p.relative_to(project): p.read_bytes() for p in project.glob("out/**/*.*")}
        assert printed
        outputs.append(files | {"printed": printed})
    assert outputs[0].keys() == outputs[1].keys()
    assert [name for name in outputs[0] if outputs[0][name] != outputs[1][name]] == []


@pytest.mark.parametrize(
    "page", [p for p in PAGES if blocks(p, "(?:sh|python)")], ids=lambda p: p.name
)
def test_the_commands_in_the_docs_work(tmp_path, page, monkeypatch):
    """Installing and testing are left to .ci/run and .ci/packaging."""
    shutil.copytree(SAMPLES, tmp_path / "sample_projects", ignore=lambda *_: ["out"])
    shutil.copy(SAMPLES / "chip" / "chip-fmeda.xlsx", tmp_path / "my-fmeda.xlsx")
    for command in re.findall(
        r"(?:^|&& |-m )fmedatool (.*)", "".join(blocks(page, "sh")), re.MULTILINE
    ):
        done = cli(*shlex.split(command), cwd=tmp_path)
        assert done.returncode in (0, 1), (command, done.stderr)
    monkeypatch.chdir(tmp_path)
    for program in blocks(page, "python"):
        exec(program, {})


def test_the_commands_named_in_running_text_exist():
    text = "".join(page.read_text(encoding="utf-8") for page in PAGES)
    named = {}
    for command, rest in re.findall(r"`fmedatool ([a-z]+)([^`]*)`", text):
        named.setdefault(command, set()).update(re.findall(r"(?<![\w-])--?[a-z][\w-]*", rest))
    assert named.keys() == set(re.findall(r"^  ([a-z]+)  ", cli("--help").stdout, re.MULTILINE))
    for command, flags in named.items():
        assert flags <= set(re.findall(r"--?[a-z][\w-]*", cli(command, "--help").stdout))


def test_the_links_in_the_docs_lead_somewhere():
    for page in PAGES:
        for target, anchor in re.findall(
            r"\]\(([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")
        ):
            path = page.parent / target if target else page
            assert path.exists(), (page.name, target)
            if anchor:
                headings = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.MULTILINE)
                assert anchor in [
                    re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings
                ]
