"""The change of variable x = pole + 1/t, which makes infinity a singular point like any other.

Solutions vary fastest among close singular points, and slowest far from them all. So the way from an outer
point to infinity can cost far less than any way between two finite points. The change is an automorphism of
the ring of operators, so it keeps factorizations and irreducibility.
"""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass

from flint import fmpq

from diffactor.analytic.continuation.generators import LoopSystem
from diffactor.errors import PrecisionError
from diffactor.exact.annihilator import checked_split
from diffactor.factoring.monodromy import costs
from diffactor.factoring.monodromy.base_point import loop_system
from diffactor.factoring.monodromy.plan import first_rounds_cost
from diffactor.factoring.task import Irreducible, Outcome, Stage, Task
from diffactor.fields.numbers import as_rational
from diffactor.operators.operator import Operator
from diffactor.operators.splitting import Splitting
from diffactor.scheduling.steps import Steps

# The factors inherit no matrices from another variable, so it must be this many times cheaper.
LEAST_GAIN = 2


def inverted(operator: Operator, pole: fmpq) -> Operator:
    """The primitive operator of the solutions f(pole + 1/t)."""
    return operator.substitute(pole + 1 / _variable(operator)).primitive()


def _variable(operator: Operator) -> Operator:
    return operator.like([operator.field.poly([0, 1])])


@dataclass(frozen=True)
class Inversion:
    """The task and its loops in the variable t."""

    pole: fmpq
    task: Task
    system: LoopSystem

    def undone(self, outcome: Outcome | None, operator: Operator) -> Stage:
        """What an outcome in t says of the operator in x."""
        if isinstance(outcome, Irreducible):
            return Irreducible({**outcome.proof, "pole": str(self.pole)})
        if isinstance(outcome, Splitting):
            right = outcome.right.substitute(1 / (_variable(operator) - self.pole))
            return (yield from checked_split(operator, right.primitive()))
        return outcome


def cheaper_inversion(task: Task, system: LoopSystem) -> Steps[Inversion | None]:
    """For a Fuchsian operator: a variable in which the first rounds cost much less, if one is found."""
    best, least = None, first_rounds_cost(task.operator, system) / LEAST_GAIN
    planning = costs.change_of_variable(task.local.size, len(system.loops))
    for count, pole in enumerate(_poles(system), 1):
        if count * planning > costs.PLANNING_SHARE * least:
            break
        yield planning
        other = task.for_operator(inverted(task.operator, pole))
        with suppress(PrecisionError):
            loops = loop_system(other.operator, other.places, task.jobs)
            if (cost := first_rounds_cost(other.operator, loops)) < least:
                best, least = Inversion(pole, other, loops), cost
    return best


def _poles(system: LoopSystem) -> list[fmpq]:
    """The rational singular points, the dearest first as it goes out of sight; or else the base point."""
    places = (loop.place for loop in reversed(system.loops) if not loop.likely_apparent)
    points = (as_rational(place.finite_point) for place in places if place.degree == 1)
    return [point for point in points if point is not None] or [system.base]
