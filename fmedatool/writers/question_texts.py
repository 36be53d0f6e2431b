"""A question in words, for the terminal, the workbook and the report alike."""

from fmedatool.model.questions import Question

ASSUMED = "assumed until you answer"


def answer_lines(question: Question) -> list[str]:
    return [
        f"{number}. {answer.label}" + f" ({ASSUMED})" * (answer.label == question.assumed)
        for number, answer in enumerate(question.answers, start=1)
    ]


def lines(question: Question) -> list[str]:
    """The question at its cell, then its answers."""
    return [f"{question.source}: {question.text}", *answer_lines(question)]
