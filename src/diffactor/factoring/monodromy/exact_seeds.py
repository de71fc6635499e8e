"""The annihilator of a seed that is a local solution (Chyzak, Goyer and Mezzarobba, Algorithm 1).

An eigenvector of a formal monodromy is a series with exact coefficients. So when its orbit falls short,
Hermite–Padé approximation can start at once, without the precision that recognising initial values takes.
"""

from __future__ import annotations

from diffactor.balls.linear import best_pivot
from diffactor.exact.seeds import LocalTest, local_tests
from diffactor.factoring.growth import Growth
from diffactor.factoring.monodromy.criteria import Trial
from diffactor.factoring.monodromy.local import LocalAlgebra
from diffactor.factoring.task import Stage, Task
from diffactor.local.places import Place
from diffactor.modular.residues import residues
from diffactor.operators.splitting import Splitting


def searches_from_seeds(task: Task, place: Place, local: LocalAlgebra, trial: Trial) -> list[Stage]:
    """One search for each exponent class and side with a short orbit, if its series needs no extension."""
    # Conjugate classes share a test, and have consecutive labels.
    tests = [test for test in local_tests(place) for _ in range(test.group.polynomial.degree())]
    positions = ((best_pivot([orbit.seed]), orbit.dual) for orbit in trial.short)
    suspects = dict.fromkeys((local.labels[position[1]], dual) for position, dual in positions if position)
    return [
        _annihilator(task, tests[label], dual)
        for label, dual in suspects
        if tests[label].degree == task.operator.field.degree
    ]


def _annihilator(task: Task, test: LocalTest, dual: bool) -> Stage:
    """A splitting, or None once the degree bound is passed: proofs are left to the matrices."""
    yield test.setup_cost
    seed = test.seeds(task.local.adjoint.operator)[dual]
    found = yield from Growth(task, seed, task.places.index(test.place), dual).run(residues(seed.field))
    if not isinstance(found, Splitting):
        return None
    return found.adjoint() if dual else found
