"""Replace a path by a homotopic one that runs straight from one true singular point to the next.

Parallel lines through the singular points cut the plane into strips. A path is known up to homotopy
by the half lines that it crosses, and two crossings in a row of one half line cancel.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import pairwise

from diffactor.analytic.plane.grid import CLEARANCE_BITS, Grid, Position, argument, passes_within, side_of
from diffactor.analytic.plane.points import Point
from diffactor.analytic.plane.routes import Route, SingularEnd, Turn, plan
from diffactor.analytic.plane.singularities import Singularity

# The lines are perpendicular to SLANT + i, so that conjugate points do not share one.
SLANT = 16

# A singular point, and the half turns that the path makes counterclockwise around it.
Winding = tuple[Singularity, int]


def _rank(position: Position) -> tuple[int, int]:
    return SLANT * position[0] + position[1], position[1]


def _tilt(origin: Position, target: Position) -> float:
    """The angle to a target from the perpendicular that leads into the target's half plane."""
    sense = 1 if _rank(target) > _rank(origin) else -1
    dx, dy = sense * (target[0] - origin[0]), sense * (target[1] - origin[1])
    return argument(SLANT * dx + dy, SLANT * dy - dx)


def _windings(positions: dict[Singularity, Position], corners: Sequence[Position]) -> list[Winding]:
    ranked = sorted(positions, key=lambda xi: _rank(positions[xi]))
    word: list[Winding] = []
    for a, b in pairwise(corners):
        low, high = sorted((_rank(a), _rank(b)))
        for xi in ranked if _rank(a) == low else reversed(ranked):
            if low < _rank(positions[xi]) < high:
                turns = side_of(a, b, positions[xi]) + (word.pop()[1] if word and word[-1][0] is xi else 0)
                if turns:
                    word.append((xi, turns))
    return word


def _touched(
    positions: dict[Singularity, Position], start: Position, word: list[Winding], end: Position
) -> list[Winding] | None:
    """Enough of the windings that straight segments between their points make the others.

    None if some segment cannot keep clear of the singular points.
    """
    stops = [start, *(positions[xi] for xi, _ in word), end]

    def is_straight(first: int, last: int) -> bool:
        a, b = stops[first], stops[last]
        others = (p for p in positions.values() if p not in (a, b))
        return all(turns == side_of(a, b, positions[xi]) for xi, turns in word[first : last - 1]) and not any(
            passes_within(a, b, point, 1 << CLEARANCE_BITS) for point in others
        )

    here, touched = 0, list[Winding]()
    while True:
        # Two half turns or more need a stop at their point.
        limit = next((k + 1 for k in range(here, len(word)) if abs(word[k][1]) > 1), len(word) + 1)
        reached = next((k for k in range(limit, here, -1) if is_straight(here, k)), None)
        if reached is None or reached > len(word):
            return None if reached is None else touched
        here = reached
        touched.append(word[here - 1])


def shortcut(
    grid: Grid, start: Point | SingularEnd, corners: Sequence[Position], end: Point | SingularEnd
) -> Route | None:
    """Like `plan`, by way of the singular points that the path goes round, if there is such a route."""
    ends = [end.singularity for end in (start, end) if isinstance(end, SingularEnd)]
    positions = {xi: p for xi, p in grid.positions.items() if xi in ends or not xi.place.apparent}
    word = _windings(positions, corners)
    # Turns around a singular end only change the argument there.
    first = (
        word.pop(0)[1] if word and isinstance(start, SingularEnd) and word[0][0] is start.singularity else 0
    )
    last = word.pop()[1] if word and isinstance(end, SingularEnd) and word[-1][0] is end.singularity else 0
    touched = _touched(positions, corners[0], word, corners[-1])
    if touched is None or (not touched and ends and corners[0] == corners[-1]):
        return None
    stops = [corners[0], *(positions[xi] for xi, _ in touched), corners[-1]]

    def turned(angle: float, centre: Position, before: Position, turns: int, after: Position) -> float:
        return angle + turns * math.pi + _tilt(centre, after) - _tilt(centre, before)

    if isinstance(start, SingularEnd):
        start = SingularEnd(start.singularity, turned(start.angle, stops[0], corners[1], first, stops[1]))
    if isinstance(end, SingularEnd):
        end = SingularEnd(end.singularity, turned(end.angle, stops[-1], corners[-2], -last, stops[-2]))
    route = Route()
    for k, (xi, turns) in enumerate(touched):
        before, centre, after = stops[k : k + 3]
        angle = argument(before[0] - centre[0], before[1] - centre[1])
        route = _joined(route, plan(grid, start, [before, centre], SingularEnd(xi, angle)))
        start = SingularEnd(xi, turned(angle, centre, before, turns, after))
    return _joined(route, plan(grid, start, stops[-2:], end))


def _joined(first: Route, second: Route) -> Route:
    """A route into a singular point and one out of it, as one that turns around the point."""
    if not first:
        return second
    arrival, departure = first[-1], second[0]
    assert isinstance(arrival, Turn) and isinstance(departure, Turn)
    return [*first[:-1], Turn(arrival.singularity, arrival.enter, departure.leave), *second[1:]]
