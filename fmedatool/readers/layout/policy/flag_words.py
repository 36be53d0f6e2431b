"""What each word in a column of flags says, and what a blank says."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence

from fmedatool.model.names import fold
from fmedatool.model.source import column_letters
from fmedatool.readers.grids.cell_text import BLANK, as_text, number_in, word_in
from fmedatool.readers.grids.grid import RawValue, Unreadable
from fmedatool.readers.layout.detectors.evidence import Strength
from fmedatool.readers.layout.layout import Flag, Said
from fmedatool.readers.layout.meanings import in_words
from fmedatool.readers.layout.policy.draft import Doubt, Draft, Option, ViewDraft

_MARKS = frozenset({"x", "×", "✓", "✔", "√", "1", "o", "○", "〇"})
_TICKS = frozenset({"✓", "✔", "√"})
_SPEAK_FOR_THEMSELVES = frozenset({"sr", "nsr"})
_LEADING_NO = re.compile(r"(?:no|kein\w*|aucune?) [^\W\d]")
_MOST_UNKNOWN_WORDS = 4
_ROWS_TO_LEARN_FROM = 2


class FlagWords:
    """All is in terms of the meaning: under "Not violating?", a Y says no."""

    def __init__(
        self, draft: Draft, view: ViewDraft, column: int, meaning: str, rows: Sequence[int]
    ) -> None:
        self._draft = draft
        self._view = view
        self._column = column
        self._meaning = meaning
        self._rows = rows
        self._lists = draft.words
        self._values = Counter(draft.table.column(column, rows))
        self._given = draft.own.flags.get(column, {})
        concepts = view.columns[column].concepts
        is_inverse = view.meaning(column) in ("unrelated", "dangerous_fraction")
        label = fold(view.columns[column].own_label)
        is_denied = "negation" in concepts or bool(_LEADING_NO.match(label))
        asks_if_safe = "safe" in concepts and meaning in ("violates", "multi_point")
        is_negated = is_denied != asks_if_safe and view.claims[column].strength < Strength.SETTING
        self._is_negated = is_inverse or is_negated
        self._words = {
            word_in(value): value
            for value in self._values
            if not draft.table.is_nothing(value) and not draft.table.is_as_above(value)
            if not isinstance(value, Unreadable)
        }

    def flag(self, nearby: Said = Said.UNSAID) -> Flag:
        """`nearby` is NO if the modes' other flag spells that out, and YES if it only marks."""
        says = self._meanings()
        table, result = self._draft.table, dict[RawValue, Said]()
        blank = self._blank(says, nearby)
        for value in self._values:
            word = word_in(value)
            if value is None:
                result[value] = blank
            elif table.is_as_above(value):
                result[value] = Said.UNSAID if self._meaning in ("related", "fitted") else Said.OPEN
            elif says.get(word) is False and self._has_a_proviso(value):
                result[value] = Said.OPEN
            elif word in says:
                result[value] = Said.YES if says[word] else Said.NO
            elif word in self._lists["unassessed"]:
                result[value] = Said.OPEN
            elif table.is_nothing(value):
                result[value] = self._dash()
        return Flag(self._column, {None: blank} | result)

    @property
    def is_filled(self) -> bool:
        return bool(self._words)

    def dashes(self) -> list[int]:
        """Where "no" is spelled out, a dash is read as one too, but may be a gap."""
        table = self._draft.table
        values = zip(self._rows, table.column(self._column, self._rows), strict=True)
        has_any = self.spells_out_no() and any(
            v is not None and table.is_nothing(v) for v in self._values
        )
        return (
            [row for row, v in values if v is not None and table.is_nothing(v)] if has_any else []
        )

    def spells_out_no(self) -> bool:
        return any(word in self._lists["no"] for word in self._words)

    def _meanings(self) -> dict[str, bool]:
        learned = self._view.learned.get(self._column, {})
        says = self._known_words()
        known = [word for word in says if word in learned]
        is_reversed = bool(known) and all(says[word] != learned[word] for word in known)
        if is_reversed and self._is_well_learned():
            self._draft.remark(f"by the stated results, {self._called} asks the opposite question")
            says = {word: not said for word, said in says.items()}
        elif not learned:
            self._ask_if_claims_contradict(says)
        # A row that is still open often has no result, which does not make "TBD" a no.
        gaps = {word for word in self._lists["unassessed"] if not learned.get(word)}
        says = {w: own for w, own in learned.items() if w in self._words and w not in gaps} | says
        says |= {word: own for word, own in self._given.items() if word in self._words}
        unknown = [
            word
            for word, value in self._words.items()
            if word not in says
            and word not in self._lists["unassessed"]
            and number_in(value) is None
        ]
        if unknown and len(unknown) <= _MOST_UNKNOWN_WORDS:
            says |= self._unknown_words(unknown, says, learned)
        return says

    def _has_a_proviso(self, value: RawValue) -> bool:
        """As "No (TBC)" and "No, except at cold start" have."""
        remark = fold(str(value)).partition(word_in(value))[2]
        doubts = {*self._lists["provisos"], *self._lists["unassessed"]} - {"open", "offen"}
        return isinstance(value, str) and not doubts.isdisjoint(re.findall(r"\w+|\?", remark))

    def _is_well_learned(self) -> bool:
        is_found = self._view.claims[self._column].strength >= Strength.ARITHMETIC
        return is_found or len(self._draft.content.sample) > _ROWS_TO_LEARN_FROM

    def _known_words(self) -> dict[str, bool]:
        lists, says = self._lists, {}
        is_two_way = set(lists["either"])
        if not self.spells_out_no() or self._words.keys() & is_two_way:
            # A cross is a no beside a tick, and in Japan and Korea beside a ring.
            is_two_way |= {"x"} if self._words.keys() & (_TICKS | {"o", "○", "〇"}) else set()
        for word, value in self._words.items():
            by_class = self._by_class(value)
            if by_class is not None and word not in is_two_way:
                says[word] = by_class
            elif word not in is_two_way and (word in lists["yes"] or word in lists["no"]):
                is_negated = self._is_negated and word not in _SPEAK_FOR_THEMSELVES
                says[word] = (word in lists["yes"]) != is_negated
        return says

    def _by_class(self, value: RawValue) -> bool | None:
        """ "Safe" under "Violates?" is a no, whatever the header asks."""
        word, kind = word_in(value), self._draft.content.fault_class(value)
        if self._meaning == "fitted":
            is_out = word in self._lists["not_fitted"] or word in self._lists["withdrawn"]
            concepts = self._draft.evidence.vocabulary.wording(word).concepts
            return False if is_out else True if concepts == {"fitted"} else None
        if self._meaning == "implemented":
            concepts = self._draft.evidence.vocabulary.wording(word).concepts
            is_off = word in ("off", *self._lists["not_implemented"])
            return (
                False if is_off else True if word == "on" or concepts == {"implemented"} else None
            )
        if len(word) < 2 or kind is None or self._meaning == "safe":
            return None
        if self._meaning == "related":
            return kind != "unrelated"
        return (
            kind.startswith("direct")
            if self._meaning == "violates"
            else None
            if kind.startswith("direct")
            else kind.startswith("multi_point")
        )

    def _unknown_words(
        self, unknown: list[str], says: Mapping[str, bool], learned: Mapping[str, bool]
    ) -> dict[str, bool]:
        either = [word for word in unknown if word in _MARKS or word in self._lists["either"]]
        is_pair = len(self._words) == 2
        if is_pair and len(unknown) == 1 and says and (either or learned):
            return {unknown[0]: not next(iter(says.values()))}
        nearby = self._as_nearby(unknown)
        if len(nearby) == len(unknown):
            return nearby
        claimed = self._claimed_words()
        if self._meaning == "related" and says and all(claimed[word] for word in unknown):
            return dict.fromkeys(unknown, True)
        enough = 1 if len(either) == len(unknown) else _ROWS_TO_LEARN_FROM
        yes = next(iter(claimed)) if len(claimed) == 1 and claimed.total() >= enough else ""
        if not says and len(unknown) <= 2 and yes in unknown:
            why = "since it stands beside every coverage"
            self._draft.remark(f'"{self._shown(yes)}" in {self._called} is read as yes, {why}')
            return {word: word == yes for word in unknown}
        if unknown == ["×"] and not says:
            return {"×": not self._is_negated}
        raise self._doubt_about(unknown if is_pair else unknown[:1])

    def _as_nearby(self, unknown: list[str]) -> dict[str, bool]:
        """What the same words mean in the flags that have been read already."""
        found = {}
        for flag in self._view.flags.values():
            is_negated = "negation" in self._view.columns[flag.column].concepts
            for value, said in flag.says.items() if not is_negated else ():
                if word_in(value) in unknown and said in (Said.YES, Said.NO):
                    found[word_in(value)] = (said is Said.YES) != self._is_negated
        return found

    def _claimed_words(self) -> Counter[str]:
        """The words beside a coverage: such a row matters to the goal."""
        table, view = self._draft.table, self._view
        kinds = {"violates": ["coverage"], "multi_point": ["latent_coverage"]}
        kinds["related"] = ["coverage", "latent_coverage"]
        columns, words = view.having(*kinds.get(self._meaning, ())), Counter[str]()
        value = None
        for row in self._rows[:2000]:
            own = table.raw(row, self._column)
            value = value if own is None and self._meaning == "related" else own
            shares = [number_in(table.raw(row, column)) for column in columns]
            # Beside a remark in place of a flag, even a coverage of 0 shows an assessment.
            is_remark = len(self._words) > 2 and word_in(value) not in self._lists["either"]
            if any(share or (is_remark and share is not None) for share in shares):
                words[word_in(value)] += 1
        return words

    def _ask_if_claims_contradict(self, says: Mapping[str, bool]) -> None:
        """A header may be negated in words that we do not know."""
        view = self._view
        may_be_latent = view.having("multi_point") and not view.having("latent_coverage")
        claimed = self._claimed_words()
        if (
            self._given
            or may_be_latent
            or (
                self._meaning == "multi_point"
                and (view.proof or claimed.total() < _ROWS_TO_LEARN_FROM)
            )
        ):
            return
        is_marked = len(says) == 1 and self._meaning == "violates" and self._values[None] > 0
        says = {BLANK: not next(iter(says.values()))} | dict(says) if is_marked else says
        is_against = claimed and all(says.get(word) is False for word in claimed)
        if is_against and True in says.values() and len(says) == 2:
            words = sorted(says, key=lambda word: not says[word])
            raise self._doubt_about(words, " Every coverage stands beside what looks like a no.")

    def _doubt_about(self, words: list[str], why: str = "") -> Doubt:
        def option(first: bool) -> Option:
            says = dict(zip(words, (first, not first), strict=False))
            label = ", ".join(
                f'"{self._shown(w)}" is {"yes" if own else "no"}' for w, own in says.items()
            )
            return Option(label, {"flags": {column_letters(self._column): says}})

        table = self._draft.table
        row = next(r for r in self._rows if word_in(table.raw(r, self._column)) == words[0])
        asked = in_words(self._meaning) if self._meaning != "safe" else "whether the mode is safe"
        text = f'{self._called} says {asked}. What does "{self._shown(words[0])}" mean there?{why}'
        return Doubt(text, table.grid.source(row, self._column), [option(True), option(False)])

    def _blank(self, says: Mapping[str, bool], nearby: Said) -> Said:
        if BLANK in self._given:
            return Said.YES if self._given[BLANK] else Said.NO
        if self._meaning in ("fitted", "implemented"):
            return Said.UNSAID
        learned = self._view.learned.get(self._column, {})
        has_dashes = any(v is not None and self._draft.table.is_nothing(v) for v in self._values)
        written = set(says.values())
        if self._meaning == "safe":
            return (
                Said.YES
                if written == {False} and self._is_negated and self._words.keys() <= _MARKS
                else Said.NO
            )
        if (
            written == {False}
            and not self.spells_out_no()
            and (self._is_negated or learned.get(BLANK))
        ):
            return Said.YES  # only the harmless rows are marked
        if False in written or has_dashes:
            return Said.OPEN
        if not written:
            # Beside a column of crosses, an empty one may be meant. Otherwise it is undone.
            if self._meaning == "multi_point":
                return Said.OPEN if nearby is Said.NO else Said.UNSAID
            return Said.NO if nearby is Said.YES and self._meaning == "violates" else Said.OPEN
        is_marked = self._words.keys() <= _MARKS or learned.get(BLANK) is False
        if self._meaning == "related":
            return Said.NO if is_marked else Said.OPEN
        blanks = self._values[None]
        if blanks and not is_marked and 3 * blanks < len(self._rows):
            raise self._doubt_about([BLANK], " The column never spells out a no.")
        return Said.NO if self._meaning == "violates" else Said.UNSAID

    def _dash(self) -> Said:
        if self._view.learned.get(self._column, {}).get(BLANK):
            return Said.YES
        if self._meaning in ("multi_point", "fitted"):
            return Said.UNSAID
        return Said.YES if self._is_negated and self._meaning != "safe" else Said.NO

    def _shown(self, word: str) -> str:
        value = self._words.get(word)
        return word if value is None else as_text(value)[: len(word)]

    @property
    def _called(self) -> str:
        return self._draft.called(self._column)
