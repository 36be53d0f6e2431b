import json
import os
import subprocess
import sys
import time

import pytest

from fmedatool.workflow.watch.inbox import find_projects
from tests.support import HEADER, ROOT, cli, copy_of, gate, tree, workbook, write

COLUMNS = ["Failure mode", "FIT", "Violates SG1", "Coverage"]


def book(fit):
    return workbook({"FMEDA": [COLUMNS, ["Stuck", fit, "yes", "90%"], ["Drift", 1, "no"]]})


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline, "the watcher did not get there"
        time.sleep(0.05)


def text_of(path):
    try:
        return path.read_text(encoding="utf-8")
    except OSError:
        return ""


def total_fit(folder):
    text = text_of(folder / "results.json")
    return text and json.loads(text)["goals"][0]["total_fit"]


@pytest.fixture
def start(tmp_path):
    processes = []

    def started(inbox):
        command = [sys.executable, "-m", "fmedatool", "watch", inbox]
        with (tmp_path / "log").open("ab") as log:
            environment = os.environ | {"PYTHONPATH": str(ROOT)}
            processes.append(subprocess.Popen(command, stdout=log, stderr=log, env=environment))
        return processes[-1]

    yield started
    for process in processes:
        process.kill()
        process.wait()
    assert "Traceback" not in (tmp_path / "log").read_text(encoding="utf-8", errors="replace")


def test_a_watcher_follows_files_as_they_really_arrive(tmp_path, start):
    inbox = write(tmp_path / "inbox", {})
    reports, index = inbox / "reports", inbox / "reports" / "index.html"
    watcher = start(inbox)
    wait_for(index.exists)

    write(inbox, {"steady.xlsx": book(5), "~$steady.xlsx": b"lock"})
    wait_for(lambda: total_fit(reports / "steady") == 6)
    steady = (reports / "steady" / "report.html").stat().st_mtime_ns

    data, ecu = book(10), reports / "ecu"
    with (inbox / "ecu.xlsx").open("wb", buffering=0) as slow:
        for offset in range(0, len(data), 700):
            slow.write(data[offset : offset + 700])
            time.sleep(0.2)
    wait_for(lambda: total_fit(ecu) == 11)

    write(inbox, {"4F2A10B0": book(20)})  # as Excel saves
    (inbox / "ecu.xlsx").rename(inbox / "91C3E7D2.tmp")
    (inbox / "4F2A10B0").rename(inbox / "ecu.xlsx")
    (inbox / "91C3E7D2.tmp").unlink()
    wait_for(lambda: total_fit(ecu) == 21 and 'id="changes"' in text_of(ecu / "report.html"))

    write(inbox, {"ecu.xlsx": data[:900]})
    wait_for(lambda: "ecu.xlsx" in text_of(index) and "SPFM" not in text_of(ecu / "report.html"))
    assert not (ecu / "results.json").exists()
    assert not (ecu / "fmeda.xlsx").exists()

    write(inbox, {"ecu.xlsx": book(30)})
    wait_for(lambda: total_fit(ecu) == 31)

    watcher.kill()
    watcher.wait()
    last = book(40)
    write(inbox, {"ecu.xlsx": last})
    start(inbox)
    wait_for(lambda: total_fit(ecu) == 41)
    assert (reports / "steady" / "report.html").stat().st_mtime_ns == steady
    assert (inbox / "ecu.xlsx").read_bytes() == last

    (inbox / "ecu.xlsx").rename(inbox / "brake.xlsx")
    wait_for(lambda: total_fit(reports / "brake") == 41 and not total_fit(ecu))
    assert {path.name for path in reports.iterdir() if path.is_dir()} == {"steady", "ecu", "brake"}


def test_one_pass_exits_with_the_worst_status_and_does_the_rest(tmp_path):
    copy_of("valve", tmp_path)
    assert cli("watch", tmp_path, "--once").returncode == 0
    copy_of("valve-published", tmp_path)
    assert cli("watch", tmp_path, "--once").returncode == 1
    write(tmp_path / "a broken one", {"tree.xml": "<opsa-mef>\n<define"})
    copy_of("motor", tmp_path)
    assert cli("watch", tmp_path, "--once").returncode == 2
    assert "tree.xml line 2" in text_of(tmp_path / "reports" / "index.html")
    assert total_fit(tmp_path / "reports" / "motor")


def test_loose_files_go_together_by_their_stem(tmp_path):
    xml = tree(gate("or", "a"), a=1)
    files = {"a.csv": HEADER, "a.xml": xml, "b.csv": HEADER, "common.xml": xml}
    files |= {"a.toml": "[project]", "b.tsv": HEADER, "c.xml": xml, "c.toml": "[project]"}
    projects = find_projects(write(tmp_path, files | {"fmeda.toml": ""}), tmp_path / "reports")
    assert {name: sorted(path.name for path in own.files) for name, own in projects.items()} == {
        "a": ["a.csv", "a.toml", "a.xml"],
        "b": ["b.csv", "common.xml", "fmeda.toml"],
        "b.tsv": ["b.tsv", "common.xml", "fmeda.toml"],
        "c": ["c.toml", "c.xml"],
    }
