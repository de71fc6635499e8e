"""A path that lies in the disc of one singular point, and needs very many ordinary steps.

That happens when the exponents are large, or when an end is very near the point. Frobenius' method takes the
powers of x - ξ out of the series, and needs one sum for each end.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

from diffactor.analytic.continuation.costs import CALM_RATE, ordinary_cost, piece_count, singular_cost
from diffactor.analytic.continuation.transport import Transition
from diffactor.analytic.plane.grid import argument, distance
from diffactor.analytic.plane.paths import Path
from diffactor.analytic.plane.points import Point
from diffactor.analytic.plane.routes import SingularEnd, swept_angle
from diffactor.analytic.plane.singularities import Singularity
from diffactor.analytic.plane.steps import ENTIRE_DECAY
from diffactor.analytic.series.discs import LARGEST_GROWTH, OrdinaryDisc
from diffactor.analytic.series.equation import Equation, OutOfReach
from diffactor.analytic.series.frobenius import SingularDisc

# With fewer ordinary steps than this, the choice is not worth its bounds.
LEAST_STEPS = 8


def within_one_disc(
    equation: Equation, path: Path, rival: Sequence[Transition], bits: int
) -> list[Transition] | None:
    """Transitions through the local basis of one singular point, if they cost less than the rival ones."""
    counts = [piece_count(disc, bits) for disc, *_ in rival if isinstance(disc, OrdinaryDisc)]
    if sum(counts) < LEAST_STEPS or not (isinstance(path.start, Point) or isinstance(path.end, Point)):
        return None
    # A piece of a step is as long as the growth of the solutions allows, and that growth costs bits.
    step, piece = (ordinary_cost(equation, size, 1, real=False) for size in (bits, 3 * bits + 4 * CALM_RATE))
    best, least = None, sum(step if count == 1 else count * piece for count in counts)
    for xi in equation.singularities:
        if _holds(path, xi) and xi.expandable:
            first, last = (
                SingularDisc(equation, xi, point, _decay(path, xi, point), True, angle) if point else None
                for point, angle in _ends(path, xi)
            )
            inward = [Transition(first, 0, None)] if first else []
            chain = inward + ([Transition(last, None, 0)] if last else [])
            if (cost := sum(_cost(disc, bits) for disc in (first, last) if disc)) < least:
                best, least = chain, cost
    return best


def _holds(path: Path, xi: Singularity) -> bool:
    """Whether the path lies in a disc around the point that is well clear of the other singular points."""
    grid = path.grid
    farthest = max(distance(corner, grid.positions[xi]) for corner in path.corners)
    return len(grid.singularities) == 1 or 10 * farthest <= 9 * grid.gaps[xi]


def _ends(path: Path, xi: Singularity) -> list[tuple[Point | None, float]]:
    """The ends, None at the singular point, with the argument of x - ξ continued from one to the other.

    In a punctured disc that argument decides the class of a path.
    """
    start, end, centre = path.start, path.end, path.grid.positions[xi]
    sweep = swept_angle(centre, [corner for corner in path.corners if corner != centre])
    if isinstance(start, SingularEnd):
        angle = start.angle
    elif isinstance(end, SingularEnd):
        angle = end.angle - sweep
    else:
        angle = argument(path.corners[0][0] - centre[0], path.corners[0][1] - centre[1])
    return [(p if isinstance(p, Point) else None, a) for p, a in ((start, angle), (end, angle + sweep))]


def _decay(path: Path, xi: Singularity, point: Point) -> float:
    grid = path.grid
    decay = math.log2(grid.gaps[xi]) - math.log2(distance(grid.position(point), grid.positions[xi]))
    return max(decay, ENTIRE_DECAY) if len(grid.singularities) == 1 else decay


def _cost(disc: SingularDisc, bits: int) -> float:
    try:
        growth = max(0, *(amplification.bits(0) for amplification in disc.amplifications))
    except OutOfReach:
        return math.inf
    if growth > LARGEST_GROWTH:
        return math.inf
    return singular_cost(disc.form.equation, disc.singularity, bits + 3 * growth, disc.decay, real=False)
