"""Headers that can mean two things, settled by the column's place and content."""

from collections import Counter
from dataclasses import replace
from itertools import groupby

from fmedatool.model.names import fold
from fmedatool.model.source import column_letters
from fmedatool.readers.grids.grid import RawValue
from fmedatool.readers.grids.numbers import parse_number
from fmedatool.readers.layout.header_rows import Column
from fmedatool.readers.layout.table import Table
from fmedatool.readers.sheets.cells import as_text, holds_flags, read_flags

_CLEAR_MAJORITY = 0.8


def settle(table: Table, columns: list[Column]) -> list[Column]:
    settling = _Settling(table, columns)
    settling.flags_and_results()
    settling.second_of_a_pair()
    settling.fault_type()
    settling.rates()
    return [c for c in settling.columns.values() if c.meaning and not c.meaning.startswith("any_")]


class _Settling:
    def __init__(self, table: Table, columns: list[Column]) -> None:
        self._table = table
        self.columns = {column.index: column for column in columns}

    def flags_and_results(self) -> None:
        """A bare "SPF" may hold flags or FIT, and "Goal violated" flags or the names of goals."""
        for vague, flag in (("any_single_point", "violates"), ("any_latent", "multi_point")):
            for index in self._having(vague):
                is_flag = None not in read_flags(self._table, index).values()
                values = [_number(value) for value in self._table.content(index)]
                if is_flag and not self._having(flag):
                    self._set(index, flag)
                elif 2 * values.count(None) <= len(values):
                    self._set(index, vague[4:])
                else:
                    self._set(
                        index,
                        None
                        if is_flag
                        else "latent_mechanism"
                        if flag == "multi_point"
                        else "mechanism",
                    )
        for index in self._having("related"):
            if "goal" in self.columns[index].concepts and not holds_flags(self._table, index):
                self._set(index, "effect")
        is_quantified = any(self._having(m) for m in ("coverage", "multi_point", "latent_coverage"))
        for index in self._having("violates"):
            names_goals = (
                not holds_flags(self._table, index)
                and "absence" not in self.columns[index].concepts
            )
            if names_goals:
                self._set(index, "effect")
        for index in self._having("effect"):
            if (
                is_quantified
                and not self._having("violates")
                and holds_flags(self._table, index)
                and self._table.content(index)
            ):
                self._set(index, "violates")

    def second_of_a_pair(self) -> None:
        """Of two plain "Coverage" columns, the one after the multi-point flag is the latent one."""
        divide = min(self._having("multi_point") + self._having("latent_mechanism"), default=None)
        for meaning in ("mechanism", "coverage"):
            pair = self._having(meaning)
            is_open = len(pair) == 2 and not self._having(f"latent_{meaning}")
            if is_open and divide is not None and pair[0] < divide < pair[1]:
                self._set(pair[1], f"latent_{meaning}")

    def fault_type(self) -> None:
        """ "Type" and "Failure type" are the kind of fault only if that is what they hold."""
        words = self._table.reading.settings.rules.words
        known = {*words["permanent"], *words["transient"]}
        for index in self._having("any_type") + self._having("fault_type") + self._having("mode"):
            column, content = self.columns[index], self._table.content(index)
            texts = {fold(as_text(value)) for value in content if value is not None}
            is_flag = "transient" in column.concepts and holds_flags(self._table, index)
            holds_kinds = 2 * sum(
                not known.isdisjoint((text, *text.split()[:1])) for text in texts
            ) > len(texts)
            if column.meaning != "mode":
                # Where "Fault type" is the only candidate, it names the failure modes.
                is_mode = column.meaning == "fault_type" and not self._having("mode")
                self._set(
                    index, "fault_type" if holds_kinds or is_flag else "mode" if is_mode else None
                )
            elif holds_kinds and len(self._having("mode")) > 1:
                self._set(index, "fault_type")

    def rates(self) -> None:
        """A plain "Failure rate" is the component's in one layout, and the mode's in another."""
        filled = [i for i in self._having("any_rate") if self._table.content(i)]
        bare = filled or self._having("any_rate")[:1]
        for index in self._having("any_total_rate"):
            self._total_rate(index, bare)
        has_own, has_shared = self._having("rate"), self._having("block_rate")
        if (
            self._having("distribution")
            and len(bare + has_shared) > 1
            and self._is_clearly_per_part(bare[-1:])
        ):
            self._two_part_rates(bare, has_shared)
            return
        if (
            len(bare) == 2
            and not has_own
            and not has_shared
            and self._is_per_part(bare[0], bare[1])
        ):
            self._set(bare[0], "block_rate")
            self._set(bare[1], "rate")
            return
        for index in bare:
            if has_own and not has_shared:
                is_shared = self._having("distribution") or self._evidence(index)["part"]
                self._set(index, "block_rate" if is_shared else "rate")
            elif not has_own:
                self._set(index, "rate" if has_shared or len(bare) > 1 else self._lone_rate(index))

    def _is_clearly_per_part(self, columns: list[int]) -> bool:
        evidence = [self._evidence(index) for index in columns]
        return any(own["part"] and not own["mode"] for own in evidence)

    def _two_part_rates(self, bare: list[int], shared: list[int]) -> None:
        """Such as a handbook's base rate, and the rate after its stress factors."""
        if not any(self.columns[index].fit[0] < 0 for index in shared):
            *others, last = sorted(bare + shared)
            self._set(last, "block_rate")
            for index in others:
                self._set(index, None)
            self._table.stop_to_ask(
                self._table.header_source(last),
                f'both "{self.columns[others[0]].label}" and "{self.columns[last].label}" look '
                "like the component's rate.",
                *(f'columns.block_rate = "{column_letters(index)}"' for index in (last, *others)),
            )

    def _total_rate(self, index: int, bare: list[int]) -> None:
        """ "Total FIT" is a component's rate, but beside a quantity it may already include that."""
        counts = [n for i in self._having("quantity") for n in map(_number, self._table.content(i))]
        if all(count in (1, None) for count in counts):
            is_repeat = counts and bare and not self._evidence(bare[0])["mode"] and bare[0] < index
            self._set(index, None if is_repeat or self._having("block_rate") else "block_rate")
        elif self._having("block_rate") or (bare and bare[0] < index):
            self._set(index, None)
        else:
            self._set(index, "block_rate")
            own = f'columns.block_rate = "{column_letters(index)}"'
            self._table.stop_to_ask(
                self._table.header_source(index),
                f'"{self.columns[index].label}" may or may not include the quantity.',
                'columns.quantity = ""  # it does',
                f"{own}  # it does not",
            )

    def _lone_rate(self, index: int) -> str:
        evidence = self._evidence(index)
        distribution = self._having("distribution")
        if not distribution:
            return "block_rate" if evidence["merged"] else "rate"
        votes = evidence["part"] + evidence["mode"]
        if evidence["part"] >= _CLEAR_MAJORITY * votes > 0 or not self._table.content(index):
            return "block_rate"
        if evidence["mode"] >= _CLEAR_MAJORITY * votes > 0:
            return "rate"
        # The rate of a component stands before its modes; in a pin sheet, before its share.
        if not votes and index < min(self._having("mode") or distribution):
            return "block_rate"
        if all(_number(value) in (1, 100) for value in self._table.content(distribution[0])):
            return "rate"
        letter = column_letters(index)
        self._table.stop_to_ask(
            self._table.header_source(index),
            f'"{self.columns[index].label}" may be the rate of the component or of each mode.',
            f'columns.block_rate = "{letter}"',
            f'columns.rate = "{letter}"',
        )
        return "rate"

    def _is_per_part(self, first: int, second: int) -> bool:
        return (
            bool(self._having("distribution"))
            or self._evidence(first)["mode"] < self._evidence(second)["mode"]
        )

    def _evidence(self, index: int) -> Counter[str]:
        """Count the blocks in which the column looks like a part's rate, or like each mode's."""
        table, evidence = self._table, Counter[str]()
        distribution = next(iter(self._having("distribution")), None)
        for rows in self._blocks():
            given = [v for row in rows if not table.is_nothing(v := table.grid.value(row, index))]
            shares = (
                {table.raw(row, distribution) for row in rows} if distribution is not None else ()
            )
            evidence["merged"] += table.anchor(rows[-1], index) != rows[-1]
            if len(rows) < 2 or not given:
                continue
            if len(given) <= len(rows) / 2 or (len(set(given)) == 1 and len(shares) > 1):
                evidence["part"] += 1
            elif len(set(given)) > 1:
                evidence["mode"] += 1
        return evidence

    def _blocks(self) -> list[list[int]]:
        """The rows of each block, as far as they can be told before the columns are settled."""
        table, names = self._table, {}
        columns = self._having("block")
        telling = self._having("mode") + self._having("distribution")
        current: list[RawValue] = [None] * len(columns)
        for row in table.rows:
            current = [
                table.raw(row, c) or above for c, above in zip(columns, current, strict=True)
            ]
            if any(table.raw(row, index) is not None for index in columns + telling):
                names[row] = current
        return [list(rows) for _, rows in groupby(names, key=names.__getitem__)]

    def _having(self, meaning: str) -> list[int]:
        return [index for index, column in self.columns.items() if column.meaning == meaning]

    def _set(self, index: int, meaning: str | None) -> None:
        self.columns[index] = replace(self.columns[index], meaning=meaning)


def _number(value: RawValue) -> RawValue:
    return parse_number(value.rstrip("% ")) if isinstance(value, str) else value
