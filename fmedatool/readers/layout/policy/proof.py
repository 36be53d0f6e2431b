"""Let the sheet's own results say which column is which."""

from fmedatool.model.source import column_letters
from fmedatool.readers.layout.detectors.arithmetic import Recomputation, Roles
from fmedatool.readers.layout.detectors.evidence import Strength
from fmedatool.readers.layout.detectors.gates import violation_truth
from fmedatool.readers.layout.meanings import DIRECT_RESULTS, JUDGED_SHARES, RATES, in_words
from fmedatool.readers.layout.policy.draft import Doubt, Draft, Option, ViewDraft, read_as
from fmedatool.readers.layout.policy.rates import claim_rate_product
from fmedatool.readers.layout.policy.scoring import MARGIN, Scoring
from fmedatool.readers.layout.policy.second_result import with_second_direct_result
from fmedatool.readers.layout.policy.views import TRANSIENT
from fmedatool.readers.settings.sheet_settings import NOTHING

# In the order in which a column that a reading lacks is tried beside it.
_IN_THE_ARITHMETIC = (
    *("block_rate", "distribution", "rate", "quantity", "factor"),
    *JUDGED_SHARES,
    *DIRECT_RESULTS,
    "latent",
)
_EITHER_FRACTION = {"safe_fraction", "dangerous_fraction"}
_MOST_RIVALS = 4
_ROWS_OF_AN_ANALYSIS = 3


def weigh_results(draft: Draft, view: ViewDraft) -> None:
    content = draft.content
    worded = Recomputation(content, roles_of(draft, view))
    numeric = [c for c in view.columns if content[c].holds_figures]
    spare = [c for c in numeric if c not in worded.roles.by_column and not view.is_set(c)]
    spare = [c for c in spare if view.meaning(c) not in ("detected", "safe_rate", "id")]
    is_proved = worded.direct_tally.is_proved
    if not spare and (is_proved or not view.having(*DIRECT_RESULTS)):
        ranked = []
    else:
        ranked = Scoring(draft, view).ranked(draft.evidence.readings(numeric))
    ranked = [own for own in ranked if not _fits_by_chance(own[1], worded)]
    if worded.latent_tally.is_proved:
        latent = worded.roles.columns["latent"]
        ranked = [own for own in ranked if own[1].roles.columns["single_point"] != latent]
    if is_proved:  # the rate that the results follow from is no result itself
        rate = worded.roles.columns.get("rate")
        ranked = [own for own in ranked if own[1].roles.columns["single_point"] != rate]
    best = ranked[0][1] if ranked else None
    if best is not None and (not is_proved or _explains_more(best, worded)):
        _ask_between(draft, view, ranked)
        _ask_if_headers_disagree(draft, view, best, worded)
        _adopt(draft, view, best)
    elif is_proved:
        _adopt(draft, view, worded)
    if view.proof is not None:
        _ask_about_another_analysis(draft, view, [reading for _, reading in ranked])


def _fits_by_chance(found: Recomputation, worded: Recomputation) -> bool:
    """On a few rows, one wrong result must not overrule headers that another result bears out."""
    tally = found.direct_tally
    is_rescaled = not found.roles.hundredths <= worded.roles.hundredths
    is_weak = not tally.telling or (is_rescaled and tally.reproduced < _ROWS_OF_AN_ANALYSIS)
    return is_weak and worded.direct_tally.telling > 0


def _explains_more(found: Recomputation, worded: Recomputation) -> bool:
    is_latent_open = worded.latent_tally.rows > 0 and not worded.latent_tally.is_proved
    return found.reproduced > worded.reproduced or (is_latent_open and found.latent_tally.is_proved)


def roles_of(draft: Draft, view: ViewDraft) -> Roles:
    content, columns = draft.content, {}
    for meaning in _IN_THE_ARITHMETIC:
        found = [c for c in view.having(meaning) if not content[c].is_text]
        if found and meaning != "factor":
            columns[meaning] = max(found[:2], key=lambda c: content[c].filled > 0)
    if "safe_fraction" in columns:
        columns.pop("dangerous_fraction", None)  # it says the same the other way round
    if view.has_one_coverage and "coverage" in columns:
        columns["latent_coverage"] = columns["coverage"]
    hundredths = {c for c, scale in draft.own.scales.items() if scale == "percent"}
    hundredths |= view.proof.roles.hundredths if view.proof else set()
    hundredths |= set(view.columns) if draft.own.shares == "percent" else set()
    return Roles(
        columns,
        tuple(view.having("factor")),
        frozenset(hundredths),
        frozenset(draft.inverted),
        view.is_share_of_whole,
        tuple(view.having("added_rate")),
    )


def keeps_the_proof(proof: Recomputation, column: int, meaning: str) -> Recomputation | None:
    """The reading with this column as well, unless fewer results then follow."""
    if meaning in proof.roles.columns or {meaning, *proof.roles.columns} >= _EITHER_FRACTION:
        return None
    trial = Recomputation(proof.content, proof.roles.having(**{meaning: column}))
    is_new_result = meaning == "latent" or (
        meaning in DIRECT_RESULTS and trial.direct_tally.is_proved
    )
    return (
        trial
        if trial.reproduced >= proof.reproduced and (is_new_result or trial.missed <= proof.missed)
        else None
    )


def _adopt(draft: Draft, view: ViewDraft, reading: Recomputation) -> None:
    scoring, formulas = Scoring(draft, view), draft.evidence.formulas
    columns = reading.roles.columns
    if view.meaning(columns.get("single_point", -1)) == "residual":
        roles = reading.roles.without("single_point").having(residual=columns["single_point"])
        reading = Recomputation(draft.content, roles)
    draft.inverted -= reading.roles.by_column.keys() - reading.roles.inverted
    view.has_one_coverage = columns.get("coverage", -1) == columns.get("latent_coverage")
    for column, meaning in reading.roles.by_column.items():
        is_latent = meaning.startswith("latent")
        if is_latent and not reading.latent_tally.is_proved:
            continue
        result = (
            columns.get("latent")
            if is_latent
            else columns.get("single_point", columns.get("residual"))
        )
        also = "by its header, and " * (
            view.meaning(column) == meaning and view.columns[column].is_recognised
        )
        if scoring.is_by_formula(reading, "latent" if is_latent else "single_point"):
            reason = f"{also}by the formula of column {column_letters(result or 0)}"
            view.claim(column, meaning, Strength.FORMULA, reason)
        else:
            view.claim(column, meaning, Strength.ARITHMETIC, f"{also}it fits the stated results")
    # Two columns that are both called "Violation?" are told apart by where the results are zero.
    if reading.latent_tally.is_proved and len(flags := view.having("violates")) > 1:
        for column in (c for c in flags if not view.is_set(c)):
            del view.claims[column]
    reading = with_second_direct_result(draft, view, reading)
    for meaning in _IN_THE_ARITHMETIC:
        for column in view.having(meaning):
            if column not in reading.roles.by_column:
                reading = _with_worded_column(draft, view, reading, column, meaning)
    if "rate" in reading.roles.columns and not view.having("block_rate", "quantity", "factor"):
        free = [c for c in view.unclaimed() if draft.content[c].is_numeric]
        claim_rate_product(draft, view, [reading.roles.columns["rate"]], free)
    view.proof = reading
    # A formula may use a column that happens to change nothing where the result is not zero.
    used = formulas.behind(view.having(*DIRECT_RESULTS, "latent"))
    for column in set(view.unclaimed()) & used:
        profile = draft.content[column]
        if profile.holds_figures and not formulas.uses(column):
            _claim_idle_input(draft, view, column)
    view.proof = Recomputation(draft.content, roles_of(draft, view))


def _with_worded_column(
    draft: Draft, view: ViewDraft, reading: Recomputation, column: int, meaning: str
) -> Recomputation:
    # A mode's rate is there on every row, where a result that equals it on some is not.
    own = zip(draft.content.numbers(column), reading.rates, strict=True)
    has_gaps = meaning == "rate" and any(rate and not number for number, rate in own)
    if not has_gaps and (longer := keeps_the_proof(reading, column, meaning)) is not None:
        return longer
    is_rival = (
        meaning in reading.roles.columns or {meaning, *reading.roles.columns} >= _EITHER_FRACTION
    )
    if view.is_set(column) or (meaning.startswith("latent") and not reading.latent_tally.is_proved):
        return reading
    view.claim(column, None, Strength.ARITHMETIC, "the stated results follow without it")
    if meaning == "quantity" and any(
        "each" in view.columns[c].concepts for c in view.having(*RATES)
    ):
        why = "The rate is per piece by its header, but the sheet's results leave the quantity out."
        raise draft.what_is(column, why, ("quantity", NOTHING))
    if not is_rival and meaning in ("quantity", *JUDGED_SHARES, *DIRECT_RESULTS):
        draft.mention_unused(column, f"looks like {in_words(meaning)}")
    return reading


def _claim_idle_input(draft: Draft, view: ViewDraft, column: int) -> None:
    content, proof = draft.content, Recomputation(draft.content, roles_of(draft, view))
    is_count = content[column].is_whole_numbers and not content.has_percent_signs(column)
    meanings = ("quantity",) * is_count + ("safe_fraction",) * content.may_be_shares(column)
    for meaning in meanings:
        is_taken = view.having(meaning) or (meaning == "quantity" and len(view.having(*RATES)) > 1)
        if not is_taken and keeps_the_proof(proof, column, meaning):
            view.claim(column, meaning, Strength.FORMULA, "the formulas of the results use it")
            return


def _ask_between(draft: Draft, view: ViewDraft, ranked: list[tuple[float, Recomputation]]) -> None:
    rivals: dict[object, dict[int, str]] = {}
    for score, reading in ranked:
        figures = (reading.rates, reading.direct, reading.left, reading.latent)
        key = tuple(f"{sum(own):.6g}" for own in figures), tuple(violation_truth(reading))
        if score >= ranked[0][0] - MARGIN and len(rivals) < _MOST_RIVALS:
            rivals.setdefault(key, reading.roles.by_column)
    if len(rivals) > 1:
        _raise_between(
            draft, view, list(rivals.values()), "The stated results fit more than one reading."
        )


def _ask_if_headers_disagree(
    draft: Draft, view: ViewDraft, best: Recomputation, worded: Recomputation
) -> None:
    """A formula that uses the wrong share, such as a ceiling, must not pass for the right one."""
    for column, meaning in best.roles.by_column.items():
        called = view.meaning(column)
        is_called_otherwise = called != meaning and called in (*JUDGED_SHARES, "any_ceiling")
        claimed = worded.roles.columns.get(meaning)
        if is_called_otherwise and claimed is not None and claimed not in best.roles.by_column:
            is_latent_read = "latent" in best.roles.columns
            roles = (
                worded.roles
                if is_latent_read
                else worded.roles.without("latent", "latent_coverage")
            )
            by_words = roles.by_column
            why = f"The sheet's results use {draft.called(column)} as {in_words(meaning)}."
            _raise_between(draft, view, [by_words, best.roles.by_column], why)


def _raise_between(draft: Draft, view: ViewDraft, readings: list[dict[int, str]], why: str) -> None:
    columns = sorted({column for reading in readings for column in reading})
    differing = [c for c in columns if len({reading.get(c) for reading in readings}) > 1]
    if all(map(view.is_set, differing)):
        return
    options = []
    for reading in readings:
        named = [
            f"{column_letters(c)} is {in_words(reading[c])}" for c in differing if c in reading
        ]
        unused = ", ".join(column_letters(c) for c in differing if c not in reading)
        label = "; ".join(named + [f"{unused} plays no part"] * bool(unused))
        options.append(Option(label, read_as({c: reading.get(c, NOTHING) for c in columns})))
    names = " and ".join(map(draft.called, differing[:3]))
    raise Doubt(
        f"What {'are' if differing[1:] else 'is'} {names}? {why}", draft.at(differing[0]), options
    )


def _ask_about_another_analysis(
    draft: Draft, view: ViewDraft, readings: list[Recomputation]
) -> None:
    """A second set of results, with a coverage of its own, is for another goal or kind of fault."""
    assert view.proof is not None
    ours, formulas = view.proof.roles.by_column, draft.evidence.formulas
    judged = {c for c, meaning in ours.items() if meaning in ("coverage", "latent_coverage")}
    for reading in readings:
        theirs, columns = reading.roles.by_column, reading.roles.columns
        own = {c: meaning for c, meaning in theirs.items() if c not in ours}
        is_apart = {"single_point", "coverage"} <= set(own.values()) and judged.isdisjoint(theirs)
        if not is_apart or any(
            view.is_set(c) or not judged.isdisjoint(formulas.rests_on(c)) for c in own
        ):
            continue
        if reading.direct_tally.telling < _ROWS_OF_AN_ANALYSIS or not all(reading.rates):
            continue
        letters = ", ".join(map(column_letters, sorted(own)))
        instead = {
            c: NOTHING
            for c, m in ours.items()
            if c not in theirs and m not in ("block_rate", "distribution", "quantity")
        }
        options = [
            Option("They play no part in the figures", read_as(dict.fromkeys(own, NOTHING))),
            Option("They are the analysis, in place of the other", read_as(theirs | instead)),
        ]
        if columns.get("rate", columns.get("block_rate")) in own:
            groups = {"groups": {column_letters(c): TRANSIENT for c in own}}
            options.insert(0, Option("They are for transient faults", read_as(own) | groups))
        text = f"Columns {letters} hold a second analysis of the same rows. What are they for?"
        raise Doubt(text, draft.at(min(own)), options)
