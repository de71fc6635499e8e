"""The annihilator of a seed that is a local solution (Chyzak, Goyer and Mezzarobba, Algorithm 1).

An eigenvector of a formal monodromy is a series with exact coefficients. So when its orbit falls short,
Hermite–Padé approximation can start at once, without the precision that recognising initial values takes.
"""

from __future__ import annotations

from flint import ctx

from diffactor.balls.linear import best_pivot
from diffactor.exact.seeds import LocalTest, local_tests
from diffactor.factoring.growth import Growth
from diffactor.factoring.monodromy.criteria import (
    ONE_DIMENSIONAL_EIGENSPACES,
    SIMPLE_EIGENVALUE,
    Trial,
    local_trial,
)
from diffactor.factoring.monodromy.integration import Sample
from diffactor.factoring.monodromy.local import GUARD_BITS, LocalAlgebra
from diffactor.factoring.task import Stage, Task
from diffactor.modular.residues import residues
from diffactor.operators.splitting import Splitting


def searches_from_seeds(task: Task, sample: Sample) -> list[Stage]:
    """One search for each suspect class and side at the first point, if its series need no extension."""
    if sample.first_place is None or sample.module.local is None:
        return []
    # Conjugate classes share a test, and have consecutive labels.
    tests = [test for test in local_tests(sample.first_place) for _ in range(test.group.polynomial.degree())]
    with ctx.workprec(sample.bits + GUARD_BITS):
        suspects = _suspects(sample.module.local, local_trial(sample.module))
    return [
        _annihilator(task, tests[label], dual)
        for label, dual in suspects
        if tests[label].degree == task.operator.field.degree
    ]


def _suspects(local: LocalAlgebra, trial: Trial) -> list[tuple[int, bool]]:
    """The classes, each with a side, where an eigenvector may lie in a submodule."""
    if trial.criterion in (SIMPLE_EIGENVALUE, ONE_DIMENSIONAL_EIGENSPACES):
        positions = ((best_pivot([orbit.seed]), orbit.dual) for orbit in trial.short)
        return [(local.labels[position[1]], dual) for position, dual in positions if position]
    # An eigenspace has more vectors than can be spun up. Any one class has a factor on one of its sides.
    rarest, _ = local.multiplicities.most_common()[-1]
    return [(rarest, False), (rarest, True)]


def _annihilator(task: Task, test: LocalTest, dual: bool) -> Stage:
    """A splitting, or None once the degree bound is passed: proofs are left to the matrices."""
    yield test.setup_cost
    seed = test.seeds(task.local.adjoint.operator)[dual]
    found = yield from Growth(task, seed, task.places.index(test.place), dual).run(residues(seed.field))
    if not isinstance(found, Splitting):
        return None
    return found.adjoint() if dual else found
