"""The roots of a polynomial with ball coefficients, in clusters with multiplicities."""

from __future__ import annotations

from dataclasses import dataclass
from math import prod

from flint import acb, acb_mat, acb_poly, arb, ctx

from diffactor.errors import PrecisionError


@dataclass(frozen=True, eq=False)
class Cluster:
    """A ball with exactly `multiplicity` roots in it, for every polynomial in the input.

    A root of multiplicity m moves by the m-th root of a perturbation, so that ball is wide. `estimate` is
    where the root lies if there is only one. It is narrow, and not certified.
    """

    ball: acb
    multiplicity: int
    estimate: acb


def root_clusters(poly: acb_poly) -> list[Cluster]:
    """Disjoint clusters that hold all roots of a monic polynomial; at high precision, one root in each.

    For distinct points z_i, put W_i = P(z_i) / prod(z_i - z_j). Then P is the characteristic polynomial of
    diag(z) - W * (1 ... 1), as both are monic and agree at the z_i. By Gershgorin's theorem, a union of m of
    the discs of centre z_i - W_i and radius (n - 1)|W_i| that meets no other disc holds exactly m roots.
    """
    if not all(map(acb.is_finite, poly.coeffs())):
        raise PrecisionError("a polynomial has an infinite coefficient")
    points = _approximate_roots(poly)
    groups: list[tuple[acb, list[acb]]] = []
    for i, point in enumerate(points):
        correction = poly(point) / prod(point - other for j, other in enumerate(points) if j != i)
        ball, members = _widened(point - correction, (len(points) - 1) * correction.abs_upper()), [point]
        if not ball.is_finite():
            raise PrecisionError("two approximate roots coincide")
        while (k := next((k for k, group in enumerate(groups) if group[0].overlaps(ball)), None)) is not None:
            other_ball, other_members = groups.pop(k)
            ball, members = ball.union(other_ball), members + other_members
        groups.append((ball, members))
    return [
        Cluster(ball, len(members), _multiple_root(poly, members) if members[1:] else ball)
        for ball, members in groups
    ]


def _widened(ball: acb, radius: arb) -> acb:
    error = arb(0, radius.abs_upper())
    return ball + acb(error, error)


def _approximate_roots(poly: acb_poly) -> list[acb]:
    """The roots, not certified, of a polynomial on the edge of the ball.

    The midpoint itself may have a multiple root. On the edge that root is spread as widely as the ball
    allows, which is the spread that gives the smallest discs.
    """
    degree = poly.degree()
    rounding = arb(2) ** (4 - ctx.prec)
    bound = poly.root_bound().abs_upper()
    scale = bound if bound > 0 else rounding
    companion = acb_mat(degree, degree)
    for k in range(degree):
        coefficient = poly[degree - 1 - k] / scale ** (k + 1)
        companion[0, k] = -coefficient - (coefficient.rad() + rounding) * acb(0, k + 1).exp()
        if k:
            companion[k, k - 1] = 1
    # Near a multiple root each step gains a fixed number of bits, and FLINT's own limit is too low for that.
    roots = companion.mid().eig(algorithm="approx", maxiter=4 * degree * ctx.prec)
    return [(root * scale).mid() for root in roots]


def _multiple_root(poly: acb_poly, members: list[acb]) -> acb:
    """One Newton step from the mean of the members, on the derivative that has a simple root there."""
    for _ in members[1:]:
        poly = poly.derivative()
    mean = (sum(members, acb(0)) / len(members)).mid()
    step = poly(mean) / poly.derivative()(mean)
    return _widened(mean - step, step.abs_upper())
