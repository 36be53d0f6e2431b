"""The columns that name things, where no header does. They change no figure, so nobody is asked."""

from fmedatool.readers.layout.detectors.evidence import Strength
from fmedatool.readers.layout.detectors.parts import (
    changes,
    holds_for,
    named_runs,
    names_claims,
    whole_runs,
)
from fmedatool.readers.layout.policy.draft import Doubt, Draft, Option, ViewDraft, read_as

_NEARLY_ALL = 0.9


def find_block(draft: Draft, view: ViewDraft) -> None:
    if view.having("block") or draft.is_banned("block"):
        return
    content, shares = draft.content, view.first("distribution")
    texts = [c for c in _free_text(draft, view) if not _follows_coverage(draft, view, c)]
    runs = whole_runs(content, shares) if shares is not None else []
    if any(len(run) > 1 for run in runs):
        starts = [run[0] for run in runs]
        texts = [
            c
            for c in texts
            if holds_for(content, c, runs) and None not in draft.table.column(c, starts[:1])
        ]
    else:
        # A part's name stands in one run of rows, where a mode's or a mechanism's comes again.
        texts = [c for c in texts if changes(content, c) == len(content[c].values)]
        grouped = [c for c in texts if len(named_runs(content, [c])) < len(content.sample)]
        texts = grouped or (
            texts[:1] if view.having("mode") or len(_free_text(draft, view)) > 1 else []
        )
    if texts:
        column = max(texts, key=lambda c: (len(content[c].values), -c))
        view.claim(column, "block", Strength.CONTENT, "it has one name for each run of modes")


def find_mechanisms(draft: Draft, view: ViewDraft) -> None:
    for kind in ("", "latent_"):
        coverage = view.first(f"{kind}coverage")
        if (
            coverage is None
            or view.having(f"{kind}mechanism")
            or draft.is_banned(f"{kind}mechanism")
        ):
            continue
        spare = sorted(view.having("mechanism"))[1:]
        texts = [c for c in _free_text(draft, view) + spare if _names_claims(draft, c, coverage)]
        if texts:
            column = min(texts, key=lambda c: (draft.content[c].filled, abs(c - coverage)))
            reason = "it has a name wherever there is a coverage"
            view.claim(column, f"{kind}mechanism", Strength.CONTENT, reason)


def find_mode(draft: Draft, view: ViewDraft) -> None:
    content, table = draft.content, draft.table
    if draft.is_banned("mode"):
        return
    worded = view.having("mode")
    if (
        any(not content[c].dashes and content[c].filled for c in worded)
        or table.is_named_after_mode
    ):
        return
    described = [c for c, own in view.columns.items() if own.concepts & {"description", "name"}]
    texts = [
        c for c in described if not view.meaning(c) and content[c].is_text and not view.is_set(c)
    ]
    texts += [c for c in _free_text(draft, view) if c not in texts and not worded]
    fullest = max((content[c].filled for c in texts), default=0)
    texts = [c for c in texts if content[c].filled >= _NEARLY_ALL * fullest]
    if texts and not view.is_quantitative and not worded:
        # Beside trees it is the names that are compared, so here they do matter.
        options = [Option(draft.called(c), read_as({c: "mode"})) for c in texts]
        options.append(Option("None: leave this sheet out", {"skip": True}))
        raise Doubt(
            "Which column names the failure modes?", draft.at(texts[0]), options, cautious=0
        )
    if texts:
        runs = named_runs(content, view.having("block"))
        column = min(
            texts,
            key=lambda c: (c not in described, -_told_apart(draft, c, runs), _is_code(draft, c), c),
        )
        view.claim(column, "mode", Strength.POSITION, "it tells the rows of a component apart")


def _told_apart(draft: Draft, column: int, runs: list[list[int]]) -> int:
    return sum(len(set(draft.table.column(column, run)) - {None}) for run in runs)


def _is_code(draft: Draft, column: int) -> bool:
    return all(str(value)[-1].isdigit() for value in draft.content[column].values)


def _free_text(draft: Draft, view: ViewDraft) -> list[int]:
    content = draft.content
    return [
        column
        for column in view.unclaimed()
        if content[column].filled
        and not content[column].is_numeric
        and not content.holds_flags(column)
    ]


def _follows_coverage(draft: Draft, view: ViewDraft, column: int) -> bool:
    is_sparse = draft.content[column].blanks + draft.content[column].dashes > 0
    shares = view.having("coverage", "latent_coverage")
    return is_sparse and any(_names_claims(draft, column, c) for c in shares)


def _names_claims(draft: Draft, column: int, coverage: int) -> bool:
    """Where every row has a coverage, only its place tells."""
    content = draft.content
    if all(content.numbers(coverage)):
        return column == coverage - 1 and not content[column].blanks + content[column].dashes
    return names_claims(content, column, coverage)
