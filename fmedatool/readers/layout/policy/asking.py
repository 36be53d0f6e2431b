"""Turn doubts into questions. One question serves all tables with the same header."""

from collections.abc import Iterable

from fmedatool.model.questions import Answer, Question
from fmedatool.readers.layout.policy.deciding import Asked
from fmedatool.readers.settings.moved_columns import with_headers


def questions_from(asked: Iterable[Asked]) -> list[Question]:
    groups: dict[object, list[Asked]] = {}
    for own in asked:
        doubt, table = own.doubt, own.table
        where = table.header.fingerprint if doubt.is_about_header else table.key
        groups.setdefault((where, doubt.text, repr(doubt.options)), []).append(own)
    return [_question(group) for group in groups.values()]


def _question(group: list[Asked]) -> Question:
    first = group[0]
    answers = tuple(
        Answer(
            option.label,
            {
                "sheets": {
                    own.table.key: with_headers(option.change, own.table.header.names)
                    for own in group
                }
            },
            {"templates": {first.table.header.fingerprint: option.change}}
            if first.doubt.is_about_header and "skip" not in option.change
            else None,
        )
        for option in first.doubt.options
    )
    return Question(first.doubt.text, first.doubt.source, answers, first.assumed.label)
