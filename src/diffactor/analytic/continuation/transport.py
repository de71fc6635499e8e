"""Carry solutions along routes, computing each disc once."""

from __future__ import annotations

import os
from collections.abc import Hashable, Iterable, Sequence
from math import log2
from typing import NamedTuple

from flint import acb_mat

from diffactor.analytic.continuation.costs import Estimates, burst_bits, piece_count, suits_long_step
from diffactor.analytic.plane.merging import Leg, LongStep, merged
from diffactor.analytic.plane.points import Anchor, Symmetry
from diffactor.analytic.plane.routes import Polyline, Route, Turn, arc
from diffactor.analytic.plane.singularities import Singularity
from diffactor.analytic.plane.steps import Step, burst, follow, subdivide
from diffactor.analytic.series.discs import Disc, Expansion, OrdinaryDisc, diagonal
from diffactor.analytic.series.equation import LocalForm, OutOfReach
from diffactor.analytic.series.frobenius import SingularDisc
from diffactor.analytic.series.long_steps import LongDisc
from diffactor.processes.parallel import balanced, run_shares

MOST_PIECES = 20_000
# Nominal seconds of work that repay the start of a process.
LEAST_SHARE = 0.03
# Products of matrices are rounded this far below the accuracy of their factors.
GUARD_BITS = 24


class Transition(NamedTuple):
    """A passage through a disc from port to port, as in `Disc.transfer`, or its image under a symmetry."""

    disc: Disc
    enter: int | None
    leave: int | None
    symmetry: Symmetry = Symmetry.IDENTITY

    def reversed(self) -> Transition:
        return Transition(self.disc, self.leave, self.enter, self.symmetry)

    def matrix(self) -> acb_mat:
        matrix = self.disc.transfer(self.enter, self.leave)
        if Symmetry.NEGATION in self.symmetry:
            # The odd derivatives of f(-x) change sign.
            signs = diagonal([(-1) ** k for k in range(self.disc.order)])
            matrix = matrix if self.enter is None else matrix * signs
            matrix = matrix if self.leave is None else signs * matrix
        return matrix.conjugate() if Symmetry.CONJUGATION in self.symmetry else matrix


def _image_port(port: int | None, symmetry: Symmetry) -> int | None:
    """The port that corresponds to this one at the image of its singular point."""
    if port is None:
        return None
    port += 2 if Symmetry.NEGATION in symmetry else 0
    return -port if Symmetry.CONJUGATION in symmetry else port


def backwards(transitions: Sequence[Transition]) -> list[Transition]:
    return [transition.reversed() for transition in reversed(transitions)]


class Transport:
    """The discs of one operator on one grid. The `canonical` singularities get the canonical basis."""

    def __init__(self, estimates: Estimates, canonical: Sequence[Singularity] = (), jobs: int = 1) -> None:
        self.equation, self.grid = equation, grid = estimates.equation, estimates.grid
        self._estimates, self._canonical, self._jobs = estimates, canonical, jobs
        grid.pair_images(equation.symmetries)
        self._ordinary: dict[type, dict[Hashable, OrdinaryDisc]] = {Step: {}, LongStep: {}}
        self._steps: dict[Disc, Step | LongStep] = {}
        self._singular: dict[Anchor | None, tuple[SingularDisc, Symmetry]] = {}

    def transitions(self, route: Route) -> list[Transition]:
        found, legs = list[Transition](), list[Leg]()
        for part in route:
            if isinstance(part, Polyline):
                legs += self._polyline(part)
            elif part.singularity.removable and part.enter is not None and part.leave is not None:
                legs.append(part)
            else:
                found += self._along(merged(self.grid, legs, self._estimates.prices)) + self.turn(part)
                legs = []
        return found + self._along(merged(self.grid, legs, self._estimates.prices))

    def _along(self, legs: Iterable[Leg | LongStep]) -> list[Transition]:
        return [
            transition
            for leg in legs
            for transition in (self.turn(leg) if isinstance(leg, Turn) else [self._step(leg)])
        ]

    def _polyline(self, polyline: Polyline) -> list[Step]:
        start, corners, end = polyline
        (x, y), (u, v) = corners[0], corners[-1]
        # A polyline, its reverse and their images then get the same discs.
        if Symmetry.NEGATION in self.equation.symmetries:
            x, u = abs(x), abs(u)
        if (abs(v), u) < (abs(y), x):
            return [
                Step(b, a, decay) for a, b, decay in reversed(follow(self.grid, end, corners[::-1], start))
            ]
        return follow(self.grid, start, corners, end)

    def _step(self, step: Step | LongStep) -> Transition:
        start, end, known = step.start, step.end, self._ordinary[type(step)]
        for symmetry in self.equation.symmetries:
            a, b = start.image(symmetry), end.image(symmetry)
            if a is None or b is None:
                continue
            if disc := known.get(key := (a.key, b.key)):
                return Transition(disc, 2, 0, symmetry)
            if disc := known.get(key[::-1]):
                return Transition(disc, 0, 2, symmetry)
        disc = known[start.key, end.key] = (
            LongDisc(self.equation, step)
            if isinstance(step, LongStep)
            else OrdinaryDisc(LocalForm(self.equation, start, end), step.decay)
        )
        self._steps[disc] = step
        return Transition(disc, 2, 0)

    def turn(self, turn: Turn) -> list[Transition]:
        xi, enter, leave = turn
        if enter == leave:
            return []
        if not xi.expandable:
            return self.transitions(list(arc(self.grid, turn)))
        if xi not in self._singular:
            self._singular[xi] = self._singular_disc(xi)
        disc, symmetry = self._singular[xi]
        return [Transition(disc, _image_port(enter, symmetry), _image_port(leave, symmetry), symmetry)]

    def _singular_disc(self, xi: Singularity) -> tuple[SingularDisc, Symmetry]:
        """A disc at an image of the point. The choice is final, as it fixes the basis there."""
        step, canonical = self.grid.port_radius(xi), xi in self._canonical
        # The image of a basis is a basis, but not always the canonical one.
        for symmetry in () if canonical else self.equation.symmetries:
            disc, other = self._singular.get(xi.image(symmetry), (None, symmetry))
            if disc is not None and self.grid.port_radius(disc.singularity) == step:
                return disc, symmetry ^ other
        decay = log2(self.grid.true_gap(xi)) - log2(self.grid.units(step))
        return SingularDisc(self.equation, xi, xi.point.moved(step, 0), decay, canonical), Symmetry.IDENTITY

    def _refine(self, transitions: Iterable[Transition], bits: int) -> list[Transition]:
        """The transitions, with their steps cut into pieces that suit this precision."""
        refined = []
        for transition in transitions:
            disc = transition.disc
            disc.foresee(bits)
            if isinstance(disc, OrdinaryDisc) and disc.bits < bits:
                pieces = self._pieces(disc, bits)
                pieces = [piece._replace(symmetry=piece.symmetry ^ transition.symmetry) for piece in pieces]
                refined += pieces if transition.enter == 2 else backwards(pieces)
            else:
                refined.append(transition)
        return refined

    def _pieces(self, disc: OrdinaryDisc, bits: int) -> list[Transition]:
        """Shorter steps where the solutions change fast, and ends with fewer bits at high precision."""
        step = self._steps[disc]
        if isinstance(step, LongStep):
            suits = suits_long_step(disc, bits)
            return [Transition(disc, 2, 0)] if suits else self._refine(self._along(step.legs), bits)
        count, last_bits = piece_count(disc, bits), burst_bits(self.equation, bits)
        if count > MOST_PIECES:
            raise OutOfReach("the solutions change too fast")
        steps = subdivide(self.grid, step, count) if count > 1 else [step]
        if last_bits:
            steps = [piece for part in steps for piece in burst(self.grid, part, last_bits)]
        return [Transition(disc, 2, 0)] if steps == [step] else self._along(steps)

    def prepare(self, transitions: Iterable[Transition], bits: int) -> list[Transition]:
        """Transitions along the same way whose series are summed."""
        refined = self._refine(transitions, bits)
        ports: dict[Disc, set[int]] = {}
        for disc, enter, leave, _ in refined:
            ports.setdefault(disc, set()).add((leave or 0) if enter is None else enter)
        pending = [disc for disc in ports if disc.bits < bits]

        def ensure(disc: Disc) -> Expansion:
            return disc.ensure(bits, ports[disc])

        if self._jobs > 1 and len(pending) > 1:
            costs = [self._estimates.disc(disc, bits) for disc in pending]
            jobs = min(self._jobs, os.cpu_count() or 1, int(sum(costs) / LEAST_SHARE))
            if jobs > 1:
                for disc, expansion in run_shares(ensure, balanced(pending, costs, jobs)):
                    disc.adopt(expansion)
        for disc in ports:
            ensure(disc)
        return refined

    def length(self, transitions: Iterable[Transition]) -> int:
        """Their number, for a guess at the bits that they lose. A long step loses as many as its legs."""
        steps = (self._steps.get(transition.disc) for transition in transitions)
        return sum(len(step.legs) if isinstance(step, LongStep) else 1 for step in steps)

    def cost(self, transitions: Iterable[Transition], bits: int) -> float:
        """Nominal seconds for the discs of these transitions that are yet to be summed."""
        discs = dict.fromkeys(transition.disc for transition in transitions)
        return sum(self._estimates.disc(disc, bits) for disc in discs if disc.bits < bits)

    def product(self, transitions: Sequence[Transition]) -> acb_mat:
        """The matrix of a chain of prepared transitions. A balanced product keeps the balls from swelling."""
        if not transitions:
            return diagonal([1] * self.equation.order)
        if len(transitions) == 1:
            return transitions[0].matrix()
        middle = len(transitions) // 2
        return self.product(transitions[middle:]) * self.product(transitions[:middle])
