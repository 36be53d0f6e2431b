"""A draft's library: one line for each type, with what the user's library and ours say of it."""

from collections.abc import Mapping

from fmedatool.design.draft.type_names import resembling, serving
from fmedatool.model import draft as d
from fmedatool.model.draft import Line, PartDraft
from fmedatool.model.library import PER_OPERATING_HOUR, Library, PartType, Remark
from fmedatool.model.names import fold, listed
from fmedatool.model.source import Source


class LibraryLines:
    """What stands in the draft already is never changed. Only its gaps are filled."""

    def __init__(self, draft: PartDraft, given: Library, shipped: Mapping[str, PartType]) -> None:
        self._lines, self._mode_lines = draft.tab(d.LIBRARY).lines, draft.tab(d.MODES).lines
        self._given, self._shipped = given.types, shipped
        self._by_name = {line.key(d.TYPE): line for line in self._lines}
        self._modes: dict[str, list[str]] = {}
        for line in self._mode_lines:
            if line.has(d.MODE):
                self._modes.setdefault(line.key(d.TYPE), []).append(line.text(d.MODE))
        self._done: set[str] = set()
        self.served: set[str] = set()
        """The folded names in the user's library that something was taken from."""
        self.remarks: list[Remark] = []

    def name_of(self, text: str) -> str | None:
        """As a library spells it, if one has it."""
        if not (key := fold(text)):
            return None
        if key in self._by_name:
            return self._by_name[key].text(d.TYPE)
        return self._given[key].name if key in self._given else None

    def modes_of(self, name: str, general: str = "") -> list[str]:
        """Gives the type its line first. A part number may take its modes from a `general` type."""
        if (key := fold(name)) not in self._done:
            self._done.add(key)
            if key not in self._by_name:
                self._by_name[key] = Line({d.TYPE: name, d.BASIS: PER_OPERATING_HOUR})
                self._lines.append(self._by_name[key])
            self._fill_rate(name, self._by_name[key])
            if key not in self._modes:
                self._add_modes(name, self._modes_for(name) or self._modes_for(general))
        return self._modes[key]

    def _fill_rate(self, name: str, line: Line) -> None:
        rated = [own for own in self._given.values() if own.fit is not None]
        own = self._one_of(name, rated, "rate")
        if own is None:
            if not line.has(d.RATE) and (near := resembling(name, rated)):
                names = listed([f'"{own}"' for own in near], 3)
                text = f'"{name}" has no rate. The library has {names}, which may not be the same.'
                self.remarks.append(Remark(Source(rated[0].source.file), text))
        elif not line.has(d.RATE) and d.RATE not in line.formulas:
            origin = f'{own.source}: "{own.name}"'
            line.cells |= {d.RATE: own.fit, d.BASIS: own.basis, d.TAKEN_FROM: origin}
            line.cells[d.RATE_SOURCE] = own.rate_source or line.cells.get(d.RATE_SOURCE)
            if not any(map(line.has, d.CONSTANTS)):
                line.cells |= own.constants
        elif line.number(d.RATE) != own.fit:
            text = f'"{name}" keeps its {line.text(d.RATE)} FIT, though this says {own.fit:g}.'
            self.remarks.append(Remark(own.source, text))

    def _modes_for(self, name: str) -> PartType | None:
        given = [own for own in self._given.values() if own.modes and d.ALL_MODES not in own.modes]
        if own := self._one_of(name, given, "modes") or self._shipped.get(fold(name)):
            return own
        # A user's "Ceramic capacitor" has the modes of our "Capacitor, Ceramic".
        return next((o for o in self._shipped.values() if _are_alike(name, o)), None)

    def _add_modes(self, name: str, own: PartType | None) -> None:
        modes = own.modes if own else {d.ALL_MODES: 1.0}
        source = own.modes_source if own else "No modes are known: one row stands for all"
        source += f' ("{own.name}")' if own and fold(own.name) != fold(name) else ""
        self._modes[fold(name)] = list(modes)
        self._mode_lines += [
            Line({d.TYPE: name, d.MODE: mode, d.SHARE: share, d.RATE_SOURCE: source})
            for mode, share in modes.items()
        ]

    def _one_of(self, name: str, candidates: list[PartType], what: str) -> PartType | None:
        found = serving(name, candidates)
        if found[1:]:
            names = listed([f'"{own.name}"' for own in found])
            text = f'{names} could each give "{name}" its {what}, so none does.'
            self.remarks.append(Remark(found[1].source, text))
        if len(found) != 1:
            return None
        (own,) = found
        self.served.add(fold(own.name))
        if fold(own.name) != fold(name):
            self.remarks.append(Remark(own.source, f'"{name}" takes its {what} from "{own.name}".'))
        return own


def _are_alike(name: str, other: PartType) -> bool:
    return bool(serving(name, [other]) and serving(other.name, [PartType(name, other.source)]))
