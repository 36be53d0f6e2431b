"""Apply a project's waivers, and report those that no longer apply. No figure changes here."""

from fmedatool.model.findings import Findings
from fmedatool.model.rule import Rule
from fmedatool.model.settings import Settings

STALE_WAIVER = Rule(
    "stale-waiver",
    summary="A waiver applies to no finding.",
    why="The finding is gone, or the values that it was about have changed, so that it needs a "
    'new review. Choose "remove waiver" on the Coherence sheet, or delete the entry.',
    file="fmeda.toml",
    bad="[[waivers]]\n"
    'rule = "rate-mismatch"\n'
    'subject = "Wrong command"\n'
    'key = "k0123456789ab"\n'
    'reason = "The sheet\'s rate is being updated."',
    good="",
)


def apply_waivers(settings: Settings, findings: Findings) -> None:
    if not settings.waivers:
        return
    findings.waive({waiver.key: waiver.reason for waiver in settings.waivers})
    keys = {key for finding in findings for key in finding.keys}
    still_open = {(f.rule, f.goal, f.subject) for f in findings if f.waiver is None}
    for waiver in settings.waivers:
        has_lapsed = (waiver.rule, waiver.goal, waiver.subject) in still_open
        if waiver.key in keys or (settings.may_be_for_others(waiver.source) and not has_lapsed):
            continue
        state = (
            "has lapsed, because the values that it was about have changed. Review the finding "
            "again"
            if has_lapsed
            else "no longer applies, because the finding is gone. Remove it"
        )
        findings.add(
            STALE_WAIVER,
            waiver.source,
            f'The waiver of {waiver.rule} on "{waiver.subject}" {state}. Its reason was: '
            f"{waiver.reason}",
            subject=waiver.subject,
            goal=waiver.goal,
            facts=(waiver.rule, waiver.goal, waiver.subject, waiver.key),
        )
