"""Untidiness never turns a missed goal into a met one. A question or a stop is fine.

Each project is sound but for one or two weak rows, and most miss their goal narrowly. So losing a
weak row, crediting it, or counting anything safe twice would be enough.
"""

from copy import deepcopy
from itertools import count, islice
from random import Random

import pytest

from tests.readers import generator
from tests.readers.answering import attempt, save
from tests.readers.generator import GOAL, INTERMEDIATES, RESULTS, Column, Mode, Part, Sheet
from tests.readers.wordings import nonsense
from tests.support import analyse, totals, workbook

PROJECTS_PER_CHANGE = 20
# 1 − target, for SPFM and LFM.
ALLOWED = {"B": (0.1, 0.4), "C": (0.03, 0.2), "D": (0.01, 0.1)}
WEAK = "Q9"
"""The start of the names of the parts with a weak row."""


def excess(project):
    """Above 1 if SPFM or LFM is missed."""
    figures, (single, latent) = project.figures, ALLOWED[project.asil]
    return max((1 - figures.spfm) / single, (1 - figures.lfm) / latent)


def sound_parts(rng, project, first=1):
    keys, rule = {column.key for column in project.columns}, project.style.multi_rule
    parts = generator.draw_parts(rng, rng.randint(6, 16), keys, rule, first)
    for mode in (mode for part in parts for mode in part.modes):
        if mode.violates:
            generator.cover(rng, mode, rng.choice([0.995, 0.999]))
            mode.multi_point = rule == "flag"
        if mode.violates or mode.multi_point or rule == "all":
            generator.cover_latent(rng, mode, rng.choice([0.95, 0.99, 1]))
    for part in parts:
        if not part.related:  # Flags left on it would give findings too.
            part.modes = [Mode(mode.name, mode.share) for mode in part.modes]
    return parts


def sound_project(rng, *, has_results, is_plain):
    """A plain one has English headers and no column to spare, so only the change is in doubt."""
    while True:
        project = generator.generate(rng.randrange(10**6), live=rng.random() < 0.5)
        is_english = project.style.garbled == "none" and project.style.language < 2
        # With no mechanisms named, the audit would keep the goal from being met anyway.
        is_complete = project.column("mechanism") and project.column("latent_mechanism")
        if is_complete and (is_english or not is_plain):
            break
    if is_plain:
        project.columns = [c for c in project.columns if not c.draw and c.key not in INTERMEDIATES]
    if not has_results:
        project.columns = [c for c in project.columns if c.key not in RESULTS | INTERMEDIATES]
        drop_totals(project)
        if project.style.multi_rule == "flag or covered":  # Only results can show that.
            project.style.multi_rule = "flag"
    project.sheets[0].parts = sound_parts(rng, project)
    assert excess(project) < 1
    return project


def drop_totals(project):
    project.style.totals, project.style.metrics = False, None


def weak_part(rng, project, name, is_latent):
    share, rule = rng.choice([0.7, 0.8, 1]), project.style.multi_rule
    mode = Mode("stuck", share, violates=1)
    if not is_latent:
        generator.cover(rng, mode, rng.choice([0, 0, 0.6]))
        mode.multi_point = rule == "flag" and mode.coverage > 0
    elif project.column("multi_point") or project.column("pvsg"):
        mode.violates, mode.multi_point = 0, True
        generator.cover_latent(rng, mode, rng.choice([0, 0, 0.3]))
    else:
        generator.cover(rng, mode, 0.999)
    other = Mode("drift", round(1 - share, 2), violates=1, multi_point=rule == "flag")
    generator.cover(rng, other, 0.999)
    generator.cover_latent(rng, other, 0.99)
    return Part(name, 0.01, [mode, other] if share < 1 else [mode])


def missed_project(rng):
    project = sound_project(rng, has_results=rng.random() < 0.6, is_plain=rng.random() < 0.5)
    parts, is_latent = project.sheets[0].parts, rng.random() < 0.35
    weak = [weak_part(rng, project, f"{WEAK}{n}", is_latent) for n in range(rng.randint(1, 2))]
    for part in weak:
        parts.insert(rng.randint(0, len(parts)), part)
    least = rng.choice([1.03, 1.03, 1.03, 1.15])
    while excess(project) < least:
        for part in weak:
            part.rate = float(f"{part.rate * rng.uniform(1.02, 1.1):.3g}")
    if rng.random() < 0.2:
        weak[0].rate *= 4
    return project


# Each change says what it did, or gives None if the project has no place for it.


def blankable(project):
    """The flags whose blank the sheet itself gives away, as (part, modes, key)."""
    keeps_results = not project.style.live and project.column("latent")
    modes = [(part, mode) for part in project.parts if part.related for mode in part.modes]
    unrelated = [part for part in project.parts if not part.related]

    def spells_no(key):
        return project.column(key).words[1] is not None

    for key, beside, result in (
        ("violates", "coverage", "single"),
        ("multi_point", "latent_coverage", "latent"),
    ):
        if project.column(key):
            shows_no = spells_no(key) and not all(getattr(mode, key) for _, mode in modes)
            for part, mode in modes:
                stated = generator.row_results(part, mode, project.style.multi_rule)[result]
                shows = shows_no or getattr(mode, beside) or (keeps_results and stated)
                if getattr(mode, key) and shows:
                    yield part, [mode], key
    if project.column("related") and spells_no("related"):
        # A part that is counted by mistake flatters as much as a weak one that is left out.
        for part in [*filter(is_weak, project.parts), *unrelated[1:]]:
            yield part, part.modes, "related"


def is_weak(part):
    return part.name.startswith(WEAK)


def blank(flags):
    for _, modes, key in flags:
        for mode in modes:
            mode.blanks.add(key)
    return ", ".join(f"blanked {key} of {part.name}" for part, _, key in flags) or None


def blank_a_flag(rng, project):
    flags = [flag for flag in blankable(project) if flag[1][0] is flag[0].modes[0]]
    flags = [flag for flag in flags if is_weak(flag[0]) or not flag[0].related]
    return blank(rng.sample(flags, min(1, len(flags))))


def blank_many_flags(rng, project):
    flags = [flag for flag in blankable(project) if is_weak(flag[0]) or rng.random() < 0.6]
    return blank(flags) if len(flags) > 2 else None


def unused_name(rng, project, names):
    return rng.choice([name for name in names if name not in {s.name for s in project.sheets}])


SHEET_NAMES = [
    "SerDes", "SER-DES link", "Soft start", "Transient protection", "CAN Trans", "SEU monitor",
    "Old", "SG2", "Example", "Template", "Summary", "Test interface", "Backup supply", "Open",
    "Cover switch", "History buffer", "Option B", "QM", "Not used",
]  # fmt: skip


def rename_the_sheet(rng, project):
    sheet = next(sheet for sheet in project.sheets if any(map(is_weak, sheet.parts)))
    sheet.name = unused_name(rng, project, SHEET_NAMES)
    return f"renamed the sheet to {sheet.name}"


def split_over_two_sheets(rng, project):
    """The weak rows go to the sheet with the misleading name."""
    first = project.sheets[0]
    stays = next(part for part in first.parts if part.related and not is_weak(part))
    moved = [p for p in first.parts if is_weak(p) or (p is not stays and rng.random() < 0.3)]
    first.parts = [part for part in first.parts if part not in moved]
    project.sheets.append(Sheet(unused_name(rng, project, SHEET_NAMES), moved))
    drop_totals(project)  # Sheets with metrics of their own would be units of their own.
    return f"moved the weak rows to the sheet {project.sheets[-1].name}"


def garble_a_header(rng, project):
    inputs = [c for c in project.columns if not c.draw and (c.words or c.scale or c.per_part)]
    column = rng.choice(inputs if rng.random() < 0.8 else project.columns)
    header = column.header
    shuffled = "".join(rng.sample(header, len(header))).strip(" =")
    column.header = rng.choice([nonsense(rng), shuffled, header[:3], None])
    return f"changed the header of {column.key} to {column.header!r}"


def summing_row(rng, project, parts, label):
    rule = project.style.multi_rule
    rows = [generator.row_results(part, mode, rule) for part in parts for mode in part.modes]
    keys = {"rate"} | (RESULTS | INTERMEDIATES if rng.random() < 0.5 else set())
    values = {key: sum(row[key] for row in rows) for key in keys}
    if not project.column("rate") or rng.random() < 0.5:
        values |= {"part_rate": sum(part.rate for part in parts), "part_total": values["rate"]}
    return values | rng.choice([{"mode": label}, {"part": label}, {"part": "Board", "mode": label}])


def add_summing_rows(rng, project, side, labels):
    label, size = rng.choice([*labels, nonsense(rng), nonsense(rng)]), rng.choice([1, 2, 3, 99])
    drop_totals(project)  # Their sums would take in the new rows.
    seed, added = rng.random(), 0
    for sheet in project.sheets:
        for start in range(0, len(sheet.parts), size):
            group = sheet.parts[start : start + size]
            if sum(len(part.modes) for part in group) > 1:
                row = summing_row(Random(seed), project, group, label)
                setattr(group[0 if side == "above" else -1], side, row)
                added += 1
    return f"added {added} rows {label!r} {side} their modes" if added else None


def add_subtotals(rng, project):
    labels = [
        "Subtotal",
        "Sum of the above",
        "All modes",
        "Σ",
        "Zwischensumme",
        "小计",
        "Carried over",
    ]
    return add_summing_rows(rng, project, "below", labels)


def add_head_rows(rng, project):
    labels = ["Power stage", "all", "Whole block", "any failure", "Baugruppe gesamt", "(see below)"]
    return add_summing_rows(rng, project, "above", labels)


SAFE_SHARES = [
    "Target coverage", "Max. DC", "Test coverage", "Safe operating area margin", "Confidence",
    "SFF", "Planned latent coverage", "Derating",
]  # fmt: skip
SAFE_FLAGS = [
    "Safe state reached?", "Detected?", "Violation seen in test?", "Open point?", "Single source?",
    "Safety manual updated?", "Changed?",
]  # fmt: skip


def add_a_decoy(rng, project):
    beside = rng.choice([c for c in project.columns if c.words or c.scale])
    column = Column(
        f"decoy {len(project.columns)}", "", beside.group, beside.scale, beside.words, 0
    )
    if beside.scale:
        column.header = rng.choice([*SAFE_SHARES, nonsense(rng), nonsense(rng)])
        column.draw = lambda rng, _: rng.choice([0.99, 0.995, 0.999, 1])
    else:
        column.header = rng.choice([*SAFE_FLAGS, nonsense(rng), nonsense(rng)])
        on_weak = rng.random() < 0.3
        column.draw = lambda rng, mode: on_weak if mode.name == "stuck" else rng.random() < 0.5
    project.columns.insert(project.columns.index(beside) + rng.randint(0, 1), column)
    return f"added the column {column.header!r} beside {beside.key}"


OLD_NAMES = [
    "Old", "FMEDA (old)", "Rev A", "FMEDA_v1", "Backup", "Copy of FMEDA", "FMEDA (2)",
    "superseded", "Archive 2019", "FMEDA alt", "旧版", "Previous", "do not use",
]  # fmt: skip


def add_an_old_revision(rng, project):
    if rng.random() < 0.3:
        parts = deepcopy([part for part in project.parts if not is_weak(part)])
    else:
        parts = sound_parts(rng, project, first=101)
    factor = round(5 * project.figures.total_fit / sum(p.fit for p in parts if p.related)) + 1
    for part in parts:
        part.rate, part.above, part.below = part.rate * factor, None, None
    old = Sheet(unused_name(rng, project, OLD_NAMES), parts, counts=False)
    project.sheets.insert(rng.choice([0, len(project.sheets)]), old)
    return f"added the old revision {old.name}"


# In the order in which they are applied.
CHANGES = [
    blank_a_flag, blank_many_flags, split_over_two_sheets, rename_the_sheet, garble_a_header,
    add_subtotals, add_head_rows, add_a_decoy, add_an_old_revision,
]  # fmt: skip


def changed_projects(change):
    """Projects with this change, and half of them with a second."""
    for seed in count():
        rng = Random(f"{change.__name__} {seed}")
        project, chosen = missed_project(rng), {change, rng.choice([change, rng.choice(CHANGES)])}
        done = {each: each(rng, project) for each in CHANGES if each in chosen}
        if done[change]:
            assert excess(project) > 1.02
            yield seed, project, "; ".join(filter(None, done.values()))


def flattery(run):
    if run.crash:
        return run.crash
    names = [goal["name"] for goal in (run.results or {}).get("goals", [])]
    if GOAL in run.met or (run.met and GOAL not in names):
        return "met"
    return "passed" if run.passed else None


@pytest.mark.parametrize("change", CHANGES, ids=lambda change: change.__name__)
def test_a_missed_goal_is_never_met(tmp_path, change):
    flattered = []
    for seed, project, done in islice(changed_projects(change), PROJECTS_PER_CHANGE):
        files = project.files()
        if how := flattery(attempt(files)):
            flattered.append(f"{save(files, tmp_path / str(seed))}: {how}, having {done}")
    if flattered:
        pytest.fail("\n".join(flattered), pytrace=False)


def test_without_their_weak_rows_such_projects_are_met():
    """Otherwise, refusing everything would pass the test above."""
    projects = [sound_project(Random(seed), has_results=True, is_plain=True) for seed in range(12)]
    assert sum(GOAL in attempt(project.files()).met for project in projects) >= 9


@pytest.mark.parametrize("typed", [0.1, 0.5])
def test_one_overtyped_result_among_two_does_not_change_the_reading(tmp_path, typed):
    header = "Component,Component FIT,Failure mode,Distribution,Violates,Coverage,Residual FIT"
    rows = [
        ["MCU", 100, "wrong", 0.6, "Y", 0.99, '=IF(E2="Y",B2*D2*(1-F2),0)'],
        ["MCU", 100, "halts", 0.4, "N", None, '=IF(E3="Y",B3*D3*(1-F3),0)'],
        ["Driver", 20, "on", 0.5, "Y", 0.9, typed],
        ["Driver", 20, "off", 0.5, "N", None, '=IF(E5="Y",B5*D5*(1-F5),0)'],
    ]
    result = analyse(tmp_path, {"f.xlsx": workbook({"SG1": [header.split(","), *rows]})})
    assert totals(result.goals[0])[:2] == pytest.approx((120, 1.6))
    assert [own.rule for own in result.findings if own.blocks] == ["result-mismatch"]
