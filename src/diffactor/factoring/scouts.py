"""Single local solutions that look for a small factor.

A local test decides by finding some factor, which may be a large one. Other solutions may lie in a small one.
Trying them needs no degree bound, so it also goes on while the exponents at a large place are out of reach.
"""

from __future__ import annotations

from itertools import islice
from math import inf

from diffactor.exact.seeds import LocalTest, local_tests
from diffactor.factoring.growth import Growth
from diffactor.factoring.task import Stage, Task, first_outcome
from diffactor.local.places import Place
from diffactor.modular.residues import residues
from diffactor.operators.splitting import Splitting
from diffactor.scheduling.steps import wait

SCOUTS = 12
# The largest degree, over the operator's field, of a scout's field.
SCOUT_FIELD = 2
# Most searches end within these nominal seconds.
SCOUT_DELAY = 2e-3


def scout_stage(task: Task) -> Stage:
    yield from wait(SCOUT_DELAY)
    yield from task.singular_points()
    places = sorted((place for place in task.places if place.degree <= SCOUT_FIELD), key=_reach)
    tests = (test for place in places for test in local_tests(place, logarithmic=task.is_large))
    small = (test for test in tests if test.degree <= SCOUT_FIELD * task.operator.field.degree)
    ranked = enumerate(islice(small, SCOUTS))
    scouts = [(1 + rank / 2, _scout(task, test, side)) for rank, test in ranked for side in (False, True)]
    return (yield from first_outcome(scouts))


def _reach(place: Place) -> tuple[bool, float]:
    """Least for the place at which the most factors are likely to be singular."""
    return place.maybe_apparent, -inf if place.polynomial is None else -place.multiplicity


def _scout(task: Task, test: LocalTest, adjoint: bool) -> Stage:
    yield test.field_cost
    seed = test.singles(task.local.adjoint_operator)[adjoint]
    found = yield from Growth(task, seed, adjoint=adjoint, is_scout=True).of_task(residues(seed.field))
    return found if isinstance(found, Splitting) else None
