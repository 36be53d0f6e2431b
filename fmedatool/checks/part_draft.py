"""What keeps a drafted FMEDA from being met: gaps in its library, and rows that are still open."""

import re
from collections.abc import Collection

from fmedatool.analysis.draft_figures import BASIS_OF_HOURS, DraftFigures, constants_of, open_cell
from fmedatool.model import draft as d
from fmedatool.model.draft import Line, PartDraft, Tab
from fmedatool.model.findings import Findings
from fmedatool.model.library import PER_CALENDAR_HOUR, PER_OPERATING_HOUR
from fmedatool.model.names import counted, listed
from fmedatool.model.problems import Problems
from fmedatool.model.rule import Rule
from fmedatool.model.source import Source

UNASSESSED_ROW = Rule(
    "unassessed-row",
    summary="A row of a drafted FMEDA is not assessed, or its part changed since it was.",
    why="Nobody has judged it as it is now, so no goal is met, however small its rate.",
    file="board.xlsx",
    bad="R1;Open;2;TBD;TBD;TBD;;Resistor",
    good="R1;Open;2;yes;no;no;;Resistor",
)
_SWITCHED_OFF = re.compile(
    r"(?i)\b(?:(?<!take-)(?<!take )off(?![ -]road)|unpowered|dormant|storage|non-operating)\b"
)
_UPDATE = "Run fmedatool draft BOM --update with this workbook"


def check_gaps(draft: PartDraft, problems: Problems) -> None:
    """Each gap is named once, at the cell to type in, and not at every row that it reaches."""
    figures, library = DraftFigures(draft), draft.tab(d.LIBRARY)
    lacking: dict[Line, dict[str, None]] = {}
    for fmeda in draft.analyses if library.source else ():
        misfits: dict[str, list[Line]] = {}
        for part in d.parts_of(fmeda).values():
            wrong = figures.misfits(part)
            for line in (own for own in part if figures.part_fit(own) is None):
                if (entry := figures.types.get(line.key(d.TYPE))) is None:
                    wrong.append(line)
                else:
                    lacking.setdefault(entry, {})[line.text(d.DESIGNATOR)] = None
            if wrong:
                line = next((o for o in wrong if o.key(d.TYPE) != o.key(d.DRAFTED_TYPE)), wrong[0])
                misfits.setdefault(line.key(d.TYPE), []).append(line)
        for lines in misfits.values():
            _report_misfits(draft, figures, fmeda, lines, problems)
    profile = draft.tab(d.PROFILE)
    for line in (own for own in profile.lines if own.number(d.TIME_SHARE)):
        name = line.text(next(iter(profile.columns)))
        if _SWITCHED_OFF.search(name):
            message = f'"{name}" would count as time in operation. Leave it out, or rename it.'
            problems.add(profile.at(line, d.TIME_SHARE), message)
    for entry, designators in lacking.items():
        _report_rate(draft, figures, entry, list(designators), problems)


def _report_misfits(
    draft: PartDraft, figures: DraftFigures, fmeda: Tab, lines: list[Line], problems: Problems
) -> None:
    name = lines[0].text(d.TYPE)
    modes = [own for same in figures.modes.get(lines[0].key(d.TYPE), {}).values() for own in same]
    total = sum(own.number(d.SHARE) or 0.0 for own in modes)
    if modes and abs(total - 1) > d.SHARE_TOLERANCE:
        message = f'the shares of "{name}" add up to {100 * total:.4g} %; expected 100 %.'
        problems.add(draft.tab(d.MODES).at(modes[0], d.SHARE), message)
        return
    parts = listed([line.text(d.DESIGNATOR) for line in lines])
    problems.add(
        fmeda.at(lines[0], d.TYPE),
        f'the rows of {parts} do not fit the modes that the library has for "{name}", or their '
        f"shares do not add up to 100 %. {_UPDATE}, which gives each part the rows of its type.",
    )


def _report_rate(
    draft: PartDraft, figures: DraftFigures, entry: Line, designators: list[str], problems: Problems
) -> None:
    library, name, rate = draft.tab(d.LIBRARY), entry.text(d.TYPE), entry.number(d.RATE)
    has_constants = any(map(entry.has, d.CONSTANTS))
    if rate is None or rate < 0:
        state = f'is "{entry.text(d.RATE)}"' if entry.has(d.RATE) else "is blank"
        problems.add(
            library.at(entry, d.RATE),
            f'the failure rate of "{name}" {state}. Type it here in FIT, once for '
            f"{counted(len(designators), 'part')} ({listed(designators, 3)}).",
        )
    elif has_constants and constants_of(entry) is None:
        gap = next((own for own in d.CONSTANTS if entry.number(own) is None), d.CONSTANTS[0])
        problems.add(
            library.at(entry, gap),
            f'the temperature constants of "{name}" are incomplete or impossible. Type all five, '
            "with A from 0 to 1, temperatures in °C and 0 for no self-heating, or none of them.",
        )
    elif has_constants and not figures.phases:
        profile = draft.tab(d.PROFILE)
        gaps = [
            profile.at(line, header)
            for line in profile.lines
            for header in (d.AMBIENT, d.TIME_SHARE)
            if line.number(header) is None and (line.has(d.AMBIENT) or line.has(d.TIME_SHARE))
        ]
        first = profile.at(Line({}, profile.header_row + 1), d.TIME_SHARE)
        problems.add(
            gaps[0] if gaps else first,
            "the library has temperature constants, but the mission profile is incomplete. Give "
            "each phase a temperature and a share of the year, together at most 100 %.",
        )
    else:
        message = f'the rate of "{name}" does not reach the FMEDA. {_UPDATE}, to mend its formulas.'
        problems.add(library.at(entry, d.RATE_IN_USE), message)


def check_open_rows(draft: PartDraft, by_trees: Collection[Source], findings: Findings) -> None:
    """`by_trees` has the modes that a tree judges, so that they need no flags."""
    for fmeda in draft.analyses:
        modes = [line for line in fmeda.lines if d.is_mode(line)]
        if lines := [
            line for line in modes if open_cell(line) and fmeda.at(line, d.MODE) not in by_trees
        ]:
            advice = "not assessed", "Pick yes or no in each flag."
            _report_open(fmeda, lines, open_cell(lines[0]) or d.RELATED, *advice, findings)
        if lines := [line for line in modes if line.has(d.TO_CONFIRM)]:
            advice = "judged before the part changed", f'Check each, and clear "{d.TO_CONFIRM}".'
            _report_open(fmeda, lines, d.TO_CONFIRM, *advice, findings)


def check_bom_errors(draft: PartDraft, findings: Findings) -> None:
    """Whoever fills the draft in may never have seen them."""
    notes, (weight, where, text) = draft.tab(d.NOTES), d.KNOWN_BY[d.NOTES]
    for line in (own for own in notes.lines if own.key(weight) == "error"):
        findings.add(
            UNASSESSED_ROW,
            notes.at(line, text),
            f"Parts may be missing, as the BOM had an error at {line.text(where)}: "
            f"{line.text(text)} Then update the draft, or add the parts by hand and delete this "
            "row.",
            subject=line.text(where),
            facts=(line.text(text),),
        )


def _report_open(
    fmeda: Tab, lines: list[Line], header: str, state: str, advice: str, findings: Findings
) -> None:
    names = [f"{line.text(d.DESIGNATOR)}.{line.text(d.MODE)}" for line in lines]
    findings.add(
        UNASSESSED_ROW,
        fmeda.at(lines[0], header),
        f"{counted(len(lines), 'row')} {state}: {listed(names)}. {advice}",
        subject=f"{fmeda.name}: {state}",
        facts=tuple(names),
    )


def bases_in_use(draft: PartDraft) -> dict[str, Line]:
    """The first library line with each basis, of the types that the FMEDA has."""
    used = {line.key(d.TYPE) for fmeda in draft.analyses for line in fmeda.lines} - {""}
    lines = [line for line in draft.tab(d.LIBRARY).lines if line.key(d.TYPE) in used]
    return {line.key(d.BASIS): line for line in reversed(lines)}


def check_stated_bases(draft: PartDraft, problems: Problems) -> None:
    for basis, line in bases_in_use(draft).items():
        if basis not in BASIS_OF_HOURS.values():
            problems.add(
                draft.tab(d.LIBRARY).at(line, d.BASIS),
                f'the basis of "{line.text(d.TYPE)}" is "{line.text(d.BASIS)}"; expected '
                f'"{PER_OPERATING_HOUR}" or "{PER_CALENDAR_HOUR}".',
            )
