"""Decisions go into the settings, come out again, and lose each other to nothing."""

import tomllib
from concurrent.futures import ThreadPoolExecutor

import pytest

import fmedatool
from fmedatool.writers.settings_entries import entries_in, without
from tests.app.client import ROWS, Client, fmeda
from tests.support import gate, tree, write

MINE = '# My own note\n[project]\nname = "Mine"  # as agreed\n'


def test_each_decision_is_undone_to_the_letter(client, server):
    client.drop({"undone.xlsx": fmeda(), "fmeda.toml": MINE})
    client.post("undone/answer", **client.form("undone", "question"), answer=0)
    client.post("undone/waive", **client.form("undone", "error"), reason="Old cover")
    for level in "BD":
        client.post("undone/level", goal="SG1", level=level)
    client.post("undone/undo", key=client.decisions("undone")["SG1 has ASIL D"])
    assert fmedatool.run(server.inbox.folder / "undone").goals[0].asil == "B"
    decisions = client.decisions("undone")
    assert len(decisions) == 3
    for key in decisions.values():
        assert client.post("undone/undo", key=key)[0] == 200
    assert (server.inbox.folder / "undone/fmeda.toml").read_text("utf-8") == MINE
    assert client.post("undone/undo", key=key)[0] == 409


def test_two_tabs_and_a_hand_edit_lose_nothing(client, server):
    client.drop({"tabs.xlsx": fmeda()})
    question, finding = client.form("tabs", "question"), client.form("tabs", "error")
    write(server.inbox.folder / "tabs", {"fmeda.toml": MINE})
    clicks = [
        ("tabs/answer", question | {"answer": 0}),
        ("tabs/waive", finding | {"reason": "Old cover"}),
        ("tabs/level", {"goal": "SG1", "level": "B"}),
    ]
    with ThreadPoolExecutor() as tabs:
        done = list(tabs.map(lambda own: Client(server.address).post(own[0], **own[1]), clicks))
    assert [status for status, _ in done] == [200] * 3
    text = (server.inbox.folder / "tabs/fmeda.toml").read_text("utf-8")
    assert (text.startswith(MINE), tomllib.loads(text).keys()) == (
        True,
        {"project", "sheets", "waivers", "goals"},
    )
    # A tab that is behind must not turn either of them round.
    assert client.post("tabs/answer", **question, answer=1)[0] == 409
    assert client.post("tabs/waive", **finding, reason="Another")[0] == 409
    assert (server.inbox.folder / "tabs/fmeda.toml").read_text("utf-8") == text


def test_settings_that_are_half_typed_are_left_alone(client, server):
    client.drop({"typing.xlsx": fmeda()})
    client.settled("typing")
    write(server.inbox.folder / "typing", {"fmeda.toml": "[goals.SG"})
    status, text = client.post("typing/level", goal="SG1", level="B")
    assert (status, "fmeda.toml line 1" in text) == (400, True)
    assert (server.inbox.folder / "typing/fmeda.toml").read_text("utf-8") == "[goals.SG"


def test_a_click_on_the_page_of_another_revision_records_nothing(client, server):
    client.drop({"revised.xlsx": fmeda()})
    question = client.form("revised", "question")
    client.drop({"revised.xlsx": fmeda(ROWS[::-1])}, "revised")
    assert client.post("revised/answer", **question, answer=0)[0] == 409
    assert not (server.inbox.folder / "revised/fmeda.toml").exists()


def test_a_question_cannot_be_waived_and_a_waiver_needs_a_reason(client):
    client.drop({"reasons.xlsx": fmeda()})
    assert client.post("reasons/waive", **client.form("reasons", "question"), reason="x")[0] == 400
    assert client.post("reasons/waive", **client.form("reasons", "error"), reason=" ")[0] == 400


def test_a_match_is_accepted(client, server):
    table = "Block,Failure mode,FIT,Undesired event\nDriver,Output stuk high,2,SG1\n"
    client.drop(
        {
            "matched.csv": table,
            "tree.xml": tree(gate("or", "Output stuck high"), **{"Output stuck high": 2}),
        }
    )
    client.settled("matched")
    finding = next(
        f
        for f in fmedatool.run(server.inbox.folder / "matched").findings
        if f.rule == "close-match"
    )
    assert client.post("matched/match", key=finding.key)[0] == 200
    settings = tomllib.loads((server.inbox.folder / "matched/fmeda.toml").read_text("utf-8"))
    assert settings["matches"][finding.row_name] == finding.candidate


def test_a_decision_is_no_revision(client, server):
    client.drop({"compared.xlsx": fmeda()})
    client.settled("compared")
    client.drop({"compared.xlsx": fmeda([*ROWS, ["Z9", 1, "melts", 3, "yes"]])}, "compared")
    client.settled("compared")
    client.post("compared/level", goal="SG1", level="B")
    assert "melts" in client.settled("compared")["parts"]["revision"]


@pytest.mark.parametrize(
    "text",
    [
        '[goals.SG1]\nasil = "B"\nspfm = 0.5\n',
        'goals = { SG1 = { asil = "B", spfm = 0.5 } }\n',
        'goals.SG1.asil = "B"\r\ngoals.SG1.spfm = 0.5\r\n',
    ],
)
def test_a_setting_comes_out_however_it_is_written(text):
    (entry,) = entries_in(text)
    assert tomllib.loads(without(text, list(entry.values))) == {"goals": {"SG1": {"spfm": 0.5}}}


def test_a_new_waiver_takes_the_place_of_the_one_that_lapsed(client, server):
    client.drop({"again.xlsx": fmeda()})
    for stated in (0.998, 0.997):
        client.post("again/waive", **client.form("again", "error"), reason=f"Before {stated}")
        client.drop({"again.xlsx": fmeda(stated=stated)}, "again")
    assert all(text.startswith("No longer in force") for text in client.decisions("again"))
    waivers = tomllib.loads((server.inbox.folder / "again/fmeda.toml").read_text("utf-8"))
    assert [own["reason"] for own in waivers["waivers"]] == ["Before 0.997"]
