"""One mistake that was found once for each goal, each mode, or each part of a type."""

from collections.abc import Collection
from dataclasses import replace

from fmedatool.checks.audit.causes import Causes
from fmedatool.checks.audit.look_ups import SHORT_RANGE
from fmedatool.checks.audit.parts import DISTRIBUTION_SUM, DUPLICATE_ROW, MODE_RATE_MISMATCH
from fmedatool.checks.audit.stated_metrics import METRIC_MISMATCH
from fmedatool.checks.audit.totals import TOTAL_MISMATCH
from fmedatool.checks.rates import SUSPICIOUS_RATE
from fmedatool.model.findings import Finding
from fmedatool.model.names import listed
from fmedatool.model.rule import Rule
from fmedatool.model.source import Source

_FEW = 3
_MILDEST = (
    DUPLICATE_ROW.case("harmless"),
    TOTAL_MISMATCH.case("range"),
    METRIC_MISMATCH.case("pmhf-formula"),
    SHORT_RANGE.case("harmless"),
)


def trace_to_columns(causes: Causes) -> None:
    """One formula that is wrong all down its column is one mistake."""
    groups: dict[object, list[Finding]] = {}
    for finding in (own for own in causes.audit.findings if own.rule == MODE_RATE_MISMATCH.name):
        if finding in causes.findings_at(finding.source) and causes.chain.shape(finding.source):
            groups.setdefault(replace(finding.source, row=None), []).append(finding)
    for found in (own for own in groups.values() if len(own) > _FEW):
        cells = [own.source for own in found]
        modes = causes.chain.modes_using(cells)
        causes.report(
            MODE_RATE_MISMATCH,
            cells,
            f"In {len(found)} rows of this column, the mode's FIT is not its component's times "
            "its share. The first has "
            f"{causes.chain.formula_text(cells[0])}.",
            "The modes' own FIT counts. Correct the formula.",
            subject=found[0].subject,
            facts=(*found[0].facts, len(found)),
            rows={m: replace(causes.audit.rows[m], rate=m.shared_rate or m.rate) for m in modes},
            consequences=found,
        )


def trace_to_libraries(causes: Causes) -> None:
    """What is found on every part of a type starts in the library."""
    chain = causes.chain
    groups: dict[tuple[Rule, Source], list[Finding]] = {}
    for rule in (SUSPICIOUS_RATE, DISTRIBUTION_SUM):
        alike = [
            f
            for f in causes.audit.findings
            if f.rule == rule.name and f in causes.findings_at(f.source)
        ]
        for finding in alike:
            origin = chain.origin(finding.source)
            if origin == finding.source and rule is SUSPICIOUS_RATE:
                afar = [own for own in chain.inputs_of(origin) if own.sheet != origin.sheet]
                origin = afar[0] if len(afar) == 1 and len(alike) > _FEW else origin
            if origin.sheet != finding.source.sheet:
                groups.setdefault((rule, origin), []).append(finding)
    for (rule, origin), found in groups.items():
        cells = [origin]
        for mode in chain.modes_using([found[0].source])[: rule is DISTRIBUTION_SUM]:
            rows = sorted(chain.rows_of_part(mode), key=Source.sort_key)
            cells = [chain.origin(replace(row, column=found[0].source.column)) for row in rows]
        if any(own.sheet != origin.sheet for own in cells):
            continue
        causes.report(
            rule.case("not-related")
            if rule is DISTRIBUTION_SUM and found[0].severity != "error"
            else rule,
            cells,
            found[0].message,
            f"The values come from {listed([own.cell for own in cells], 8)} here.",
            subject=found[0].subject,
            facts=(*found[0].facts, len(found)),
            consequences=found,
        )


def merge_repeats(causes: Causes, files_in_question: Collection[str]) -> None:
    findings, short_sums = causes.audit.findings, causes.audit.short_sums
    groups: dict[tuple[object, ...], list[Finding]] = {}
    for own in findings.worst_first():
        is_of_a_sum = own.rule in (TOTAL_MISMATCH.name, METRIC_MISMATCH.name, SHORT_RANGE.name)
        if own.rule == DUPLICATE_ROW.name:
            key: tuple[object, ...] = (own.rule, own.sheet, own.facts[0] or own.source.row)
        elif is_of_a_sum and short_sums.get(own.source):
            key = ("rows left out", short_sums[own.source])
        elif is_of_a_sum and own.file in files_in_question and own.rule != SHORT_RANGE.name:
            key = ("the reading that is assumed",)
        elif own.rule == TOTAL_MISMATCH.name:
            key = (own.rule, own.source)
        else:
            continue
        groups.setdefault((own.file, *key), []).append(own)
    # Each in its mildest case, since it weighs as much as what it stands for.
    mildest = {own.name: own for own in _MILDEST}
    for first, *others in (own for own in groups.values() if own[1:]):
        places = dict.fromkeys(own.source for own in others if own.source != first.source)
        cells = [f"{own.sheet}!" * (own.sheet != first.sheet) + f"{own.cell}" for own in places]
        findings.add(
            mildest[first.rule],
            first.source,
            first.message + f" The same in {listed(cells)}." * bool(cells),
            subject=first.subject,
            goal=first.goal if all(own.goal == first.goal for own in others) else None,
            facts=(*first.facts, len(others)),
            consequences=[first, *others],
        )
