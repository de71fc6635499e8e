"""From the residual of an approximate solution to its error. docs/error-bounds.md has the proofs.

The operator is sum_k P_k(z) z^k D^k on the unit disc. The norm of a series is the sum of the moduli
of its coefficients: it bounds the series on the disc, and the norm of a product is at most the
product of the norms.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from bisect import bisect_right
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from flint import acb, acb_poly, acb_series, arb, ctx

from diffactor.analytic.series.equation import OutOfReach
from diffactor.balls.magnitudes import BOUND_BITS, log2, upper_integer
from diffactor.errors import PrecisionError

LONGEST_INVERSE = 1 << 14
# No series is ever summed as far as this.
LONGEST_SERIES = 1 << 40


@dataclass(frozen=True)
class Majorant:
    """Upper bounds on the norms of P_r(0)/P_r and of each P_k/P_r, the latter maybe less its value at 0."""

    inverse: arb
    quotients: list[arb]


def majorant(coefficients: Callable[[int], Sequence[acb_poly]], degree: int, centred: bool) -> Majorant:
    """Bounds for the P_k, given to any accuracy. Success proves that P_r has no root in the closed disc.

    For any polynomial G, write P_r G = 1 - E. If E has norm e < 1, then 1/P_r = G/(1 - E), so the norm
    of P/P_r is at most that of P G over 1 - e. With G near 1/P_r this loses next to nothing.
    """
    bits, length = 48 + 2 * degree, 12 + degree
    while max(bits, length) <= LONGEST_INVERSE + 64 * degree:
        polys = coefficients(bits)
        with ctx.workprec(bits):
            # They may have far more bits, which would slow the products.
            *lower, lead = (poly * 1 for poly in polys)
            guess = _approximate_inverse(lead, length if lead.degree() else 1)
            defect = lead * guess - 1
            if (size := _norm(defect)) < 0.0625:
                if centred:
                    lower = [(p - lead * (p[0] / lead[0])).right_shift(1) for p in lower]
                quotients = [(_norm(p * guess) / (1 - size)).upper() for p in lower]
                return Majorant((abs(lead[0]) * _norm(guess) / (1 - size)).upper(), quotients)
        # In exact arithmetic the first `length` coefficients of the defect would vanish.
        if _norm(defect.truncate(length)) < 0.001:
            length *= 2
        else:
            bits *= 2
    raise PrecisionError("the leading coefficient is too small on a disc")


def _approximate_inverse(poly: acb_poly, length: int) -> acb_poly:
    cap, ctx.cap = ctx.cap, length
    try:
        return acb_poly([c.mid() for c in (1 / acb_series(poly, prec=length)).coeffs()])
    finally:
        ctx.cap = cap


def _norm(poly: acb_poly) -> arb:
    with ctx.workprec(BOUND_BITS):
        return sum(map(abs, poly.coeffs()), arb(0)).upper()


class Amplification(ABC):
    """How much error a residual can cause, by the index of the residual.

    If the operator, divided by P_r(0), leaves residuals of total norm b at indices from n on, then they
    change the solution and its derivatives below the order by at most b `at(n)` on the unit circle.
    """

    inverse: arb

    @abstractmethod
    def at(self, n: int) -> arb: ...

    def bits(self, n: int) -> float:
        return log2(self.at(n))


class OrdinaryAmplification(Amplification):
    """Grönwall's inequality along a radius, for an error that vanishes to the order of the operator."""

    def __init__(self, bound: Majorant) -> None:
        self.inverse, self._order = bound.inverse, len(bound.quotients)
        self.rate = _growth_rate(bound.quotients)

    def at(self, n: int) -> arb:
        # The integral of t^m exp(rate (1 - t)) over [0, 1], where t^rate exp(rate (1 - t)) <= 1.
        m, rate = max(0, n - self._order), self.rate
        if m >= rate:
            return self.inverse / (m - rate + 1)
        return self.inverse * arb(rate - m).exp() * (arb(m) / rate) ** m


def _growth_rate(quotients: Sequence[arb]) -> int:
    """A small integer ρ >= 1 with sum_k M_k ρ^k <= ρ^r."""
    with ctx.workprec(BOUND_BITS):
        order = len(quotients)
        rate = max((upper_integer(m.root(order - k)) for k, m in enumerate(quotients) if m > 0), default=1)
        while True:
            total = arb(0)
            for bound in quotients:
                total = (total + bound) / rate
            if total <= 1:
                return rate
            rate += 1 + rate // 12


class SingularAmplification(Amplification):
    """A discrete Grönwall inequality on the coefficients, at a regular singular point.

    `gaps` are the other exponents less the lowest one λ of the class: integers for those in the class,
    λ itself included, and balls for the rest. Derivatives are bounded level by level in the logarithm.
    """

    def __init__(self, bound: Majorant, exponent: acb, gaps: Sequence[int | acb]) -> None:
        self._bound, self._exponent, self._gaps = bound, exponent, gaps
        self.inverse = bound.inverse
        self._levels = sum(isinstance(gap, int) for gap in gaps)
        with ctx.workprec(BOUND_BITS):
            # From here on, every divisor is positive and grows.
            calm = 2 + max(upper_integer(acb(gap).real) for gap in gaps)
            self._starts: list[int] = []
            self._growths: list[arb] = []
            gains, m = [], 0
            while True:
                growth, gain = self._one_index(m) if m < calm else self._all_from(m)
                if not (growth.is_finite() and gain.is_finite()):
                    raise PrecisionError("two exponents are too close")
                self._starts.append(m)
                self._growths.append((growth * 9 / 8).upper().max(arb(1)))
                gains.append(gain.upper())
                if m >= calm and growth * 9 / 8 <= 1:
                    break
                if m > LONGEST_SERIES:
                    raise OutOfReach("the solutions grow too fast")
                m += 1 if m < calm else 1 + (m - calm + 2) // 3
            # For each range: the product of the growths after it, and the largest gain from it on.
            self._after: list[tuple[arb, arb]] = [(arb(1), gains[-1])]
            for k in range(len(gains) - 1, 0, -1):
                product, gain = self._after[-1]
                self._after.append((product * self._rest_of(k, self._starts[k]), gain.max(gains[k - 1])))
            self._after.reverse()

    def _rest_of(self, index: int, n: int) -> arb:
        last = index == len(self._starts) - 1
        return arb(1) if last else self._growths[index] ** (self._starts[index + 1] - n)

    def _weights(self, m: int) -> list[arb]:
        """The norms of λ + m - i + S."""
        slack = int(self._levels > 1)
        return [(abs(self._exponent + (m - i)) + slack).max(arb(1)) for i in range(len(self._gaps) - 1)]

    def _one_index(self, m: int) -> tuple[arb, arb]:
        """γ_m, and the factor from the right-hand side at index m to the derivatives of the term."""
        gain = arb(1)
        for gap in self._gaps:
            if not (isinstance(gap, int) and gap == m):
                # The norm of 1/(d + S) is the sum of |d|^-t for t from 1 to the number of levels.
                ratio = 1 / abs(acb(m - gap))
                close = self._levels == 1 or not ratio < 0.5
                gain *= sum(ratio ** (t + 1) for t in range(self._levels)) if close else ratio / (1 - ratio)
        growth = self._bound.quotients[0] * gain
        for quotient, weight in zip(self._bound.quotients[1:], self._weights(m), strict=True):
            gain *= weight
            growth += quotient * gain
        return growth, gain

    def _all_from(self, m: int) -> tuple[arb, arb]:
        """Bounds on both values of `_one_index` for every index from m on.

        A convex function over a positive linear one is largest at an end, here at m or at infinity.
        """
        slack = int(self._levels > 1)
        divisors = sorted((acb(m - slack - gap).real.lower() for gap in self._gaps), key=float, reverse=True)
        growth, gain = self._bound.quotients[0], arb(1)
        for quotient, weight, divisor in zip(
            self._bound.quotients[1:], self._weights(m), divisors, strict=False
        ):
            gain *= (weight / divisor).max(arb(1))
            growth = growth / divisor + quotient * gain
        return growth / divisors[-1], gain / divisors[-1]

    def at(self, n: int) -> arb:
        index = bisect_right(self._starts, n) - 1
        product, gain = self._after[index]
        return 9 * self.inverse * gain * product * self._rest_of(index, n)
