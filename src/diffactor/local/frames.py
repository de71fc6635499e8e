"""Local coordinates, and an operator written in them with θ = t d/dt.

The functions here take a ring, so that they serve over a number field and modulo a prime alike.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

from diffactor.fields.protocols import Poly, Ring, Scalar, ScalarLike
from diffactor.operators import skew


@dataclass(frozen=True)
class Frame:
    """A coordinate t and an exponential to be taken out of the solutions.

    The local variable z is x - point, or 1/x when the point is None, and z = scale * t^ramification.
    The exponential is exp of the integral of E dt/t, with E = twist[0]/t + twist[1]/t^2 + ...
    """

    point: Scalar | None
    ramification: int = 1
    scale: ScalarLike = 1
    twist: tuple[Scalar, ...] = ()

    def inverse(self) -> Frame:
        """The frame of the inverse exponential."""
        return replace(self, twist=tuple(-c for c in self.twist))

    def twist_numerator(self, ring: Ring) -> Poly:
        """E times t^len(twist)."""
        return ring.poly([ring(c) for c in reversed(self.twist)])


def euler(poly: Poly) -> Poly:
    """θ applied to a polynomial."""
    return poly.derivative().left_shift(1)


def reversal(ring: Ring, poly: Poly, degree: int) -> Poly:
    """z^degree * poly(1/z)."""
    return ring.poly(poly.coeffs()[::-1]).left_shift(degree - poly.degree()) if poly else poly


def theta_form(coefficients: Sequence[Poly], frame: Frame, ring: Ring) -> tuple[list[Poly], int]:
    """Polynomials A_k and a shift with c*L = t^-shift * sum of A_k(t) θ^k, for a constant c.

    L has these coefficients in x and D. The sum acts on what is left of a solution when the frame's
    exponential is taken out.
    """
    order, polys = len(coefficients) - 1, [ring.poly(c) for c in coefficients]
    if frame.point is None:
        # x^k D^k is the falling factorial of -θ.
        shift, sign = max(c.degree() for c in coefficients), -1
        polys = [reversal(ring, c, shift).left_shift(k) for k, c in enumerate(polys)]
    else:
        shift, sign = order, 1
        if frame.point:
            position = ring.poly([ring(frame.point), ring(1)])
            polys = [c(position) for c in polys]
        polys = [c.left_shift(order - k) for k, c in enumerate(polys)]
    form = [polys[order]]
    for k in range(order - 1, -1, -1):
        raised = form if sign == 1 else [-c for c in form]
        form = [*map(lambda u, v: u - k * v, [polys[k], *raised], form), raised[-1]]
    if (ramification := frame.ramification) > 1:
        z = ring.poly([ring(frame.scale)]).left_shift(ramification)
        form = [c(z) * ramification ** (order - k) for k, c in enumerate(form)]
        shift *= ramification
    if frame.twist:
        form = _twisted(form, frame.twist_numerator(ring), len(frame.twist))
        shift += order * len(frame.twist)
    return form, shift


def _twisted(form: list[Poly], numerator: Poly, pole: int) -> list[Poly]:
    """t^(pole*order) times the operator, with θ + numerator/t^pole in place of θ."""
    one = numerator**0
    total, power = [form[0]], [one]
    for k, coefficient in enumerate(form[1:]):
        # `power` is t^(pole*k) (θ + E)^k; the term -pole*k moves that factor past θ.
        kept = [(euler(c) - pole * k * c).left_shift(pole) + numerator * c for c in power]
        power = skew.combine(one, kept, one.left_shift(pole), [0 * one, *power])
        total = skew.combine(one.left_shift(pole), total, coefficient, power)
    return total


def normal_form(coefficients: Sequence[Poly], frame: Frame, valuation: int, ring: Ring) -> list[Poly]:
    """The θ-form without its factor t^valuation: its constant terms make the indicial polynomial."""
    form, shift = theta_form(coefficients, frame, ring)
    return [c.right_shift(shift + valuation) for c in form]


def from_theta_form(form: Sequence[Poly], point: Scalar | None, ring: Ring) -> list[Poly]:
    """The coefficients in x and D, without content, of the sum of form[k](z) (z d/dz)^k."""
    if point is None:
        degree = max(c.degree() for c in form)
        form = [(-1) ** k * reversal(ring, c, degree) for k, c in enumerate(form)]
    # Horner's rule in the basis z^k D^k, where z^k D^k θ = z^(k+1) D^(k+1) + k z^k D^k.
    total = [form[-1]]
    for coefficient in reversed(form[:-1]):
        total = [coefficient, *(total[k - 1] + k * total[k] for k in range(1, len(total))), total[-1]]
    polys = skew.without_content([c.left_shift(k) for k, c in enumerate(skew.trimmed(total))])
    if not point:
        return polys
    position = ring.poly([-ring(point), ring(1)])
    return [c(position) for c in polys]
