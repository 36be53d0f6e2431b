"""Hold each header against what its column holds: flags, classes, figures or text."""

import re
from dataclasses import replace

from fmedatool.model.names import fold, plain
from fmedatool.model.project import Proof
from fmedatool.readers.grids.cell_text import as_text, is_a_unit
from fmedatool.readers.grids.units import fit_per_unit
from fmedatool.readers.layout.detectors.evidence import Strength
from fmedatool.readers.layout.detectors.parts import whole_runs
from fmedatool.readers.layout.meanings import (
    DIRECT_RESULTS,
    JUDGED_SHARES,
    LAWS,
    LEFT_BY,
    NUMBERS,
    RESULTS,
    TAGS,
)
from fmedatool.readers.layout.policy.draft import Draft, ViewDraft

_MOST_FLAG_WORDS = 3
_ROUNDED_SUM = 0.011
_ONE_MINUS = re.compile(r"(?<![\w.])(?:1|100 ?%?) ?- ?(?=[^\W\d])(?![^()]*[,;=])")
_COMPLEMENTS = {
    "safe_fraction": "dangerous_fraction",
    "dangerous_fraction": "safe_fraction",
    "coverage": "uncovered_share",
    "latent_coverage": "unrevealed_share",
}
_ANY_NUMBER = (*NUMBERS, "any_rate", "any_total_rate", "any_ceiling")
_SAY_WHAT_VIOLATES = ("violates", "violating_share", "fault_class")
_MAY_BE_CLASSES = (
    *(None, "any_type", "fault_type", "any_single_point", "any_latent"),
    *("violates", "multi_point", "effect"),
)


def settle_kinds(draft: Draft, view: ViewDraft) -> None:
    kinds = _Kinds(draft, view)
    kinds.units()
    kinds.complements()
    kinds.flags_under_names()
    kinds.classes()
    kinds.split_into_classes()
    kinds.flags_or_results()
    kinds.flags_or_goals()
    kinds.flags_or_shares()
    kinds.second_of_a_pair()
    kinds.fault_type()
    kinds.figures_or_text()
    kinds.event_beside_mode()
    kinds.sum_of_two_results()


class _Kinds:
    def __init__(self, draft: Draft, view: ViewDraft) -> None:
        self._draft = draft
        self._view = view
        self._content = draft.content

    def units(self) -> None:
        view, content = self._view, self._content
        for index in view.columns:
            values = content[index].values if len(content[index].values) < 6 else ()
            units = [v for v in values if isinstance(v, str) and is_a_unit(v)]
            if units and 2 * len(units) > len(values):
                self._set(index, "rate_unit", "it holds units of failure rates")
            elif view.meaning(index) == "rate_unit":
                self._withdraw(index)

    def complements(self) -> None:
        """ "1 - DC" and "Undetected fraction" are what a coverage leaves."""
        view, inverted = self._view, {}
        for index, column in view.columns.items():
            meaning = view.meaning(index) or ""
            if _ONE_MINUS.search(plain(column.own_label)) and not view.is_set(index):
                meaning = _COMPLEMENTS.get(meaning, meaning)
                if meaning != view.meaning(index):
                    view.claim(index, meaning, Strength.WORDS, "by its header")
            if meaning in LEFT_BY:
                inverted[index] = LEFT_BY[meaning]
        for index, meaning in inverted.items():
            if not view.is_set(index) and (
                view.having(meaning) or not self._content.may_be_shares(index)
            ):
                self._set(index, None, "an intermediate result")
            else:
                view.claims[index] = replace(view.claims[index], meaning=meaning)
                self._draft.inverted.add(index)

    def flags_under_names(self) -> None:
        """ "QM part" holds no parts, and "SM implemented?" no mechanisms, if they hold flags."""
        view, content = self._view, self._content
        for index in view.having("block", "function", "mechanism", "latent_mechanism"):
            words = content[index].words
            if words and all(map(content.is_flag_word, words)) and not view.is_set(index):
                if (view.meaning(index) or "").endswith("mechanism") and content[index].is_text:
                    self._set(index, "implemented", "it says whether there is a mechanism")
                elif len(view.having("block", "function")) > 1 and len(words) <= 2:
                    del view.claims[index]
        for index in view.having("mechanism_type", "asil", "id"):
            words = content[index].words
            if content[index].is_text and words and all(map(content.is_flag_word, words)):
                self._withdraw(index)
        for index in view.having("implemented"):
            if not content.may_be_flags(index) and not content.holds_flags(index):
                self._set(index, None, "commentary")
        # With no other word on violations, "Harmless?" is that flag the other way round.
        for index in view.having("safe_fraction"):
            is_flag = content[index].is_text and content.holds_flags(index)
            if is_flag and not view.having("violates", "violating_share", "any_single_point"):
                self._set(index, "violates", "by its header, which asks the opposite")

    def classes(self) -> None:
        view, content = self._view, self._content
        for index, column in () if view.is_iec else view.columns.items():
            is_class_word = "type" in column.concepts or view.meaning(index) == "any_type"
            may_be = view.meaning(index) in _MAY_BE_CLASSES or is_class_word
            if (
                not may_be
                or not content.holds_classes(index)
                or all(map(content.is_flag_word, content[index].words))
            ):
                continue
            if len(content[index].words) > 1 or is_class_word or index in view.exclusive:
                self._set(index, "fault_class", "it holds classes such as SPF, MPF and safe")
        for index in view.having("fault_class") if view.having("violates") else ():
            self._set(index, None, "classes, which follow from the flags")

    def split_into_classes(self) -> None:
        """Safe, single-point and multi-point shares that add up to 100 % are each of the whole."""
        view, content = self._view, self._content
        classes = ("safe_fraction",), ("any_single_point", "violating_share"), ("multi_point",)
        safe, direct, multiple = (
            [c for c in view.having(*own) if content.may_be_shares(c)][:1] for own in classes
        )
        columns = safe + direct + multiple
        if not direct or not multiple or all(content[c].is_binary for c in columns):
            return
        rows = zip(*map(content.shares, columns), strict=True)
        sums = [own for row in rows if (own := sum(filter(None, row)))]
        if Proof(sum(abs(own - 1) <= _ROUNDED_SUM for own in sums), len(sums)).is_proved:
            reason = "with the shares of the other classes, it adds up to 100 %"
            self._set(direct[0], "violating_share", reason)
            self._set(multiple[0], None, reason)
            view.is_share_of_whole = True

    def flags_or_results(self) -> None:
        """A bare "SPF" may hold flags or FIT."""
        view, content = self._view, self._content
        vague = view.having("any_single_point", "any_latent")
        has_results = any(content[c].holds_figures for c in (*vague, *view.having(*RESULTS)))
        for index in vague:
            result = (view.meaning(index) or "").removeprefix("any_")
            flag, mechanism = (
                ("violates", "mechanism")
                if result == "single_point"
                else ("multi_point", "latent_mechanism")
            )
            profile = content[index]
            says_nothing = profile.largest == 0 and not profile.is_text
            is_result = says_nothing and (has_results or profile.is_numeric)
            if profile.is_numeric and content.has_percent_signs(index):
                self._share_of_a_class(index)
            elif profile.holds_figures or is_result:
                self._set(index, result, "by its header, and it holds figures")
            elif not content.holds_flags(index) and profile.filled:
                self._set(index, mechanism, "by its header, and it holds names")
            elif view.having(flag):
                self._set(index, None, "it repeats the flags of another column")
            else:
                self._set(index, flag, "by its header, and it holds flags")
        for index in view.having("multi_point"):
            is_figure = not content[index].is_binary or content.has_percent_signs(index)
            if content[index].is_numeric and is_figure:
                self._set(index, None, "an intermediate result")
        for index in filter(content.has_percent_signs, view.having(*DIRECT_RESULTS, "latent")):
            self._share_of_a_class(index)

    def _share_of_a_class(self, index: int) -> None:
        """ "% SPF" is no rate. It may be an input, unless the sheet has all that it needs."""
        view = self._view
        is_latent = (view.meaning(index) or "").endswith("latent")
        needs = [("latent_coverage",)] if is_latent else [("coverage",), _SAY_WHAT_VIOLATES]
        if all(view.having(*own) for own in needs):
            self._set(index, None, "a share that follows from the other columns")
        else:
            self._withdraw(index)

    def flags_or_goals(self) -> None:
        """ "Goal violated" may hold flags or the names of goals."""
        view, content = self._view, self._content
        ids = self._draft.evidence.ids
        for index in view.having("violates", "related"):
            profile, concepts = content[index], view.columns[index].concepts
            if content.holds_flags(index) or not profile.is_text:
                continue
            names_goals = any(ids.goal_ids(str(value)) for value in list(profile.values)[:50])
            is_wordy = not 0 < len(profile.words) <= _MOST_FLAG_WORDS or any(
                " " in word for word in profile.words
            )
            may_name = "goal" in concepts or view.meaning(index) == "violates"
            if may_name and (names_goals or (is_wordy and "absence" not in concepts)):
                self._set(index, "effect", "by its header, and it holds names")
        is_quantified = view.having("coverage", "multi_point", "latent_coverage")
        for index in view.having("effect"):
            if is_quantified and not view.having("violates") and content.holds_flags(index):
                self._set(index, "violates", "by its header, and it holds flags")

    def flags_or_shares(self) -> None:
        view, content = self._view, self._content
        for index in view.having("violates"):
            if content.may_be_shares(index) and (
                not content[index].is_binary or content.has_percent_signs(index)
            ):
                self._set(index, "violating_share", "by its header, and it holds shares")
        for index in view.having("violates", "related", "unrelated"):
            if content[index].is_numeric and not content[index].is_whole_numbers:
                self._set(index, None, "it holds figures, where its header suggests flags")
        for index in view.having("violating_share"):
            if content[index].is_text and content.holds_flags(index):
                self._set(index, "violates", "by its header, and it holds flags")

    def second_of_a_pair(self) -> None:
        """Of two plain "Coverage" columns, the one after the multi-point flag is the latent one."""
        view = self._view
        divide = min(view.having("multi_point", "latent_mechanism"), default=None)
        for meaning in ("mechanism", "coverage"):
            pair = sorted(view.having(meaning))
            is_open = len(pair) == 2 and not view.having(f"latent_{meaning}")
            if is_open and divide is not None and pair[0] < divide < pair[1]:
                reason = "by its header, and it stands among the multi-point columns"
                view.claim(pair[1], f"latent_{meaning}", Strength.POSITION, reason)

    def fault_type(self) -> None:
        """ "Type" and "Failure type" are the kind of fault only if that is what they hold."""
        view, content, words = self._view, self._content, self._draft.words
        known = {*words["permanent"], *words["transient"]}
        for index in view.having("any_type", "fault_type", "mode") + view.unclaimed():
            meaning, profile = view.meaning(index), content[index]
            values = profile.values if profile.words else ()
            texts = {fold(as_text(value)) for value in values if value is not None}
            kinds = [text for text in texts if not known.isdisjoint((text, *text.split()[:1]))]
            is_asked = not view.columns[index].concepts.isdisjoint(("transient", "permanent"))
            is_flag = is_asked and content.holds_flags(index)
            holds_kinds = 2 * len(kinds) > len(texts)
            if meaning is None:
                holds_kinds = len(kinds) == len(texts) > 1 or any(
                    len(k) > 7 for k in kinds if holds_kinds
                )
            if (holds_kinds or is_flag) and (meaning != "mode" or len(view.having("mode")) > 1):
                self._set(index, "fault_type", "it says which faults are transient")
            elif meaning == "fault_type" and not view.having("mode"):
                self._set(index, "mode", "by its header, and no other column names the modes")
            elif meaning in ("any_type", "fault_type"):
                self._withdraw(index)

    def figures_or_text(self) -> None:
        """A column of text is no candidate for a number, nor a column of figures for a name."""
        view, content = self._view, self._content
        for index in view.having(*_ANY_NUMBER):
            meaning = view.meaning(index) or ""
            if not content[index].is_text or content.holds_flags(index):
                continue
            kin = [m for m in _ANY_NUMBER if m == meaning or (m[-4:] == meaning[-4:] == "rate")]
            has_rival = any(content[c].is_numeric for c in view.having(*kin))
            if has_rival or meaning in (*RESULTS, "factor", "any_ceiling"):
                self._set(index, None, "it holds text, where its header suggests a figure")
        for index in view.having(*JUDGED_SHARES, "distribution"):
            if (
                fit_per_unit(view.columns[index].label)
                and "percent" not in view.columns[index].concepts
            ):
                is_safe = view.meaning(index) == "safe_fraction"
                if view.meaning(index) != "distribution" or not whole_runs(content, index):
                    self._set(index, "safe_rate" if is_safe else None, "by its unit, it is a rate")
        for index in filter(content.counts_rows, view.having("block")):
            if (
                content[index].filled == len(content[index].values)
                and "pin" not in view.columns[index].concepts
            ):
                self._set(index, None, "it numbers the rows")
        for index in view.having("mechanism", "latent_mechanism", "mode", "block", "effect"):
            if any(str(value)[0].isalpha() for value in content[index].numbers):
                # "SM4 (60 %)" is a name, unless the coverage stands nowhere else.
                kind = (view.meaning(index) or "").replace("mechanism", "coverage")
                if (
                    kind.endswith("coverage")
                    and content[index].is_numeric
                    and not view.having(kind)
                ):
                    self._set(index, kind, "it gives a share after each mechanism")
                continue
            is_figure = content[index].is_numeric and not content[index].is_whole_numbers
            has_signs = content[index].is_numeric and content.has_percent_signs(index)
            if has_signs or (is_figure and view.meaning(index) != "block"):
                self._withdraw(index)

    def event_beside_mode(self) -> None:
        """Alone, "Basic event" names the row. Beside "Failure mode", it is what the row causes."""
        view, content = self._view, self._content
        named = view.having("mode", "id", "event")
        events = [c for c in named if view.columns[c].concepts & {"event", "block_mode"}]
        has_mode = any(c not in events and content[c].filled for c in view.having("mode"))
        for index in events:
            is_own_name = content[index].filled == len(content[index].values) and (
                view.meaning(index) == "id" or view.having(*LAWS, *TAGS)
            )
            if has_mode and not content[index].filled:
                self._set(index, None, "it is empty")
            elif has_mode and not is_own_name:
                self._set(index, "event", "by its header, and another column names the modes")
            elif view.meaning(index) == "event" and not view.having("mode"):
                self._set(index, "mode", "by its header, and no other column names the modes")

    def sum_of_two_results(self) -> None:
        """Beside "SPF" and "RF", "SPF + RF" must not be counted again."""
        view = self._view
        direct = view.having(*DIRECT_RESULTS)
        filled = [column for column in direct if self._content[column].filled]
        for index in set(direct) - set(filled) if filled else ():
            self._set(index, None, "it is empty")
        direct = filled
        sums = [c for c in direct if set(DIRECT_RESULTS) <= view.columns[c].concepts]
        parts = [c for c in direct if c not in sums]
        are_both = len({view.meaning(c) for c in parts}) == 2
        for index in (sums if are_both else parts) if sums else ():
            self._set(index, None, "an intermediate result")

    def _withdraw(self, index: int) -> None:
        """Its header misleads, so it is accounted for like an unknown column."""
        if not self._view.is_set(index):
            del self._view.claims[index]

    def _set(self, index: int, meaning: str | None, reason: str) -> None:
        self._view.claim(index, meaning, Strength.CONTENT, reason)
