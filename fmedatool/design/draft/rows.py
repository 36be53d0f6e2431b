"""Bring an FMEDA's rows in line with a bill of materials. A new draft starts from no rows."""

import re
from collections.abc import Sequence

from fmedatool.design.draft.library_lines import LibraryLines
from fmedatool.model import draft as d
from fmedatool.model.bom import Bom, BomPart, TypedBy
from fmedatool.model.designators import prefix_of
from fmedatool.model.draft import Line, Tab
from fmedatool.model.names import fold
from fmedatool.model.problems import InputError

ADDED, REMOVED, UNFITTED = "added", "removed", "no longer fitted"
CHANGED, ROW_DROPPED, BY_HAND = "changed", "mode dropped", "not in the BOM, but kept"
UNKNOWN, BY_NUMBER, CARRIED = "Unknown", "part number in the library", "your earlier FMEDA"
_SHORTEST_NUMBER = 5
_RATING = re.compile(r"(?<![a-z\d.])(?:\d[\d.]* ?(?:%|[a-z]{0,3}\b)|[xyz]\d[a-z]\b|c0g|np0)")
"""Such as 100V, 1 %, 0805 or X7R. Other words of a description may be the user's own."""
_OF_THE_USER = (TypedBy.USER.value, BY_NUMBER, CARRIED)
_NO_JUDGEMENT = frozenset({*d.OF_THE_PART, d.MODE, d.STATE, *d.RESULTS})


class RowUpdate:
    def __init__(self, fmeda: Tab, library: LibraryLines) -> None:
        self._fmeda = fmeda
        self._library = library
        self.changes: list[Line] = []
        self.types: dict[str, str | None] = {}
        """By designator, the type that each part ends up with."""

    def follow(self, bom: Bom) -> None:
        """Rows keep their order, so that users' ranges hold. New parts come last."""
        earlier = d.parts_of(self._fmeda)
        listed = {fold(part.designator): part for part in bom.parts}
        first_lines = {lines[0]: key for key, lines in earlier.items()}
        lines: list[Line] = []
        for line in self._fmeda.lines:
            if line in first_lines:
                key = first_lines[line]
                lines += self._updated(earlier[key], listed.get(key))
            elif not d.is_mode(line):
                lines.append(line)
        for key, part in listed.items():
            if key not in earlier and part.is_fitted and not part.is_board_feature:
                facts = self._facts(part)
                modes = self._modes(part, str(facts[d.TYPE]))
                lines += [_unassessed(facts, mode) for mode in modes]
                if earlier:
                    self._note(lines[-1], ADDED, str(facts[d.TYPE]), is_judged=False)
        self._fmeda.lines = lines

    def _facts(self, part: BomPart) -> dict[str, str]:
        name, origin = self._type_of(part)
        return {
            d.DESIGNATOR: part.designator,
            d.VALUE: part.value,
            d.PART_NUMBER: part.part_number,
            d.DESCRIPTION: ", ".join(filter(None, (part.description, part.footprint))),
            d.TYPE: name,
            d.TYPE_FROM: origin,
            d.DRAFTED_TYPE: name,
        }

    def _type_of(self, part: BomPart) -> tuple[str, str]:
        name_of = self._library.name_of
        # Many BOMs give a chip's part number as its value. "10k" and "Diode" are none.
        is_number = len(part.value) >= _SHORTEST_NUMBER and any(map(str.isdigit, part.value))
        if name := name_of(part.part_number) or name_of(part.value if is_number else ""):
            return name, BY_NUMBER
        if part.typed_by is TypedBy.USER and part.type:
            return name_of(part.type) or part.type, TypedBy.USER.value
        if part.stated_type and (name := name_of(part.stated_type[0])):
            return name, "the BOM's type column"
        if (name := name_of(part.description)) and fold(name) not in fold(part.type or ""):
            return name, "its description in the library"
        prefix = prefix_of(part.designator).upper()
        if part.type is None:
            # Only parts that are alike may share a rate.
            like = part.part_number or part.value
            return f"{UNKNOWN}: {f'{prefix} {like}' if like else part.designator}"[:200], "unknown"
        clue = f" {prefix}" if part.typed_by is TypedBy.PREFIX else ""
        return name_of(part.type) or part.type, f"guessed from {part.typed_by.value}{clue}"

    def _modes(self, part: BomPart, name: str) -> list[str]:
        self.types[part.designator] = None if name.startswith(f"{UNKNOWN}:") else name
        is_number = fold(name) in (fold(part.part_number), fold(part.value))
        return self._library.modes_of(name, (part.type or "") if is_number else "")

    def _updated(self, lines: list[Line], part: BomPart | None) -> list[Line]:
        first = lines[0]
        for line in lines:
            for header in (d.DESIGNATOR, d.TYPE, d.DRAFTED_TYPE):
                line.cells[header] = line.cells.get(header) or first.cells.get(header)
        if part is None and not first.has(d.DRAFTED_TYPE):
            self._note(first, BY_HAND, "", is_judged=False)
            if first.has(d.TYPE):
                self._library.modes_of(first.text(d.TYPE))
            return lines
        if part is None or not part.is_fitted:
            for line in lines:
                self._note(line, UNFITTED if part else REMOVED, _described(line))
            return []
        facts = self._facts(part)
        differences = self._differences(first, facts)
        if corrected := self._correction(lines):
            facts |= {d.TYPE: corrected, d.TYPE_FROM: d.CORRECTED}
        elif first.text(d.TYPE_FROM) == CARRIED:
            facts |= {own: first.text(own) for own in (d.TYPE, d.TYPE_FROM, d.DRAFTED_TYPE)}
        is_retyped = any(line.key(d.TYPE) != fold(facts[d.TYPE]) for line in lines)
        is_retyped |= bool(corrected) and first.text(d.TYPE_FROM) != d.CORRECTED
        for line in lines if differences else ():
            self._note(line, CHANGED, "; ".join(differences))
        modes = self._modes(part, facts[d.TYPE])
        fitted = self._refitted(lines, facts, modes, is_retyped=is_retyped or bool(corrected))
        if is_retyped and corrected and fitted != lines:
            differences.append(f'type was "{first.text(d.DRAFTED_TYPE)}"')
        for line in fitted:
            if differences and any(line.key(flag) in (d.YES, d.NO) for flag in d.FLAGS):
                marks = filter(None, [line.text(d.TO_CONFIRM), *differences])
                line.set(d.TO_CONFIRM, "; ".join(marks))
            self._restate(line, facts, is_changed=bool(differences))
        return fitted

    def _differences(self, first: Line, facts: dict[str, str]) -> list[str]:
        """Also keeps in `facts` a type that came from a library which is not given this time."""
        is_new_to_drafts = first.text(d.TYPE_FROM) == CARRIED and first.row is None
        differences = [
            f'{word} was "{first.text(header)}"'
            for header, word in ((d.VALUE, "value"), (d.PART_NUMBER, "part number"))
            if _as_value(first.text(header)) != _as_value(facts[header])
            and (first.has(header) or not is_new_to_drafts)
        ]
        old, new = (
            set(_RATING.findall(fold(own)))
            for own in (first.text(d.DESCRIPTION), facts[d.DESCRIPTION])
        )
        if (old - new and new - old) or _is_other_variant(
            first.text(d.DESCRIPTION), facts[d.DESCRIPTION]
        ):
            differences.append(f'description was "{first.text(d.DESCRIPTION)}"')
        origin = first.text(d.TYPE_FROM)
        if origin in _OF_THE_USER and not differences and facts[d.TYPE_FROM] not in _OF_THE_USER:
            facts |= dict.fromkeys((d.TYPE, d.DRAFTED_TYPE), first.text(d.DRAFTED_TYPE))
            facts[d.TYPE_FROM] = origin
        if origin != CARRIED and first.key(d.DRAFTED_TYPE) not in ("", fold(facts[d.TYPE])):
            differences.append(f'type was "{first.text(d.DRAFTED_TYPE)}"')
        return differences

    def _correction(self, lines: Sequence[Line]) -> str | None:
        """The type that the user picked. One of the part's rows is enough."""
        picked = [line for line in lines if line.key(d.TYPE) not in ("", line.key(d.DRAFTED_TYPE))]
        for line in picked:
            if line.key(d.TYPE) != picked[0].key(d.TYPE):
                raise InputError.at(
                    self._fmeda.at(line, d.TYPE),
                    f'{line.text(d.DESIGNATOR)} is "{line.text(d.TYPE)}" here, and '
                    f'"{picked[0].text(d.TYPE)}" in row {picked[0].row}. Give all its rows one '
                    "type.",
                )
        return picked[0].text(d.TYPE) if picked else None

    def _refitted(
        self, lines: list[Line], facts: dict[str, str], modes: list[str], *, is_retyped: bool
    ) -> list[Line]:
        """A row with a share of its own is the user's, and stays whatever the library says."""
        have, wanted = {line.key(d.MODE) for line in lines}, set(map(fold, modes))
        missing = [mode for mode in modes if fold(mode) not in have]
        if abs(sum(line.number(d.SHARE) or 0.0 for line in lines) - 1) <= d.SHARE_TOLERANCE:
            missing = []
        kept = []
        for line in lines:
            is_outdated = is_retyped or bool(missing) or line.text(d.MODE) == d.ALL_MODES
            if line.key(d.MODE) in wanted or line.has(d.SHARE) or not is_outdated:
                kept.append(line)
            else:
                self._note(line, ROW_DROPPED, f'"{facts[d.TYPE]}" has no such mode')
        for mode in missing:
            kept.append(line := _unassessed(facts, mode))
            if lines[0].has(d.PART_FIT):
                line.cells[d.PART_FIT] = lines[0].cells[d.PART_FIT]
        return kept

    def _restate(self, line: Line, facts: dict[str, str], *, is_changed: bool) -> None:
        for header, text in facts.items():
            # The user may have reworded a description.
            if header != d.DESCRIPTION or not line.has(header) or (is_changed and text):
                line.set(header, text)
        for flag in d.FLAGS:
            line.cells[flag] = line.cells[flag] if line.has(flag) else d.OPEN

    def _note(self, line: Line, what: str, note: str, *, is_judged: bool = True) -> None:
        judged = [
            f"{header.rstrip('?')}: {line.text(header)}"
            for header in line.cells
            if header not in _NO_JUDGEMENT and line.has(header) and line.text(header) != d.OPEN
        ] + [f"Comment: {text}" for text in line.comments.values()]
        cells = {d.DESIGNATOR: line.text(d.DESIGNATOR), d.WHAT: what, d.NOTE: note}
        if is_judged:
            cells[d.JUDGED] = f"{line.text(d.MODE)}. {'; '.join(judged) or 'Not assessed'}"
        self.changes.append(Line({**cells, "Sheet": self._fmeda.name}))


def _as_value(text: str) -> list[str]:
    """Case matters: 1M is not 1m. But 10K is 10k."""
    return re.sub(r"(?<=[\d ])K(?![A-Za-z])", "k", text).split()


def _unassessed(facts: dict[str, str], mode: str) -> Line:
    return Line({**facts, d.MODE: mode, **dict.fromkeys(d.FLAGS, d.OPEN)})


def _described(line: Line) -> str:
    return ", ".join(filter(None, map(line.text, (d.TYPE, d.VALUE, d.PART_NUMBER))))


def _is_other_variant(old: str, new: str) -> bool:
    """A word or two exchanged, as NC for NO. A text that was written anew says nothing of that."""
    ours, theirs = (set(re.findall(r"\w+", fold(own))) for own in (old, new))
    return bool(ours & theirs) and 0 < len(ours - theirs) <= 2 and 0 < len(theirs - ours) <= 2
