"""The complex roots of an irreducible rational polynomial, each known by an index."""

from __future__ import annotations

from collections.abc import Callable

from flint import acb, acb_poly, arb, ctx, fmpq_poly

from diffactor.fields.isolation import are_clustered, integer_poly_roots

ISOLATION_BITS = 64


class Roots:
    """Disjoint balls around the roots, which fix their numbering, and finer balls on demand."""

    def __init__(self, modulus: fmpq_poly) -> None:
        self._modulus = modulus.numer()
        self._clustered = are_clustered(self._modulus)
        self.isolated = self._compute(ISOLATION_BITS)
        self._refined, self._bits = self.isolated, ISOLATION_BITS

    def _compute(self, bits: int) -> list[acb]:
        return integer_poly_roots(self._modulus, bits, self._clustered)

    def _locate(self, ball: acb) -> int | None:
        # A ball that holds a root meets that root's isolating ball, so a single hit names the root.
        hits = [index for index, root in enumerate(self.isolated) if root.overlaps(ball)]
        return hits[0] if len(hits) == 1 else None

    def refined(self) -> list[acb]:
        """The roots to at least the working precision."""
        bits = max(ctx.prec + ctx.prec // 4, 2 * self._bits)
        while self._bits < ctx.prec:
            located = {self._locate(root): root for root in self._compute(bits)}
            if None not in located:
                self._refined, self._bits = [located[k] for k in range(len(self.isolated))], bits
            bits *= 2
        return self._refined

    def index_of(self, enclose: Callable[[], acb]) -> int:
        """Which root a number is, given that it is one. `enclose` evaluates it at the working precision."""
        bits = ISOLATION_BITS
        while True:
            with ctx.workprec(bits):
                index = self._locate(enclose())
            if index is not None:
                return index
            bits *= 2

    def separating_bits(self) -> int:
        """A precision at which every root is known to a small share of its distance to the others."""
        bits = ISOLATION_BITS
        while True:
            with ctx.workprec(bits):
                roots, slack = self.refined(), arb(2) ** (16 - bits)
                if all(abs(u - v) > slack * abs(u) for k, u in enumerate(roots) for v in roots[:k]):
                    return bits
            bits *= 2

    def nearest(self, point: acb) -> int:
        with ctx.workprec(self.separating_bits()):
            return nearest_index(self.refined(), point)


def nearest_index(balls: list[acb], point: acb) -> int:
    distances = [abs(ball - point).mid() for ball in balls]
    return distances.index(min(distances))


def evaluate(poly: fmpq_poly, point: acb) -> acb:
    value: acb = acb_poly(poly.numer())(point) / poly.denom()
    return value
