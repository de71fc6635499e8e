"""How much the solutions can change within a ball. docs/error-bounds.md has the proof."""

from __future__ import annotations

from flint import acb, acb_mat, acb_poly, arb, arb_mat, ctx, fmpz

from diffactor.analytic.plane.points import Ball
from diffactor.analytic.plane.widths import TooWide
from diffactor.analytic.series.equation import Equation
from diffactor.balls.magnitudes import BOUND_BITS


def transitions_within(equation: Equation, ball: Ball, bits: int) -> acb_mat:
    """An enclosure of T - 1, for the transition matrix T from the centre to any point of the ball, or back.

    `bits` bits after the point tell the centre from the singular points.
    """
    order = equation.order
    if not order:
        return acb_mat(0, 0)
    # The companion matrix in moduli, times the length of the way.
    bound = arb_mat(order, order)
    with ctx.workprec(bits + 64 + equation.length + int(ball.centre.real.floor().bit_length())):
        *lower, lead = equation.polynomials(fmpz(1))
        length, least, x = ball.offset.abs_upper(), lead[lead.degree()].abs_lower(), ball.enclosure()
        for xi in equation.singularities:
            gap = (x - xi.ball()).abs_lower()
            if not gap > 0:
                raise TooWide(xi)
            least *= gap**xi.place.multiplicity
        shift = acb_poly([ball.centre.ball(), 1])
        for k, poly in enumerate(lower):
            bound[order - 1, k] = (length * poly(shift)(ball.offset).abs_upper() / least).upper()
            if k:
                bound[k - 1, k] = length
    with ctx.workprec(BOUND_BITS):
        # This exceeds exp(bound) - 1 term by term, and keeps its accuracy when the bound is tiny.
        radii = [arb(0, entry.abs_upper()) for entry in (bound * bound.exp()).entries()]
    if not all(radius.is_finite() for radius in radii):
        raise TooWide("a ball of the path is too wide: the solutions change too much within it")
    real = ball.is_real and equation.field.is_real
    return acb_mat(order, order, [acb(radius, 0 if real else radius) for radius in radii])
