"""The two ways in which a reader declines to give a result."""

from dataclasses import dataclass


class ReadError(ValueError):
    """The input is refused. The message names the cause and, where there is one, the row."""


class AnswerError(ReadError):
    """The input cannot be read with this answer to the question `key`."""

    def __init__(self, key: str, message: str) -> None:
        super().__init__(message)
        self.key = key


@dataclass(frozen=True)
class Choice:
    value: str
    label: str


@dataclass(frozen=True, kw_only=True)
class Question:
    """Something that only a person can settle. Read again with `answers={key: value}`.

    Without `choices` the answer is typed. `proposed` is the usual answer: it is shown, and it
    counts only once it has been confirmed.
    """

    key: str
    text: str
    choices: tuple[Choice, ...] = ()
    proposed: str | None = None
