"""Exact division of operators with polynomial coefficients, and the proof that one kills a vector.

Written as the sum of D^j c_j, an operator acts by Horner's rule: X_j = D X_(j+1) + c_j v. Where X_0 is zero
the X_j stay small, because D raises the order of a pole, and nothing but c_j v could cancel that. By contrast
the D^j v, which long division would use, gain a denominator at every step.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from diffactor.fields.polynomials import content, divides, exact_quotients, without_gcd
from diffactor.fields.protocols import Poly
from diffactor.operators import skew
from diffactor.operators.skew import Coefficients


@dataclass(frozen=True)
class Fractions:
    """A vector of rational functions, or the coefficients of an operator."""

    numerators: Coefficients
    denominator: Poly


@dataclass(frozen=True)
class Module:
    """Vectors of rational functions with an action of D. `derive` gives D v times `denominator`."""

    denominator: Poly
    derive: Callable[[Coefficients], list[Poly]]


def remainders_module(divisor: Coefficients) -> Module:
    """The remainders modulo an operator of positive order."""
    *lower, leading = divisor

    def derive(vector: Coefficients) -> list[Poly]:
        *derived, top = skew.derive(vector)
        return skew.combine(leading, derived, -top, lower)

    return Module(leading, derive)


def _horner(
    module: Module, start: Coefficients, multipliers: Coefficients, vector: Fractions
) -> Iterator[Fractions]:
    """`start` over the vector's denominator, and then X = D X + c * vector for each of the multipliers c."""
    fixed = vector.denominator
    # `step` holds every pole once, so it clears the logarithmic derivative of any denominator here.
    radical = without_gcd([fixed, fixed.derivative()])[1][0]
    extra = without_gcd([radical, module.denominator])[1][0]
    step = module.denominator * extra
    fixed_slope, numerators, poles = step * fixed.derivative() // fixed, start, fixed**0
    # What cancelled in the last step, which as a rule cancels in the next.
    cancelled = step
    yield Fractions(numerators, fixed)
    for multiplier in multipliers:
        slope = fixed_slope + step * poles.derivative() // poles
        derived = (
            module.derive(numerators) if extra.is_one() else [extra * c for c in module.derive(numerators)]
        )
        weight = multiplier * poles * step
        total = [
            d - slope * n + weight * v for d, n, v in zip(derived, numerators, vector.numerators, strict=True)
        ]
        cancelled, (gained, *numerators) = _cancel([step, *total], cancelled)
        poles *= gained
        yield Fractions(numerators, fixed * poles)


def _cancel(polys: Coefficients, likely: Poly) -> tuple[Poly, list[Poly]]:
    """The gcd, scaled to leave the first polynomial without content, and the quotients by it."""
    quotients = exact_quotients(polys, likely) if likely.degree() else None
    quotients = without_gcd(quotients or polys)[1]
    unit = content(quotients[0])
    if unit - 1:
        inverse = 1 / unit
        quotients = [c * inverse for c in quotients]
    return polys[0] // quotients[0], quotients


def _on_the_right(operator: Coefficients) -> list[Poly]:
    """The c_j with operator = sum of D^j c_j, from the highest."""
    return [-c if j % 2 else c for j, c in enumerate(skew.adjoint(operator))][::-1]


def annihilates(operator: Coefficients, module: Module, vector: Fractions) -> bool:
    """Whether a nonzero operator sends the vector to zero."""
    top, *multipliers = _on_the_right(operator)
    for state in _horner(module, [top * v for v in vector.numerators], multipliers, vector):
        result = state
    return not any(result.numerators)


def _states(dividend: Coefficients, divisor: Coefficients) -> list[Fractions]:
    """Horner's rule modulo the divisor, from the first X_j that has its order less one. The last is X_0."""
    order, multipliers = len(divisor) - 1, _on_the_right(dividend)
    start = multipliers[:1]
    for multiplier in multipliers[1:order]:
        start = skew.derive(start)
        start[0] += multiplier
    one = divisor[-1] ** 0
    unit = Fractions([one] + [0 * one] * (order - 1), one)
    return list(_horner(remainders_module(divisor), start, multipliers[order:], unit))


def remainder(dividend: Coefficients, divisor: Coefficients) -> Fractions:
    """Of the division on the right by a nonzero operator."""
    if len(dividend) < len(divisor) or len(divisor) == 1:
        return Fractions(dividend if len(divisor) > 1 else [], divisor[-1] ** 0)
    rest = _states(dividend, divisor)[-1]
    return Fractions(skew.trimmed(rest.numerators), rest.denominator)


def divide(dividend: Coefficients, divisor: Coefficients) -> tuple[Fractions, Fractions]:
    """The adjoint of the quotient, and the remainder, for a dividend of at least the divisor's order.

    Each step reduces D X_(j+1) by q_j times the divisor, so the quotient is the sum of the D^j q_j. Its
    adjoint has small denominators where the quotient itself has high powers of them.
    """
    leading = divisor[-1]
    if len(divisor) == 1:
        return Fractions(skew.adjoint(dividend), leading), Fractions([], leading**0)
    *states, rest = _states(dividend, divisor)
    denominator = leading**0
    for state in sorted(states, key=lambda state: -state.denominator.degree()):
        if not divides(state.denominator, denominator):
            denominator *= without_gcd([state.denominator, denominator])[1][0]
    digits = [state.numerators[-1] * (denominator // state.denominator) for state in reversed(states)]
    quotient = Fractions([-q if j % 2 else q for j, q in enumerate(digits)], denominator * leading)
    return quotient, Fractions(skew.trimmed(rest.numerators), rest.denominator)


def euclid(first: Coefficients, second: Coefficients) -> list[Poly]:
    """A greatest common right divisor of a nonzero operator and another, without content."""
    divisor, rest = first, skew.trimmed(second)
    if not rest:
        return skew.without_content(first)
    while len(rest) > 1:
        dividend, divisor = divisor, skew.without_content(rest)
        rest = list(remainder(dividend, divisor).numerators)
    return [rest[0] ** 0] if rest else list(divisor)
