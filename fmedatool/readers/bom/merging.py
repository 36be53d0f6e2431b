"""Join the tables of a file, so that each designator is there once."""

from collections.abc import Sequence

from fmedatool.model.bom import BomPart
from fmedatool.model.findings import Findings
from fmedatool.model.names import counted, fold
from fmedatool.model.rule import Rule
from fmedatool.readers.bom.tables import BOM_LAYOUT

BOM_DUPLICATE = Rule(
    "bom-duplicate",
    summary="A bill of materials gives a designator twice.",
    why="One of the two may be a slip for another part, which is then missing. The draft has the "
    "first that is fitted.",
    file="bom.csv",
    bad="R2,22k,1",
    good="",
)


def merged(lists: Sequence[Sequence[BomPart]], findings: Findings) -> tuple[BomPart, ...]:
    kept: dict[str, BomPart] = {}
    for parts in lists:
        # KiCad lists all parts singly, and then again in groups. So may a second sheet.
        repeats = [own for own in parts if _is_same(kept.get(fold(own.designator)), own)]
        is_restated = bool(repeats) and 2 * len(repeats) > len(parts)
        if is_restated:
            message = f"This list repeats {counted(len(repeats), 'part')}. Each counts once."
            rule = BOM_LAYOUT.case("repeated")
            findings.add(rule, repeats[0].source, message, subject=repeats[0].designator)
        earlier = {fold(own.designator) for own in repeats if is_restated}
        for part in parts:
            key = fold(part.designator)
            first = kept.setdefault(key, part)
            if key in earlier and _is_same(first, part):
                earlier.remove(key)
            elif first is not part:
                kept[key] = part if part.is_fitted and not first.is_fitted else first
                _report(first, part, kept[key], findings)
    return tuple(kept.values())


def _is_same(first: BomPart | None, other: BomPart) -> bool:
    if first is None or first.is_fitted != other.is_fitted:
        return False
    pairs = ((first.value, other.value), (first.part_number, other.part_number))
    return all(fold(one) == fold(two) for one, two in pairs if one and two)


def _report(first: BomPart, second: BomPart, kept: BomPart, findings: Findings) -> None:
    matters = any(own.is_fitted and not own.is_board_feature for own in (first, second))
    where = "in this cell" if first.source == second.source else f"here and in {first.source}"
    findings.add(
        BOM_DUPLICATE.case("" if matters else "harmless"),
        second.source,
        f"{second.designator} is given twice, {where}. The draft has it once, as in "
        f"{kept.source.cell}. Correct the one that means another part.",
        subject=second.designator,
    )
