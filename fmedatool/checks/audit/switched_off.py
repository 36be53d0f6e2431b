"""Blocks that are switched off both in their list and in the analysis.

`switched_off` has, for each such row, the cell of the list that says so.
"""

import re
from collections.abc import Mapping, Sequence

from fmedatool.checks.audit.causes import Causes
from fmedatool.checks.audit.joins import Rows
from fmedatool.checks.audit.mechanism_support import MECHANISM_HARDWARE
from fmedatool.model.mechanism_list import MechanismList
from fmedatool.model.modes import Mechanism, Mode
from fmedatool.model.names import fold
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
    """The reader warns of rows that a flag leaves out. If a list agrees, a note is enough."""
    judged, findings = causes.audit.rows, causes.audit.findings
    for rows in analyses:
        left_out = [m for m in rows.modes if m.judgement and m.judgement.is_left_out]
        # Who names mechanisms for a block may well have meant to use it.
        doubted = [
            mode
            for mode in left_out
            if mode.source not in switched_off
            or judged[mode].coverage
            or judged[mode].latent_coverage
        ]
        at_flag = causes.findings_at(left_out[0].source_of("related")) if left_out else []
        for finding in (own for own in at_flag if own.rule == "left-out"):
            if doubted:
                inputs = causes.chain.inputs_of(doubted[0].source_of("related"))
                switch = next((own for own in inputs if own.sheet != finding.sheet), None)
                findings.restate(finding, source=switched_off.get(doubted[0].source, switch))
            else:
                findings.restate(finding, case="confirmed")
