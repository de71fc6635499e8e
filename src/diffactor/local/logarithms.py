"""The highest power of the logarithm in a class of solutions, by the method of Frobenius.

From a root of multiplicity m of the indicial polynomial, solve the recurrence with the exponent moved by ε.
The terms gain poles in ε at the later roots, of order up to p. The coefficients of ε^-p, ..., ε^(m-1) in that
series are solutions, each the derivative of the next by log t. Over all roots these chains span the class.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cache

from diffactor.fields.polynomials import inverse_series, valuation
from diffactor.fields.protocols import Poly, Ring, Scalar


def top_logarithm(
    form: Sequence[Poly], exponent: Scalar, roots: Mapping[int, int], ring: Ring
) -> dict[int, Scalar]:
    """The terms at the roots of the solution that ends the longest chains; none unless that is unique.

    `roots` has the multiplicity of each exponent + n. The solution is scaled so that its first term is 1.
    """
    chains = _Chains(form, exponent, roots, ring)
    ends = [chains.end(root) for root in roots]
    longest = max(length for length, _ in ends)
    first, *others = (terms for length, terms in ends if length == longest)
    return first if all(terms == first for terms in others) else {}


class _Chains:
    def __init__(self, form: Sequence[Poly], exponent: Scalar, roots: Mapping[int, int], ring: Ring) -> None:
        self._roots, self._ring, self._exponent = roots, ring, exponent
        self._reach = min(max(roots) + 1, max(c.length() for c in form))
        self._recurrence = [ring.poly([c[j] for c in form]) for j in range(self._reach)]
        # The terms are held times ε^offset, which clears their poles. Each root costs its multiplicity in
        # precision, so they stay known up to that power.
        self._offset = sum(roots.values())
        self._precision = 2 * self._offset + 1
        self._coefficient, self._inverse = cache(self._at), cache(self._inverse_indicial)

    def _at(self, j: int, n: int) -> Poly:
        """The coefficient of t^j in the image of t^(exponent + n + ε), over that power."""
        poly: Poly = self._recurrence[j](self._ring.poly([self._exponent + n, self._ring(1)]))
        return poly

    def _inverse_indicial(self, n: int) -> Poly:
        return inverse_series(self._coefficient(0, n).right_shift(self._roots.get(n, 0)), self._precision)

    def end(self, start: int) -> tuple[int, dict[int, Scalar]]:
        """The length of the chain from a root, and the terms at the roots of its last solution."""
        precision = self._precision
        terms = {start: self._ring.poly([1]).left_shift(self._offset)}
        self._inverse(start)  # modulo a prime, this checks the multiplicity of the root
        for n in range(start + 1, max(self._roots) + 1):
            earlier = range(max(start, n - self._reach + 1), n)
            products = (self._coefficient(n - m, m).mul_low(terms[m], precision) for m in earlier)
            total = sum(products, 0 * terms[start])
            terms[n] = -total.right_shift(self._roots.get(n, 0)).mul_low(self._inverse(n), precision)
        lowest = min(valuation(poly) for poly in terms.values() if poly)
        values = {n: terms[n][lowest] for n in sorted(self._roots) if n >= start and terms[n][lowest]}
        unit = 1 / next(iter(values.values()))
        return self._offset - lowest + self._roots[start], {n: c * unit for n, c in values.items()}
