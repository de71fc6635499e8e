"""Guessing the exact numbers in balls. Nothing here is certified: callers check a guess exactly."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction

from flint import acb, arb, ctx, fmpq, fmpz, fmpz_mat

from diffactor.fields.constants import QQ, Field
from diffactor.fields.protocols import Scalar

# A guess must be this many bits simpler than what fits any ball of the same radius.
MARGIN = 16


def magnitude(bound: arb) -> int:
    """The least e with |bound| < 2^e, for a finite nonzero ball; very negative for zero."""
    mantissa, exponent = bound.abs_upper().man_exp()
    return int(exponent + mantissa.bit_length()) if mantissa else -(1 << 62)


def _fractional_bits(ball: acb) -> int:
    """How many bits after the point are known. An exact ball counts as rounded to the working precision."""
    return min(-magnitude(ball.rad()), ctx.prec - max(magnitude(ball.abs_upper()), 0))


def recognise_rational(ball: acb) -> fmpq | None:
    """The rational number in the ball, if one has a denominator too small to be there by chance."""
    if not ball.is_finite() or not ball.imag.contains(0) or (bits := _fractional_bits(ball)) < MARGIN:
        return None
    middle = _scaled(ball.real, bits + MARGIN)
    best = Fraction(int(middle), 1 << (bits + MARGIN)).limit_denominator(1 << (bits - MARGIN) // 2)
    guess = fmpq(best.numerator, best.denominator)
    return guess if ball.real.overlaps(arb(guess)) else None


def _scaled(number: arb, bits: int) -> fmpz:
    """The midpoint times 2^bits, rounded down."""
    mantissa, exponent = number.mid().man_exp()
    shift = int(exponent) + bits
    return mantissa << shift if shift >= 0 else mantissa >> min(-shift, mantissa.bit_length())


def _integer_relation(numbers: Sequence[acb]) -> list[fmpz] | None:
    """Integers that combine the numbers to zero, with the last one nonzero, if LLL singles them out."""
    if not all(map(acb.is_finite, numbers)) or (bits := min(map(_fractional_bits, numbers))) < MARGIN:
        return None
    size = len(numbers)
    lattice = [
        [*(fmpz(int(i == j)) for j in range(size)), _scaled(number.real, bits), _scaled(number.imag, bits)]
        for i, number in enumerate(numbers)
    ]
    first, second = fmpz_mat(lattice).lll().tolist()[:2]
    # In a lattice without a relation the reduced vectors have about the same length.
    if max(map(abs, first)) << MARGIN // 2 > max(map(abs, second)) or not first[size - 1]:
        return None
    relation: list[fmpz] = first[:size]
    total = sum((c * number for c, number in zip(relation, numbers, strict=True)), acb(0))
    return relation if total.contains(0) else None


def _monic_relation(ball: acb, field: Field, degree: int) -> list[Scalar] | None:
    """The lower coefficients of a monic polynomial over the field that has a root in the ball."""
    generator, powers, basis = field.ball(field.generator), [acb(1)], [acb(1)]
    for _ in range(degree):
        powers.append(powers[-1] * ball)
    for _ in range(field.degree - 1):
        basis.append(basis[-1] * generator)
    relation = _integer_relation([*(power * b for power in powers[:-1] for b in basis), powers[-1]])
    if relation is None:
        return None
    coordinates = [fmpq(c, relation[-1]) for c in relation[:-1]]
    return [
        field.element(coordinates[k : k + field.degree]) for k in range(0, len(coordinates), field.degree)
    ]


def _recognise_in(ball: acb, field: Field) -> Scalar | None:
    if (rational := recognise_rational(ball)) is not None:
        return field(rational)
    if field is QQ or (field.is_real and not ball.imag.contains(0)):
        return None
    relation = _monic_relation(ball, field, 1)
    return None if relation is None else -relation[0]


def _recognise_over(ball: acb, field: Field, max_degree: int) -> tuple[Field, Scalar] | None:
    """The number in the ball and the field it generates, of degree at most `max_degree` over this one."""
    if (number := _recognise_in(ball, field)) is not None:
        return field, number
    for degree in range(2, max_degree + 1):
        if (relation := _monic_relation(ball, field, degree)) is not None:
            poly = field.poly([*relation, field(1)])
            if [factor.degree() for factor, _ in field.factor(poly)] == [degree]:
                return field.extend(poly, near=ball)
    return None


def recognise(balls: Sequence[acb], field: Field, max_degree: int = 1) -> tuple[Field, list[Scalar]] | None:
    """The numbers in the balls, all in the smallest extension of the field that holds them.

    That extension has degree at most `max_degree` over the field. The numbers of one vector tend to share a
    denominator, so each is first multiplied by the denominators found so far: put the simplest first.
    """
    numbers: list[Scalar] = []
    denominator = fmpz(1)
    for ball in balls:
        if (found := _recognise_over(ball * denominator, field, max_degree)) is None:
            return None
        max_degree //= found[0].degree // field.degree
        field, number = found
        numbers.append(number / denominator)
        for coordinate in field.coordinates(numbers[-1]):
            denominator = denominator.lcm(coordinate.q)
    return field, [field(number) for number in numbers]
