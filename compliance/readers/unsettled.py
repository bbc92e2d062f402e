"""A way out of a reader that works in steps, where each step needs the one before settled."""

from collections.abc import Mapping

from compliance.readers.errors import AnswerError, Question


class Unsettled(Exception):
    """Raised by a step. The reader catches it and returns the question."""

    def __init__(self, question: Question) -> None:
        super().__init__(question.text)
        self.question = question


def choose(question: Question, answers: Mapping[str, str]) -> str:
    """The answer to a question with choices."""
    answer = answers.get(question.key)
    if not answer:
        raise Unsettled(question)
    values = [choice.value for choice in question.choices]
    if answer not in values:
        message = f"The answer to {question.key} is one of {', '.join(values)}: not {answer}."
        raise AnswerError(question.key, message)
    return answer
