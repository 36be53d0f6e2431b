"""The wording of a safety goal in one text, without its ID and its ASIL."""

import re
from typing import NamedTuple

from fmedatool.model.goal_names import GoalNames, Mention
from fmedatool.model.names import fold, plain, tidy
from fmedatool.model.phrases import LETTER, any_of
from fmedatool.readers.layout.detectors.asil_text import ASIL_IN_A_NAME
from fmedatool.readers.layout.vocabulary import Vocabulary

_ASIDE = re.compile(r" ?[(\[][^()\[\]]*[)\]]")
_BARE_ASIL = re.compile(r"(?:QM|[A-D])(?: ?\([A-D]\))?")
_ASIL_ASIDE = re.compile(rf" ?[(\[](?:{_BARE_ASIL.pattern}|ASIL(?:[^()\[\]]|\([A-D]\))*)[)\]]")
# A further field of a title, as in "..., FTTI: 20 ms".
_FURTHER_FIELD = re.compile(r"(?i)(?:[,;|/.]| -) ?(?:ftti|safe state ?:|asil(?![a-z])).*")
_EDGES = " :;,|/=-、"
_FEWEST_CHARACTERS = 4
_LONGEST_LABEL = 40
_MOSTLY_KNOWN = 0.7


class Worded(NamedTuple):
    goal: str
    text: str
    is_labelled: bool
    """Whether "Safety goal" stands before its ID."""
    is_set_off: bool
    """Whether a colon or quotation marks say that the text belongs to the ID."""
    leads: bool
    """Whether its ID starts the cell."""


class WordingText:
    def __init__(self, ids: GoalNames, vocabulary: Vocabulary) -> None:
        words = ids.words
        self._ids = ids
        self._vocabulary = vocabulary
        self._cue = any_of(words["wording_cues"])
        self._analysis = any_of(words["about_the_analysis"])
        self._noun = any_of(words["goal_prefixes"], words["goal_nouns"])
        self._description = any_of(words["description_labels"])
        self._empty_talk = any_of(
            *(words[key] for key in ("goal_negations", "goal_verbs", "goal_fillers", "goal_wholes"))
        )
        self._no_value = {
            word
            for key in ("undecided", "not_given", "withdrawn", "says_met", "says_missed", "done")
            for word in words[key]
        }

    def has_cue(self, text: str) -> bool:
        return bool(self._cue.search(fold(text)))

    def is_label(self, text: str) -> bool:
        """ "Safety goal:", "Assumed safety goal" or "Safety goal description"."""
        folded = fold(text).strip(_EDGES)
        found = self._noun.search(folded)
        if found is None or self._ids.goal_ids(text):
            return False
        before, after = folded[: found.start()], folded[found.end() :].strip(_EDGES + "()")
        is_plain = not before or not self._empty_talk.search(before)
        return len(before.split()) <= 2 and is_plain and (not after or self.describes(after))

    def describes(self, label: str) -> bool:
        """ "Description" or "Goal text", but not "Safe state description"."""
        if len(label) > _LONGEST_LABEL:
            return False
        rest, count = self._description.subn("", fold(label))
        wording = self._vocabulary.wording(rest)
        is_known = wording.known_share >= 0.5 or not re.search(r"\w", rest)
        is_said = count > 0 or not wording.concepts.isdisjoint(("description", "name"))
        return is_said and is_known and wording.concepts <= {"description", "name", "goal"}

    def is_asil(self, text: str) -> bool:
        return bool(_BARE_ASIL.fullmatch(text)) or fold(text) == "asil" or not _bare(text)

    def id_alone(self, text: str) -> str | None:
        """Of a cell such as "SG1" or "Safety goal SG1 (ASIL D)"."""
        places = self._places(text)
        if len(places) != 1 or len(places[0].goals) != 1:
            return None
        if (rest := _bare(text[places[0].end :])) and not self.describes(rest):
            return None
        lead = text[: places[0].start].strip(_EDGES)
        return places[0].goals[0] if not lead or self.is_label(lead) else None

    def after_ids(self, text: str) -> list[Worded]:
        """Of several goals in a text, each must have its own wording, or none has."""
        text = self._without_references(text)
        places, found = self._places(text), []
        for place, following in zip(places, [*places[1:], None], strict=False):
            rest = text[place.end : following.start if following else None]
            lead = text[: place.start].strip(_EDGES)
            is_set_off = bool(re.match(r' ?[:="「]', _without_asil(rest)))
            wording = self.alone(rest)
            is_spoken_of = self._empty_talk.search(fold(lead).rpartition(" ")[2]) and not is_set_off
            if not wording or len(place.goals) > 1 or (len(places) > 1 and not is_set_off):
                return []
            if self.is_label(lead) or not is_spoken_of:
                is_labelled = self.is_label(lead)
                found.append(Worded(place.goals[0], wording, is_labelled, is_set_off, not lead))
        return found

    def before_id(self, text: str) -> Worded | None:
        """As in "Avoid unintended braking (SG1, ASIL D)"."""
        found = re.fullmatch(r"(.+?)[(\[](.+)[)\]]", _ASIL_ASIDE.sub("", text))
        goal = self.id_alone(found[2]) if found else None
        wording = self.alone(found[1]) if found and goal else ""
        return Worded(goal, wording, False, False, False) if goal and wording else None

    def alone(self, text: str, *, is_headed: bool = False) -> str:
        """The wording in a text with no ID, if it is one. A header vouches for a single word."""
        label, colon, rest = plain(text).partition(":")
        text = _bare(self._without_references(rest if colon and self.is_label(label) else text))
        folded = fold(text)
        if folded in self._no_value or folded.endswith("?") or self._places(text):
            return ""
        has_cue = self.has_cue(text)
        if self._analysis.search(folded) and not (is_headed and has_cue):
            return ""
        if "ftti" in folded and not has_cue:
            return ""
        if not re.search(r"[^\W\d_]{2}", self._empty_talk.sub("", folded)):
            return ""
        unspaced = len(re.findall(rf"(?!{LETTER})[^\W\d_]", text))
        words = [word for word in text.split() if re.search(rf"{LETTER}{{2}}", word)]
        if len(words) < 2 and unspaced < _FEWEST_CHARACTERS:
            is_word = len(text) > _FEWEST_CHARACTERS and text.replace("-", "").isalpha()
            return text if is_headed and is_word else ""
        if is_headed or has_cue:
            return text
        return text if self._vocabulary.wording(text).known_share < _MOSTLY_KNOWN else ""

    def _without_references(self, text: str) -> str:
        """Less any remark such as "(unlike SG2)"."""
        return _ASIDE.sub(lambda own: "" if self._places(own[0]) else own[0], plain(text))

    def _places(self, text: str) -> list[Mention]:
        # Folding "ß" would shift the places.
        lower = "".join(c.casefold() if len(c.casefold()) == 1 else c for c in text)
        return self._ids.goal_id_places(lower)


def _without_asil(text: str) -> str:
    return tidy(ASIL_IN_A_NAME.sub("", _ASIL_ASIDE.sub("", text)))


def _bare(text: str) -> str:
    text = _without_asil(plain(text))
    text = _ASIDE.sub(lambda own: "" if "ftti" in own[0].lower() else own[0], text)
    text = _FURTHER_FIELD.sub("", text).strip(_EDGES).lstrip(".) ")
    enclosed = re.fullmatch(r'"([^"]*)"|\(([^()]*)\)|\[([^\[\]]*)\]|「(.*)」', text)
    return "".join(filter(None, enclosed.groups())).strip() if enclosed else text
