"""The values of one solution at many points, each reached in a straight line from the end of one path."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from flint import acb, acb_mat, ctx, fmpq

from diffactor.analytic.continuation.costs import piece_count
from diffactor.analytic.continuation.paths import Continuation
from diffactor.analytic.continuation.transport import GUARD_BITS
from diffactor.analytic.plane.grid import CLEARANCE_BITS, Position, distance, divide, passes_within, side_of
from diffactor.analytic.plane.paths import Side, singularity_at
from diffactor.analytic.plane.points import Ball
from diffactor.analytic.plane.singularities import Singularity
from diffactor.analytic.plane.widths import reach
from diffactor.analytic.series.equation import Equation
from diffactor.analytic.series.taylor import TaylorDisc

# Past this precision all the terms of a disc take too much memory, and steps from point to point are faster.
MOST_KEPT_BITS = 6000
# The solutions may change by about e^(2^RATE_BITS) over the radius of a disc.
RATE_BITS = 4


class _Placed(NamedTuple):
    """A ball on the grid: all of it is within `reach` of the position."""

    ball: Ball
    position: Position
    reach: int
    is_real: bool


@dataclass(eq=False)
class _Stop:
    """A continuation from an earlier stop, or from the start, and the targets that it serves, by index.

    Without a disc there is one target, at the stop itself.
    """

    place: _Placed
    parent: _Stop | None
    continuation: Continuation
    targets: list[int]
    disc: TaylorDisc | None = None
    row: int | None = field(init=False)

    def __post_init__(self) -> None:
        self.row = self.continuation.value_row()


class Values:
    """A plan to continue a solution along `path`, and from its end to each of the `targets`."""

    def __init__(
        self,
        equation: Equation,
        path: Sequence[Ball],
        targets: Sequence[Ball],
        bits: int,
        jobs: int = 1,
        side: Side | None = None,
    ) -> None:
        self._equation, self._path, self._options = equation, path, (bits, jobs, side)
        self._grid = equation.grid()
        self._targets = list(map(self._placed, targets))
        self._stops: list[_Stop] = []
        waiting = dict(enumerate(self._targets))
        while waiting:
            first = next(iter(waiting))
            stop = self._shared_stop(waiting[first], waiting) or self._stop(waiting[first], [first])
            self._stops.append(stop)
            for index in stop.targets:
                del waiting[index]

    @cached_property
    def _hub(self) -> _Placed:
        """The end of the path. A single target needs none, and its path may be empty."""
        return self._placed(self._path[-1])

    @cached_property
    def _singular_hub(self) -> Singularity | None:
        return singularity_at(self._grid, self._path[-1].centre)

    @property
    def length(self) -> int:
        """The number of transitions in all."""
        return sum(len(stop.continuation.transitions) for stop in self._stops)

    def _placed(self, ball: Ball) -> _Placed:
        return _Placed(ball, self._grid.position(ball.centre), reach(self._grid, ball), ball.is_real)

    def _stop(self, place: _Placed, targets: list[int], disc: TaylorDisc | None = None) -> _Stop:
        """A stop that continues from the nearest earlier one, if that leads to the right branch."""
        exact = (stop for stop in self._stops if stop.place.ball.is_exact and not stop.continuation.end)
        parent = min(exact, key=lambda stop: distance(stop.place.position, place.position), default=None)
        if parent and not self._same_branch(parent.place, place):
            parent = None
        before = [parent.place.ball] if parent else self._path
        continuation = Continuation(self._equation, [*before, place.ball], *self._options)
        return _Stop(place, parent, continuation, targets, disc)

    def _shared_stop(self, first: _Placed, waiting: dict[int, _Placed]) -> _Stop | None:
        """A stop near the first target whose disc serves it and others, if there are such."""
        grid, bits = self._grid, self._options[0]
        room = grid.clearance(first.position) if grid.singularities else None
        if len(waiting) < 2 or bits > MOST_KEPT_BITS or not self._equation.order:
            return None
        if room is not None and not room >> CLEARANCE_BITS:
            return None
        extent = max(distance(first.position, other.position) + other.reach for other in waiting.values())
        calm = RATE_BITS + grid.bits - self._equation.wave_number(grid.point(first.position))
        radius = 2 * extent if room is None else min(2 * extent, room // 2)
        shift = int(min(radius.bit_length(), calm + 1)) - 3
        if shift < 8:
            return None
        # The centre moves by under a fifth of the radius, so the disc ends within 0.6 of the room around it.
        radius = min(radius >> shift, 7) << shift
        x, y = (divide(part, 1 << shift) << shift for part in first.position)
        centre = self._placed(Ball(grid.point((x, y))))
        served = [
            index
            for index, other in waiting.items()
            if distance(centre.position, other.position) + other.reach < radius
            and self._same_branch(centre, other)
        ]
        if len(served) < 2 or waiting[served[0]] is not first:
            return None
        decay = 2.0 if room is None else math.log2(room) - math.log2(radius)
        disc = TaylorDisc(self._equation, centre.ball.centre, fmpq(radius, 1 << grid.bits), decay)
        return self._stop(centre, served, disc) if piece_count(disc, bits) < 8 else None

    def _same_branch(self, a: _Placed, b: _Placed) -> bool:
        """Whether the way from the end of the path to a, and on to b, is homotopic to the straight way to b.

        False proves nothing.
        """
        hub, margin = self._hub, self._hub.reach + a.reach + b.reach
        corners = hub.position, a.position, b.position
        edges = list(zip(corners, corners[1:] + corners[:1], strict=True))
        on_axis = hub.is_real and a.is_real and b.is_real
        for xi, (x, y) in self._grid.positions.items():
            if passes_within(a.position, b.position, (x, y), margin):
                return False
            if xi.place.apparent:
                continue
            if xi is self._singular_hub:
                # The branch is the principal one if the path starts here, and jumps elsewhere if it passes.
                (p, q), (u, v) = ((z.position[0] - x, z.position[1] - y) for z in (a, b))
                uncut = min(p, u) > margin or min(q, v) > margin or max(q, v) < -margin
                if not ((on_axis and y == 0) or (len(self._path) == 1 and uncut)):
                    return False
            elif not (on_axis and y == 0 and xi.point.is_real):
                inside = len({side_of(*edge, (x, y)) for edge in edges}) == 1
                near = any(passes_within(*edge, (x, y), margin) for edge in edges)
                if near or (inside and _in_box(corners, x, y)):
                    return False
        return True

    def column(self, initial: Sequence[Ball], bits: int, wide: bool) -> acb_mat:
        """The values, from steps with `bits` bits. Unless `wide`, only for the centres of the balls."""
        values, order = acb_mat(len(self._targets), 1), self._equation.order
        columns: dict[_Stop | None, acb_mat] = {}
        with ctx.workprec(bits + GUARD_BITS):
            columns[None] = acb_mat(order, 1, [v.enclosure() if wide else v.centre.ball() for v in initial])
            for stop in self._stops:
                column = columns[stop] = stop.continuation.matrix(bits, wide) * columns[stop.parent]
                if stop.disc:
                    solution = stop.disc.solution(column.entries(), bits)
                    for index in stop.targets:
                        ball = self._targets[index].ball
                        values[index, 0] = solution(ball if wide else Ball(ball.centre))
                else:
                    values[stop.targets[0], 0] = acb(0) if stop.row is None else column[stop.row, 0]
        return values


def _in_box(corners: Sequence[Position], x: int, y: int) -> bool:
    """A flat triangle has every point of its line on one side, but only those in its box are in it."""
    xs, ys = zip(*corners, strict=True)
    return bool(min(xs) <= x <= max(xs) and min(ys) <= y <= max(ys))
