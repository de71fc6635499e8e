"""The loops of an operator, from a base point that costs no integration of its own."""

from __future__ import annotations

from collections.abc import Sequence

from diffactor.analytic.continuation.costs import simplest_between
from diffactor.analytic.continuation.generators import LoopSystem
from diffactor.factoring.monodromy import costs
from diffactor.factoring.monodromy.plan import can_fill_space, first_rounds_cost
from diffactor.local.places import Place
from diffactor.operators.operator import Operator


def loop_system(operator: Operator, places: Sequence[Place], jobs: int = 1) -> LoopSystem:
    """If two neighbours on the real axis are the loops to start with, the base lies between them.

    The tests need only the way from one to the other. The integrator may prefer a simpler base elsewhere,
    and the way from there can cost many times as much.
    """
    system = LoopSystem(operator, places, jobs=jobs)
    pair = system.loops[:2]
    if not can_fill_space(pair, operator.order) or pair[1].branch.parent is not pair[0].branch:
        return system
    (left, y), (right, v) = sorted(loop.branch.position for loop in pair)
    planning = costs.planning(len(system.loops))
    if y or v or planning > costs.PLANNING_SHARE * first_rounds_cost(operator, system):
        return system
    margin = (right - left) * 2 // 5
    base = simplest_between(left + margin, right - margin, 1 << system.grid.bits)
    # Only an apparent singular point can lie between them.
    if 4 * system.grid.clearance((system.grid.units(base), 0)) < margin:
        return system
    return LoopSystem(operator, places, base, jobs)
