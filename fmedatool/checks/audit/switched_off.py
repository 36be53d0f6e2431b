"""Blocks that are switched off both in their list and in the analysis.

`switched_off` has, for each such row, the cell of the list that says so.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

from fmedatool.checks.audit.causes import Causes
from fmedatool.checks.audit.joins import Rows
from fmedatool.checks.audit.mechanism_support import MECHANISM_HARDWARE
from fmedatool.model.mechanism_list import MechanismList
from fmedatool.model.modes import Mechanism, Mode, ModeTable
from fmedatool.model.names import fold, listed
from fmedatool.model.quantity import Quantity
from fmedatool.model.rows import Row
from fmedatool.model.source import Source


def check_hardware(
    causes: Causes,
    analyses: Sequence[Rows],
    switched_off: Mapping[Source, Source],
    mechanisms: Sequence[Mechanism],
) -> None:
    """A block that is switched off may be what a mechanism is made of, by its name."""
    judged = causes.audit.rows
    if not switched_off:
        return
    known = MechanismList(mechanisms)
    credited = {
        name: own
        for names in {
            row.mechanisms for row in judged.values() if row.safety_related and row.coverage
        }
        for rows in known.look_up(names).values()
        for own in rows
        for name in re.findall(r"[^\W_]{3,}", fold(" ".join(own.names)))
    }
    found: dict[Source, tuple[Mode, Mechanism]] = {}
    for mode in (m for rows in analyses for m in rows.modes if m.source in switched_off):
        words = re.findall(r"[^\W_]{3,}", fold(mode.block))
        is_guard = not judged[mode].mechanisms and judged[mode].latent_mechanisms
        if is_guard and (mechanism := next((credited[w] for w in words if w in credited), None)):
            found.setdefault(switched_off[mode.source], (mode, mechanism))
    for switch, (mode, mechanism) in found.items():
        causes.report(
            MECHANISM_HARDWARE.case("not-counted"),
            [switch],
            f'This switches "{mode.block}" off, but {mechanism.name} is still credited.',
            "If that is its hardware, switch it on again.",
            subject=mechanism.name,
            facts=(mode.block,),
        )


def confirm_left_out(
    causes: Causes, analyses: Sequence[Rows], switched_off: Mapping[Source, Source]
) -> None:
    """The reader warns of rows that a flag leaves out.

    If a list agrees, a note is enough. If not, it is an error where the verdict hangs on them.
    """
    for rows in analyses:
        by_table: dict[ModeTable, list[Mode]] = {}
        for mode in (mode for modes in rows.region.modes.values() for mode in modes):
            if mode.judgement and not mode.judgement.related:
                by_table.setdefault(mode.table, []).append(mode)
        # Goals that share the column of flags share its finding.
        by_column: dict[int | None, list[Mode]] = {}
        for table, modes in by_table.items():
            by_column.setdefault(table.columns.get("related"), []).extend(modes)
        for modes in by_column.values():
            _weigh(causes, sorted(modes, key=lambda own: own.source.sort_key()), switched_off)


def _weigh(
    causes: Causes, unrelated: Sequence[Mode], switched_off: Mapping[Source, Source]
) -> None:
    judged, findings = causes.audit.rows, causes.audit.findings
    left_out = [m for m in unrelated if m.judgement and m.judgement.is_left_out]
    # Who names mechanisms for a block may well have meant to use it.
    doubted = [
        mode
        for mode in left_out
        if mode.source not in switched_off or judged[mode].coverage or judged[mode].latent_coverage
    ]
    firsts = {mode.table: mode.source_of("related") for mode in reversed(left_out)}
    at_flag = [own for cell in dict.fromkeys(firsts.values()) for own in causes.findings_at(cell)]
    for finding in (own for own in at_flag if own.rule == "left-out"):
        if not doubted:
            findings.restate(finding, case="confirmed")
            continue
        deciding = _deciding(causes, doubted, unrelated)
        first = next((own for own in doubted if own in deciding), doubted[0])
        inputs = causes.chain.inputs_of(first.source_of("related"))
        switch = next((own for own in inputs if own.sheet != finding.sheet), None)
        names = listed(list(dict.fromkeys(f'"{own.block or own.name}"' for own in deciding)))
        findings.restate(
            finding,
            source=switched_off.get(first.source, switch),
            case="decisive" * bool(deciding),
            message=finding.message + causes.what_if.sentence(deciding, f"With {names}"),
        )


def _deciding(
    causes: Causes, doubted: Sequence[Mode], unrelated: Sequence[Mode]
) -> dict[Mode, Row]:
    """The rows of one part, or else of all, if a goal is missed once they count."""
    parts: dict[tuple[str, str], dict[Mode, Row]] = {(m.owner, m.block): {} for m in doubted}
    for mode in (own for own in unrelated if (own.owner, own.block) in parts):
        assert mode.judgement is not None
        share, is_multi_point = mode.judgement.overruled
        parts[mode.owner, mode.block][mode] = replace(
            causes.audit.rows[mode],
            safety_related=True,
            violates=bool(share),
            violating_share=Quantity(share),
            multi_point=is_multi_point,
        )
    together = {mode: row for own in parts.values() for mode, row in own.items()}
    return next(
        (own for own in (*parts.values(), together) if causes.what_if.newly_missed(own)), {}
    )
