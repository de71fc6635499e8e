"""Generators of the monodromy group, computed one at a time."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

from flint import acb, acb_mat, ctx, fmpq

from diffactor.analytic.continuation.costs import OPERATION, TYPICAL_BITS, Estimates, choose_base
from diffactor.analytic.continuation.transport import GUARD_BITS, Transition, Transport, backwards
from diffactor.analytic.plane.grid import CLEARANCE_BITS
from diffactor.analytic.plane.paths import singularity_at
from diffactor.analytic.plane.points import Anchor, Point, Symmetry, Vertex
from diffactor.analytic.plane.routes import Turn
from diffactor.analytic.plane.singularities import Singularity
from diffactor.analytic.plane.tree import Branch, spanning_tree
from diffactor.analytic.series.equation import Equation
from diffactor.analytic.series.frobenius import SingularDisc
from diffactor.errors import InputError
from diffactor.local.places import Place
from diffactor.operators.operator import Operator


@dataclass(frozen=True, eq=False)
class Loop:
    """A counterclockwise loop around one singular point. `likely_apparent` is in fact proved."""

    place: Place
    point: acb
    likely_apparent: bool
    branch: Branch = field(repr=False)


@dataclass(frozen=True)
class Frame:
    """A monodromy matrix as basis * formal * inverse.

    The columns of `basis` are the derivatives at the base of a Frobenius basis at the singular point.
    `formal` is lower triangular, with exact zeros between classes. Two columns have the same label in
    `classes` exactly when their exponents differ by an integer. The basis may be turned by half a turn, and
    another precision may give another basis.
    """

    basis: acb_mat
    formal: acb_mat
    inverse: acb_mat
    classes: tuple[int, ...]


class LoopSystem:
    """Loops from one ordinary base point that generate the monodromy group of an operator.

    A matrix acts on the column (f, f', ...) at the base. It is always a true enclosure. `bits` is the
    relative accuracy of each step, and the product may have less: PrecisionError if it has none.
    The routes are tuned for the `bits` given here. If the given base is a regular singular point, that is
    `singular_base`, and the loops start from a point just to its right.
    """

    def __init__(
        self,
        operator: Operator,
        places: Sequence[Place] | None = None,
        base: fmpq | Point | None = None,
        jobs: int = 1,
        bits: int = TYPICAL_BITS,
    ) -> None:
        self.equation = Equation(operator, places)
        singularities = self.equation.singularities
        self.grid = self.equation.grid()
        self._true = [xi for xi in singularities if not xi.place.apparent]
        self._estimates = Estimates(self.equation, self.grid, bits)
        self.singular_base: Singularity | None = None
        if base is None:
            self.origin = choose_base(self.grid, self._true, self._estimates)
        else:
            self.origin = base if isinstance(base, Point) else Point(fmpq(base), fmpq(0))
            self.singular_base = singularity_at(self.grid, self.origin)
            if self.singular_base:
                self.origin = self.origin.moved(self._beside(self.singular_base), 0)
        while not self.grid.clearance(self.grid.position(self.origin)) >> CLEARANCE_BITS:
            self.grid = self.grid.finer()
            self._estimates = Estimates(self.equation, self.grid, bits)
        self.grid.place_ports([self.origin], [self.grid.position(self.origin)], self._estimates.radius)
        self.transport = Transport(self._estimates, [self.singular_base] if self.singular_base else [], jobs)
        self._transitions: dict[Branch, tuple[list[Transition], list[Transition]]] = {}
        self._ways: dict[Branch, tuple[int, acb_mat, acb_mat]] = {}

    def _beside(self, xi: Singularity) -> fmpq:
        """How far to the right of a singular base the loops start."""
        if not xi.expandable:
            cause = (
                "has exponents that are too far apart"
                if xi.place.regular
                else "is an irregular singular point"
            )
            raise InputError(f"the base point {xi.point} {cause}")
        self.grid.place_ports([], [self.grid.positions[xi]], self._estimates.radius)
        return self.grid.port_radius(xi)

    @property
    def base(self) -> fmpq:
        """The base point, unless it was given as a complex one."""
        return self.origin.real

    @cached_property
    def tour(self) -> list[Loop]:
        """The loops in an order in which the product of the matrices is that of one loop around them all."""
        branches = spanning_tree(self.grid, self.origin, self._true)
        branches += [
            Branch(self.grid, self.origin, s, None) for s in self.equation.singularities if s.place.apparent
        ]
        with ctx.workprec(max(64, self.grid.bits)):
            return [
                Loop(b.singularity.place, b.singularity.ball(), b.singularity.place.apparent, b)
                for b in branches
            ]

    @cached_property
    def loops(self) -> list[Loop]:
        """The loops, cheapest first, and those around apparent singular points last."""
        true = [loop for loop in self.tour if not loop.likely_apparent]
        return sorted(true, key=lambda loop: self._cost(loop.branch, set())) + self.tour[len(true) :]

    @cached_property
    def _edge_costs(self) -> dict[Branch, float]:
        estimates, room = self._estimates, self.grid.clearance(self.grid.position(self.origin))
        return {
            b: estimates.midway(b.origin, b.singularity)
            + (
                estimates.edge_between(b.parent.singularity, b.singularity)
                if b.parent
                else estimates.edge(b.origin, room, b.singularity)
            )
            for b in (loop.branch for loop in self.tour if not loop.likely_apparent)
        }

    def _cost(self, branch: Branch, done: set[Anchor | None]) -> float:
        """The estimate for the branches on the way to a point, but for those to the points in `done`."""
        missing = (step for step in branch.lineage() if step.singularity not in done)
        return sum(self._edge_costs[step] + self._estimates.circle(step.singularity) for step in missing)

    def _transitions_of(self, branch: Branch) -> tuple[list[Transition], list[Transition]]:
        """The transitions of the edge that leads to a point, and of the circle around it."""
        if branch not in self._transitions:
            self._transitions[branch] = (
                self.transport.transitions(branch.route),
                self.transport.turn(branch.circle),
            )
        return self._transitions[branch]

    def length(self, loop: Loop) -> int:
        """About how many transitions a loop has."""
        branches = [] if loop.likely_apparent else loop.branch.lineage()
        return 2 * sum(self.transport.length(self._transitions_of(branch)[0]) for branch in branches) + 2

    def polygon(self, loop: Loop) -> tuple[Vertex, ...]:
        base = self.origin.vertex()
        return base, *map(self.grid.vertex, loop.branch.polygon()), base

    def cost(self, loop: Loop, bits: int) -> float:
        """Nominal seconds for what `matrix` or `frame` has yet to compute."""
        if loop.likely_apparent:
            return 0.0
        singularities = [
            branch.singularity for branch, (reached, _, _) in self._ways.items() if reached >= bits
        ]
        cost = self._cost(
            loop.branch, {xi.image(s) for xi in singularities for s in self.equation.symmetries}
        )
        return (cost + OPERATION * 100 * self.equation.order**2) * self._estimates.scale(bits)

    def prepare(self, loops: Sequence[Loop], bits: int) -> None:
        """Sum at once, and so in parallel, the series that these loops need."""
        true = [loop.branch for loop in loops if not loop.likely_apparent]
        branches = dict.fromkeys(step for branch in true for step in branch.lineage())
        edges = [transition for branch in branches for transition in self._transitions_of(branch)[0]]
        circles = [transition for branch in true for transition in self._transitions_of(branch)[1]]
        self.transport.prepare(edges + backwards(edges) + circles, bits)

    def _way(self, branch: Branch, bits: int) -> tuple[acb_mat, acb_mat]:
        """The matrices from the base to the port of a branch, and back."""
        transport, before = self.transport, None
        for step in branch.lineage():
            if step not in self._ways or self._ways[step][0] < bits:
                transitions = transport.prepare(self._transitions_of(step)[0], bits)
                there, back = transport.product(transitions), transport.product(backwards(transitions))
                if before is not None:
                    there, back = there * before[0], before[1] * back
                self._ways[step] = bits, there, back
            before = self._ways[step][1:]
        return self._ways[branch][1:]

    def matrix(self, loop: Loop, bits: int) -> acb_mat:
        if loop.likely_apparent:
            return self.transport.product([])
        self.prepare([loop], bits)
        with ctx.workprec(bits + GUARD_BITS):
            there, back = self._way(loop.branch, bits)
            circle = self.transport.prepare(self._transitions_of(loop.branch)[1], bits)
            return back * (self.transport.product(circle) * there)

    def frame(self, loop: Loop, bits: int) -> Frame | None:
        """The factors of `matrix`, or None at an apparent point and where Frobenius' method is not used."""
        branch = loop.branch
        if loop.likely_apparent or not branch.singularity.expandable:
            return None
        self.prepare([loop], bits)
        (transition,) = self.transport.turn(Turn(branch.singularity, branch.port, None))
        assert isinstance(transition.disc, SingularDisc)
        with ctx.workprec(bits + GUARD_BITS):
            there, back = self._way(branch, bits)
            mirrored = Symmetry.CONJUGATION in transition.symmetry
            formal = transition.disc.formal_monodromy(-1 if mirrored else 1)
            groups = transition.disc.singularity.classes
            return Frame(
                back * transition.reversed().matrix(),
                formal.conjugate() if mirrored else formal,
                transition.matrix() * there,
                tuple(label for label, group in enumerate(groups) for _ in range(group.multiplicity)),
            )
