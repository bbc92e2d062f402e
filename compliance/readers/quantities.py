"""One typed value, such as `6,250` or `35.6 ksi`, read as an exact decimal in the stored unit."""

import re
import unicodedata
from dataclasses import dataclass
from decimal import Decimal

from compliance.readers.errors import ReadError
from compliance.units import Dimension, Unit, as_decimal, grouped, places, trimmed

MAX_DIGITS = 20
_MAX_LENGTH = 60
_TYPED = re.compile(
    r"(?P<sign>[+-]?) ?(?P<digits>[0-9.,][0-9.,' ]*?)(?P<exponent>[eE][+-]?[0-9]{1,3})?"
    r" ?(?P<unit>(?<= )1/[a-z]+|[^0-9.,' +-].*)?"
)


@dataclass(frozen=True)
class Measure:
    """What a field holds, and the values that are believable for it, in the stored unit."""

    dimension: Dimension
    low: Decimal | float
    high: Decimal | float
    low_if_stated: Decimal | float | None = None
    """A lower limit for a value typed with its unit, which cannot be a slip of the unit."""

    def limits(self, stated: bool = False) -> tuple[Decimal, Decimal]:
        low = self.low_if_stated if stated and self.low_if_stated is not None else self.low
        return Decimal(str(low)), Decimal(str(self.high))

    def allows(self, value: Decimal, stated: bool = False) -> bool:
        low, high = self.limits(stated)
        return low <= value <= high


@dataclass(frozen=True)
class Reading:
    value: Decimal
    typed: str | None
    """The text as typed, unless it is just the value."""
    unit_stated: bool = False


def read_quantity(raw: object, measure: Measure, unit: str | None = None) -> Reading:
    """Read text or a number. `unit` applies where the text has none; else the stored unit does.

    A number is taken as it is. In text, `6,250` and `6.250` each have two readings: the one that
    is believable counts, and if both are, the error asks which was meant.
    """
    dimension = measure.dimension
    implied = _unit(dimension, unit) if unit else dimension.stored
    if isinstance(raw, str):
        numbers, stated = _split(raw)
    else:
        numbers, stated = [_number(raw)], None
    used = _unit(dimension, stated) if stated else implied
    typed = str(raw).strip()
    believable = [n for n in numbers if measure.allows(used.to_stored(n), bool(stated))]
    if not believable:
        raise ReadError(_implausible(typed, numbers, measure, bool(stated)))
    if len(believable) > 1:
        small, large = (trimmed(number) for number in sorted(believable))
        # The answer is typed afresh, so it must carry the unit again.
        after = f" {used.symbol}" if stated else ""
        advice = f"Type {large}{after} or {unambiguous(small)}{after}."
        raise ReadError(f"Is “{typed}” {large} or {small}? {advice}")
    value = used.to_stored(believable[0])
    if not stated and used is not dimension.stored:
        typed = f"{typed} {used.symbol}"
    plain = typed == f"{value:f}" or (not isinstance(raw, str) and used is dimension.stored)
    return Reading(value, None if plain else typed, bool(stated))


def unambiguous(value: Decimal) -> str:
    """The value as text that reads back as itself: 1.250 alone could mean 1250."""
    doubtful = places(value) == 3 and 1 <= value.copy_abs() < 1000
    return f"{value:f}0" if doubtful else f"{value:f}"


def _unit(dimension: Dimension, spelling: str) -> Unit:
    if unit := dimension.unit(spelling):
        return unit
    known = ", ".join(unit.symbol for unit in dimension.units)
    advice = f"Use {known}." if known else "Type the number alone."
    raise ReadError(f"“{spelling}” is not a unit for this field. {advice}")


def _number(raw: object) -> Decimal:
    if (number := as_decimal(raw)) is None:
        raise ReadError("Must be a number.")
    return _checked(number)


def _checked(number: Decimal) -> Decimal:
    if not number.is_finite() or abs(number.adjusted()) > MAX_DIGITS:
        raise ReadError("Must be a finite number of a believable size.")
    if len(number.as_tuple().digits) > MAX_DIGITS:
        raise ReadError(f"Must have at most {MAX_DIGITS} digits.")
    return Decimal(f"{number if number else number.copy_abs():f}")


def _plain(character: str) -> str:
    """Wide digits become plain ones, but not raised ones: 245² with a footnote is not 2452."""
    category = unicodedata.category(character)
    if category == "Cf":  # Invisible marks that come along when a value is pasted.
        return ""
    if category == "No" or character == "º":
        return character
    return unicodedata.normalize("NFKC", character)


def _split(raw: str) -> tuple[list[Decimal], str | None]:
    """Every number that the text could mean, and its unit."""
    text, match = " ".join(raw.split()), None
    if len(text) <= _MAX_LENGTH:
        text = "".join(map(_plain, text)).translate(str.maketrans("−–’", "--'"))
        match = _TYPED.fullmatch(text.strip())
    spellings = _spellings(match["digits"].strip()) if match else []
    if not match or not spellings:
        raise ReadError(f"“{raw.strip()[:_MAX_LENGTH]}” is not a number.")
    sign, exponent = match["sign"], match["exponent"] or ""
    if exponent:
        spellings = spellings[:1]
    return [_checked(Decimal(sign + digits + exponent)) for digits in spellings], match["unit"]


def _spellings(digits: str) -> list[str]:
    """The digits with a plain decimal point, for each way in which the marks can be read."""
    found = []
    if re.fullmatch(r"[0-9]+[.,]?[0-9]*|[.,][0-9]+", digits):
        found.append(digits.replace(",", "."))
    match = re.fullmatch(
        r"([1-9][0-9]{0,2}([.,' ])[0-9]{3}(?:\2[0-9]{3})*)(?:(?!\2)[.,]([0-9]+))?", digits
    )
    if match:
        whole = match[1].replace(match[2], "")
        found.append(f"{whole}.{match[3]}" if match[3] else whole)
    return found


def _implausible(typed: str, numbers: list[Decimal], measure: Measure, stated: bool) -> str:
    dimension = measure.dimension
    low, high = (grouped(trimmed(limit)) for limit in measure.limits(stated))
    message = f"{typed} is not believable here: expected {low} to {high} {dimension.stored.symbol}"
    message = message.strip() + "."
    if not stated:
        for unit in dimension.units:
            if any(measure.allows(unit.to_stored(number)) for number in numbers):
                return f"{message} If it is in {unit.symbol}, type “{typed} {unit.symbol}”."
    return message
