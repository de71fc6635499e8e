"""Whether all the paths through given balls go the same way round the singular points."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

from flint import arb, ctx

from diffactor.analytic.plane.grid import Grid, Position, squared_distance
from diffactor.analytic.plane.points import Ball
from diffactor.analytic.plane.singularities import Singularity
from diffactor.balls.magnitudes import BOUND_BITS, upper_integer
from diffactor.errors import InputError


class TooWide(InputError):
    """A ball reaches too near to a singular point. Narrower balls around the same numbers might do."""

    def __init__(self, cause: str | Singularity) -> None:
        if isinstance(cause, Singularity):
            cause = f"a ball of the path is too wide: it comes too near the singular point {cause.point}"
        super().__init__(cause)


def reach(grid: Grid, ball: Ball) -> int:
    """A bound on the distance from the position of the centre to the ball, and on one more rounding."""
    if ball.is_exact:
        return 4
    with ctx.workprec(BOUND_BITS):
        return 4 + upper_integer((abs(ball.offset) * arb((1, grid.bits))).max(arb(1)))


def require_one_class(grid: Grid, balls: Sequence[Ball], singular: Sequence[Singularity | None]) -> None:
    """Raise TooWide unless the segments between the balls can move freely. `singular` names the centres."""
    for ball, xi in zip(balls, singular, strict=True):
        if xi and not ball.is_exact:
            raise TooWide(xi)
    for k, (a, b) in enumerate(pairwise(balls)):
        if a.is_exact and b.is_exact:
            continue
        ends = [(grid.position(ball.centre), reach(grid, ball)) for ball in (a, b)]
        for xi, position in grid.positions.items():
            on_axis = a.is_real and b.is_real and xi.point.is_real
            if xi in singular[k : k + 2]:
                ball, beyond = (b, singular[:k]) if xi is singular[k] else (a, singular[k + 2 :])
                if all(other is xi for other in beyond):
                    free = _off_the_cut(grid, ball, xi)
                else:
                    # The point is passed. Only a real path is sure to turn the same way there.
                    real = xi.point.is_real and all(other.is_real for other in balls)
                    free = xi.place.apparent or (real and _off_the_cut(grid, ball, xi))
            elif on_axis:
                # No segment can leave the axis, so each passes the same points.
                free = xi.place.apparent or all(squared_distance(p, position) > r * r for p, r in ends)
            else:
                free = xi.place.apparent or _outside_hull(position, *ends[0], *ends[1])
            if not free:
                raise TooWide(xi)


def _off_the_cut(grid: Grid, ball: Ball, xi: Singularity) -> bool:
    """Whether the principal argument of x - ξ is continuous on the ball."""
    with ctx.workprec(grid.bits + 64):
        z = ball.enclosure() - xi.ball()
    return z.real > 0 or not z.imag.contains(0) or (z.real < 0 and ball.offset.imag.is_zero())


def _outside_hull(point: Position, a: Position, first: int, b: Position, second: int) -> bool:
    """Whether a point is outside the convex hull of the discs around a and b with these radii.

    The hull is the union of the discs at a + t(b - a) with radius first + t(second - first), for t in [0, 1].
    The squared distance to that centre, less the squared radius, is a quadratic in t.
    """
    (px, py), (dx, dy), growth = (
        (a[0] - point[0], a[1] - point[1]),
        (b[0] - a[0], b[1] - a[1]),
        second - first,
    )
    square = dx * dx + dy * dy - growth * growth
    half_linear = px * dx + py * dy - first * growth
    constant = px * px + py * py - first * first
    dips = 0 < -half_linear < square and half_linear**2 >= square * constant
    return constant > 0 and square + 2 * half_linear + constant > 0 and not dips
