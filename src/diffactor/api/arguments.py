"""Checks and conversions of the arguments of the public functions."""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction
from math import inf
from typing import TypeAlias

from flint import fmpq, fmpz

from diffactor.errors import InputError
from diffactor.fields.numbers import Algebraic
from diffactor.fields.protocols import Scalar
from diffactor.operators.operator import Operator
from diffactor.text.parser import parse_number

Number: TypeAlias = str | int | Fraction | fmpz | fmpq | Algebraic


def nonzero_operator(operator: object) -> Operator:
    if not isinstance(operator, Operator):
        raise InputError(
            f"expected an operator, not {type(operator).__name__}: read text with diffactor.parse"
        )
    if not operator:
        raise InputError("the operator is zero")
    return operator


def require_positive(name: str, value: object, largest: int | None = None) -> int:
    if not isinstance(value, int) or isinstance(value, bool) or value < 1:
        raise InputError(f"{name} must be a positive integer")
    if largest is not None and value > largest:
        raise InputError(f"{name} is past the limit of {largest}")
    return value


def is_limit(timeout: object) -> bool:
    """Whether a timeout limits anything. None and infinity do not."""
    if timeout is not None and not (isinstance(timeout, int | float) and timeout > 0):
        raise InputError("the timeout must be a positive number of seconds")
    return timeout not in (None, inf)


def exact_number(value: object) -> Scalar:
    if isinstance(value, str):
        return parse_number(value)
    if isinstance(value, Fraction):
        return fmpq(value.numerator, value.denominator)
    if isinstance(value, int | fmpz | fmpq):
        return fmpq(value)
    if isinstance(value, Algebraic):
        return value
    raise InputError(f"expected an exact number, such as 3 or '1/2+I', not {type(value).__name__}")


def number_list(name: str, values: object) -> list[object]:
    """The entries of an ordered collection, not yet converted."""
    if isinstance(values, str | bytes | set | frozenset | dict) or not isinstance(values, Iterable):
        raise InputError(f"{name} must be a list of numbers")
    return list(values)


def exact_numbers(name: str, values: object) -> list[Scalar]:
    return [exact_number(value) for value in number_list(name, values)]


def require_initial_values(operator: Operator, count: int) -> None:
    if count != operator.order:
        raise InputError(f"an operator of order {operator.order} needs as many initial values, not {count}")


def projective_point(value: object) -> Scalar | None:
    """A number, or None for "infinity"."""
    infinite = isinstance(value, str) and value.strip().lower() in ("infinity", "inf", "oo", "∞")
    return None if infinite else exact_number(value)
