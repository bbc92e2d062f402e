"""The questions that one reading raises, and the cells-to-numbers step that depends on them."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from compliance.readers.errors import Choice, Question
from compliance.readers.numbers import MARKS, ask_decimal_mark, decimal_mark, marks_shown, to_float
from compliance.readers.tensile.facts import Fact
from compliance.readers.tensile.headings import DIMENSIONS, Heading
from compliance.readers.tensile.units import Unit, find_unit
from compliance.readers.unsettled import Unsettled, choose

_OFFERED_UNITS = {
    "force": ("N", "kN", "daN", "mN", "kgf", "tf", "lbf", "kip"),
    "stress": ("MPa", "ksi", "psi", "GPa", "kPa", "Pa", "kgf/mm²"),
    "area": ("mm²", "in²", "cm²", "m²"),
    "length": ("mm", "in", "cm", "m"),
}


@dataclass(frozen=True)
class Figure:
    """A value in N, MPa, mm or mm², and where it came from."""

    value: float
    origin: str


class Enquiry:
    def __init__(self, answers: Mapping[str, str]) -> None:
        self.answers = {key: text for key, value in answers.items() if (text := str(value).strip())}
        self.open: dict[str, Question] = {}
        self.answered: dict[str, Question] = {}
        self.notes: list[str] = []
        self._file_marks: set[str] = set()
        self._commas_separate = False

    def ask(self, question: Question) -> str | None:
        """The answer, or None while the question is open. Its first wording stands."""
        question = self.open.get(question.key) or self.answered.get(question.key) or question
        if question.key not in self.answers:
            self.open[question.key] = question
            return None
        self.answered[question.key] = question
        return choose(question, self.answers) if question.choices else self.answers[question.key]

    def insist(self, question: Question) -> str:
        """The answer to a question without which there is nothing to show."""
        answer = self.ask(question)
        if answer is None:
            raise Unsettled(question)
        return answer

    def learn_marks(self, cells: Iterable[str], separator: str | None) -> None:
        self._file_marks = set(marks_shown(cells)[0])
        self._commas_separate = separator == ","

    def mark(self, cells: Sequence[str], where: str) -> str:
        """A column's decimal mark: by its own evidence, then by the file's, then by asking."""
        mark = decimal_mark(cells, where=where)
        if isinstance(mark, str):
            return mark
        if len(self._file_marks) == 1:
            return next(iter(self._file_marks))
        doubtful = marks_shown(cells)[1] or ""
        if self._commas_separate and "," not in doubtful and not self._file_marks:
            return MARKS[0]
        return self.insist(ask_decimal_mark(doubtful, key="decimal_mark", where=where))

    def number(self, fact: Fact) -> float | None:
        return to_float(fact.cell, self.mark([fact.cell], fact.origin))

    def figure(self, heading: Heading, value: float, origin: str, usual: str) -> Figure | None:
        """Convert a value. Without a unit, `usual` is assumed and put to the person."""
        unit, status = heading.unit, ""
        if unit is None:
            unit, status = self._ask_unit(heading, value, usual)
        if unit is None:
            return None
        return Figure(value * unit.factor, f"{value:.7g} {unit.symbol}{status}, {origin}")

    def _ask_unit(self, heading: Heading, value: float, usual: str) -> tuple[Unit | None, str]:
        odd = heading.odd_unit
        problem = f"“{odd}” is not a unit that fits it" if odd else "the file gives none"
        question = Question(
            key="unit." + (heading.words.replace(" ", "_") or heading.role),
            text=f"What is the unit of “{heading.name}” ({value:.7g})? {problem[0].upper()}"
            f"{problem[1:]}.",
            choices=tuple(Choice(name, name) for name in _OFFERED_UNITS[DIMENSIONS[heading.role]]),
            proposed=None if odd and find_unit(odd) is None else usual,
        )
        if answer := self.ask(question):
            return find_unit(answer), " (unit confirmed)"
        proposed = self.open[question.key].proposed
        return (find_unit(proposed) if proposed else None), " (unit assumed)"
