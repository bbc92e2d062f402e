"""Making a caller's values safe to judge by.

A notebook hands over floats, lists, generators and NaN for an empty cell. Each is turned into the
exact value that was meant, or refused; none is left to sway a verdict by its truthiness.
"""

from collections.abc import Callable, Iterable
from decimal import Decimal
from numbers import Integral
from typing import Any, get_args

from compliance.units import as_decimal

Check = Callable[[str, Any], object]

# Far beyond any measurement, and small enough for products to stay exact and quick.
_MAX_DIGITS = 60
_MAX_MAGNITUDE = 30


def check(record: object, **checks: Check) -> None:
    """Replace the named fields of a frozen dataclass with their checked values."""
    for name, checked in checks.items():
        object.__setattr__(record, name, checked(name, getattr(record, name)))


def not_negative(name: str, value: object) -> Decimal:
    number = as_decimal(value)
    if number is None or not number.is_finite():
        raise ValueError(f"{name} must be a finite number, not {value!r}")
    if number < 0:
        raise ValueError(f"{name} must not be negative, but is {number}")
    if abs(number.adjusted()) > _MAX_MAGNITUDE or len(number.as_tuple().digits) > _MAX_DIGITS:
        raise ValueError(f"{name} has too many digits")
    return number


def positive(name: str, value: object) -> Decimal:
    if not (number := not_negative(name, value)):
        raise ValueError(f"{name} must be above zero")
    return number


def percent(name: str, value: object) -> Decimal:
    if (number := not_negative(name, value)) >= 100:
        raise ValueError(f"{name} must be under 100, but is {number}")
    return number


def count(name: str, value: object) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < 1:
        raise ValueError(f"{name} must be a whole number from 1 up, not {value!r}")
    return int(value)


def flag(name: str, value: object) -> bool:
    if value not in (True, False):
        raise ValueError(f"{name} must be True or False, not {value!r}")
    return bool(value)


def text(name: str, value: object) -> str:
    if not isinstance(value, str):
        raise ValueError(f"{name} must be text, not {value!r}")
    return value


def several(name: str, value: object) -> tuple[object, ...]:
    if isinstance(value, str) or not isinstance(value, Iterable):
        raise ValueError(f"{name} must be a list or tuple, not {value!r}")
    return tuple(value)


def one_of(literal: object) -> Check:
    choices = get_args(literal)

    def checked(name: str, value: object) -> object:
        if value not in choices:
            raise ValueError(f"{name} must be one of {choices}, not {value!r}")
        return value

    return checked


def optional(checked: Check) -> Check:
    return lambda name, value: None if value is None else checked(name, value)
