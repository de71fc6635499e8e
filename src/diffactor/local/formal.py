"""Generalised exponents as exact functions, and formal solutions with their logarithms."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from diffactor.fields.constants import Field
from diffactor.fields.protocols import Poly, Scalar
from diffactor.local.exponents import ExponentClass
from diffactor.local.frames import normal_form
from diffactor.local.newton import Part
from diffactor.local.places import Place
from diffactor.operators.operator import Operator
from diffactor.printing.formulas import Formula, Spelling
from diffactor.printing.letters import unused_name


@dataclass(frozen=True)
class Exponent(Formula):
    """A generalised exponent: solutions behave like exp(integral of value * dz/z), times powers of log z.

    The local variable z is x - point, or 1/x at infinity. `value` is a polynomial in 1/z, and a number at a
    regular point. If it needs a root of z, it is in a variable t instead, and `z` is a monomial in t. The
    exponent stands for `conjugates` distinct ones, by conjugation of its numbers and of t, and each has
    that `multiplicity`.
    """

    value: Operator
    z: Operator
    multiplicity: int
    conjugates: int

    def _spelled(self, spelling: Spelling) -> str:
        return _with_definitions(spelling, _rising_text(spelling, self.value), self.z, self.value.field)


@dataclass(frozen=True)
class FormalSolution(Formula):
    """exp(integral of exponent.value * dz/z) times the sum of the truncated series[k] * log^k.

    The series and the logarithm are in the variable of the exponent.
    """

    exponent: Exponent
    series: tuple[Operator, ...]

    def _spelled(self, spelling: Spelling) -> str:
        value, terms = self.exponent.value, []
        logarithm = spelling.call("log", value.variable)
        for k, series in enumerate(self.series):
            if series:
                factors = [spelling.group(f"{_rising_text(spelling, series)} + {spelling.dots}")]
                factors += [logarithm if k == 1 else spelling.power(logarithm, str(k))] * (k > 0)
                terms.append(spelling.times.join(factors))
        text = terms[0] if len(terms) == 1 else spelling.group(spelling.sum(terms))
        exponent, z = _rising_text(spelling, value), spelling.name(local_name("z", value.field))
        if value.denominator.degree():
            growth = spelling.call(
                "exp", spelling.integral(spelling.over(exponent, z), local_name("z", value.field))
            )
            text = growth + spelling.times + text
        elif value:
            text = spelling.power(z, exponent) + spelling.times + text
        return _with_definitions(spelling, text, self.exponent.z, self.series[0].field)


def local_name(letter: str, field: Field) -> str:
    """The name of a local variable: the letter, with a number if a parameter has taken it."""
    return unused_name(letter, field.parameters)


def _rising_text(spelling: Spelling, laurent: Operator) -> str:
    """A polynomial over a power of the variable, term by term from the lowest power."""
    coefficients = laurent.numerators[0].coeffs() if laurent else []
    terms = (laurent.like([[0] * k + [c]], laurent.denominator) for k, c in enumerate(coefficients) if c)
    return spelling.sum([spelling.function(term) for term in terms])


def _with_definitions(spelling: Spelling, text: str, z: Operator, field: Field) -> str:
    return spelling.where(
        text,
        field,
        z.variable,
        [f"{spelling.name(local_name('z', field))} = {spelling.function(z)}"] * (z.degree > 1),
    )


def _classes(place: Place) -> Iterator[tuple[Part, ExponentClass, Field, Scalar]]:
    for part in place.part.walk():
        for group in part.classes:
            yield part, group, *part.field.extend(group.polynomial)


def _exponent(place: Place, part: Part, field: Field, power: Scalar, multiplicity: int) -> Exponent:
    frame, variable = part.frame, local_name("z" if part.frame.ramification == 1 else "t", field)
    numerator = frame.twist_numerator(field) + field.poly([power]).left_shift(len(frame.twist))
    denominator = field.poly([frame.ramification]).left_shift(len(frame.twist))
    value = Operator([numerator], denominator, field, variable)
    z = Operator([field.poly([frame.scale]).left_shift(frame.ramification)], 1, field, variable)
    if not any(c for f in (value, z) for poly in f.numerators for c in field.components(poly)[1:]):
        value, z = value.over(field.ground), z.over(field.ground)
    return Exponent(value, z, multiplicity, field.degree // place.field.degree * frame.ramification)


def exponents_at(place: Place) -> list[Exponent]:
    return [
        _exponent(place, part, field, lowest + shift, multiplicity)
        for part, group, field, lowest in _classes(place)
        for shift, multiplicity in group.shifts
    ]


def formal_basis(place: Place, terms: int) -> list[FormalSolution]:
    """A basis of formal solutions up to conjugation, with that many terms from the exponent of each.

    The solution for an exponent e and k < its multiplicity has the term t^e log(t)^k/k!, and no other
    term that stands for a solution in this way.
    """
    solutions = []
    for part, group, field, lowest in _classes(place):
        form = normal_form(place.operator.numerators, part.frame, part.valuation, field)
        recurrence = [
            field.poly([c[j] for c in form]) for j in range(min(terms, max(c.length() for c in form)))
        ]
        for shift, multiplicity in group.shifts:
            exponent = _exponent(place, part, field, lowest + shift, multiplicity)
            for k in range(multiplicity):
                rows = _frobenius(recurrence, field(lowest + shift), [field(0)] * k + [field(1)], terms)
                series, factorial = [], 1
                for power in range(max(map(len, rows))):
                    column = [row[power] / factorial if power < len(row) else field(0) for row in rows]
                    series.append(Operator([column], 1, field, exponent.z.variable))
                    factorial *= power + 1
                solutions.append(FormalSolution(exponent, tuple(series)))
    return solutions


def _taylor(poly: Poly, point: Scalar) -> list[Scalar]:
    values = []
    while poly:
        values.append(poly(point))
        poly = poly.derivative() / len(values)
    return values


def _frobenius(
    recurrence: Sequence[Poly], exponent: Scalar, first: list[Scalar], terms: int
) -> list[list[Scalar]]:
    """Row n has the coefficients of t^(exponent + n) log(t)^k/k!: θ is exponent + n plus a shift in k."""
    rows = [first]
    for n in range(1, terms):
        rest = [0 * exponent] * max(map(len, rows))
        for j in range(1, min(n + 1, len(recurrence))):
            taylor, earlier = _taylor(recurrence[j], exponent + n - j), rows[n - j]
            for k in range(len(earlier)):
                rest[k] -= sum(u * v for u, v in zip(taylor, earlier[k:], strict=False))
        rest = rest[: max((k + 1 for k, c in enumerate(rest) if c), default=0)]
        taylor = _taylor(recurrence[0], exponent + n)
        # A root of that multiplicity raises the powers of the logarithm by as much.
        multiplicity = next(k for k, c in enumerate(taylor) if c)
        row: list[Scalar] = []
        for value in reversed(rest):
            known = sum(u * v for u, v in zip(taylor[multiplicity + 1 :], row, strict=False))
            row.insert(0, (value - known) / taylor[multiplicity])
        rows.append([0 * exponent] * multiplicity + row if row else [])
    return rows
