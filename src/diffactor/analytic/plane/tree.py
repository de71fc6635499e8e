"""A system of loops from a base point, along a minimum spanning tree of the singular points.

The edges of such a tree do not cross, and meet at 60° or more. A loop follows the tree, passes each point
on the way counterclockwise, goes once round its own point, and comes back. A tour that keeps the tree
on its left is then the product of all the loops, so they generate the fundamental group.

Apparent singular points are left out of the tree: no solution can tell on which side they are passed.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from functools import cached_property

from diffactor.analytic.plane.grid import Grid, Position, argument, squared_distance
from diffactor.analytic.plane.points import Point
from diffactor.analytic.plane.routes import Polyline, Route, SingularEnd, Turn, arc, plan
from diffactor.analytic.plane.singularities import Singularity


class Branch:
    """A singular point, and the edge that leads to it from its parent, or from the base for None."""

    def __init__(self, grid: Grid, base: Point, xi: Singularity, parent: Branch | None) -> None:
        self._grid, self._base, self.singularity, self.parent = grid, base, xi, parent
        self.origin = grid.position(base) if parent is None else grid.positions[parent.singularity]
        self.position = grid.positions[xi]
        dx, dy = self.position[0] - self.origin[0], self.position[1] - self.origin[1]
        self._outward, self._inward = argument(dx, dy), argument(-dx, -dy)

    @property
    def angle(self) -> float:
        """How far the edge is counterclockwise from the one that leads to the parent."""
        return self._outward if self.parent is None else (self._outward - self.parent._inward) % math.tau

    @cached_property
    def _plan(self) -> Route:
        parent = self.parent
        start = self._base if parent is None else SingularEnd(parent.singularity, parent._inward + self.angle)
        return plan(
            self._grid, start, [self.origin, self.position], SingularEnd(self.singularity, self._inward)
        )

    @property
    def port(self) -> int:
        """The port at which the edge arrives."""
        arrival = self._plan[-1]
        assert isinstance(arrival, Turn) and arrival.enter is not None
        return arrival.enter

    @property
    def route(self) -> Route:
        """From the parent's port, or the base, to this point's port."""
        first, *rest, _ = self._plan
        if isinstance(first, Turn) and self.parent is not None:
            first = first._replace(enter=self.parent.port)
        return [first, *rest]

    @property
    def circle(self) -> Turn:
        return Turn(self.singularity, self.port, self.port + 4)

    def lineage(self) -> list[Branch]:
        """The branches from the base to this one."""
        line = [self]
        while (parent := line[-1].parent) is not None:
            line.append(parent)
        return line[::-1]

    def polygon(self) -> list[Position]:
        """The corners of the loop, without the base at either end."""
        way = [corner for branch in self.lineage() for corner in branch._corners][1:]
        return _distinct([*way, *_corners(self._grid, [self.circle]), *reversed(way)])

    @cached_property
    def _corners(self) -> list[Position]:
        return _distinct(_corners(self._grid, self.route))


def _corners(grid: Grid, route: Route) -> list[Position]:
    polylines = (s for part in route for s in ([part] if isinstance(part, Polyline) else arc(grid, part)))
    return [corner for polyline in polylines for corner in polyline.corners]


def _distinct(corners: list[Position]) -> list[Position]:
    return [corner for k, corner in enumerate(corners) if k == 0 or corner != corners[k - 1]]


def spanning_tree(grid: Grid, base: Point, singularities: Sequence[Singularity]) -> list[Branch]:
    """Prim's algorithm. The list is the reverse of the tour: each parent comes before its children."""
    origin = grid.position(base)
    nearest: dict[Singularity, tuple[int, Branch | None]] = {
        xi: (squared_distance(origin, grid.positions[xi]), None) for xi in singularities
    }
    children: dict[Branch | None, list[Branch]] = {}
    while nearest:
        xi = min(nearest, key=lambda candidate: nearest[candidate][0])
        branch = Branch(grid, base, xi, nearest.pop(xi)[1])
        children.setdefault(branch.parent, []).append(branch)
        for other, (least, _) in nearest.items():
            if (square := squared_distance(branch.position, grid.positions[other])) < least:
                nearest[other] = square, branch
    return list(_reverse_tour(children))


def _reverse_tour(children: dict[Branch | None, list[Branch]]) -> Iterator[Branch]:
    stack = sorted(children.get(None, []), key=lambda branch: branch.angle)
    while stack:
        yield (branch := stack.pop())
        stack += sorted(children.get(branch, []), key=lambda child: child.angle)
