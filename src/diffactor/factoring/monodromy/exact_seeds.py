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

# Recognition finds the smallest field, so a seed over an extension waits these nominal seconds for it.
EXTENSION_DELAY = 0.25


def searches_from_seeds(task: Task, sample: Sample) -> list[Stage]:
    """One search for each suspect class and side at the first point."""
    if sample.first_place is None or sample.module.local is None:
        return []
    with ctx.workprec(sample.bits + GUARD_BITS):
        suspects = _suspects(sample.module.local, local_trial(sample.module))
    tests = list(local_tests(sample.first_place))
    # Conjugate classes share a test, and have consecutive labels.
    by_label = [k for k, test in enumerate(tests) for _ in range(test.group.polynomial.degree())]
    distinct = dict.fromkeys((by_label[label], dual) for label, dual in suspects)
    return [_annihilator(task, tests[k], dual) for k, dual in distinct if _field_is_small(tests[k], dual)]


def _field_is_small(test: LocalTest, dual: bool) -> bool:
    """A simple factor needs an extension of degree at most the order, so a larger one is a detour.

    A left factor over any extension is one too: the right factor beside it would need a second extension.
    """
    operator = test.place.operator
    return test.degree <= operator.field.degree * (1 if dual else operator.order)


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
    yield test.setup_cost + (EXTENSION_DELAY if test.degree > task.operator.field.degree else 0)
    seed = test.seeds(task.local.adjoint.operator)[dual]
    found = yield from Growth(task, seed, task.places.index(test.place), dual).run(residues(seed.field))
    if not isinstance(found, Splitting):
        return None
    return found.adjoint() if dual else found
