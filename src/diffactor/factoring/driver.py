"""Complete factorization: find a right factor, split, and go on with both parts."""

from __future__ import annotations

import logging
import random
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

from diffactor.exact.annihilator import divide, finish
from diffactor.factoring.exact import exact_stage
from diffactor.factoring.results import NOT_EXAMINED, Factorization, undecided
from diffactor.factoring.schedule import interleave
from diffactor.factoring.task import Irreducible, Outcome, Progress, Proof, Split, Stage, Task
from diffactor.fields.constants import QQ, Field
from diffactor.operators.operator import Operator
from diffactor.operators.relative import is_rational

logger = logging.getLogger("diffactor")

METHODS = ("auto", "monodromy", "exact")
# The exact stages settle most operators within this many nominal seconds, so the numerics wait that long.
MONODROMY_DELAY = 0.05
MONODROMY_PRICE = 4


def search(task: Task, method: str) -> Outcome:
    """A proper right factor, a proof that there is none, or the reason why neither was reached."""
    stages = []
    if method != "monodromy":
        stages.append((1, exact_stage(task)))
    if method != "exact":
        stages.append((MONODROMY_PRICE, _numerical_stage(task)))
    return finish(interleave(stages))


def _numerical_stage(task: Task) -> Stage:
    yield MONODROMY_DELAY + 10 * task.local.cost
    # Most runs end before this point, and loading the numerics would take longer than they do.
    from diffactor.factoring.monodromy.stage import monodromy_stage

    return (yield from monodromy_stage(task))


@dataclass
class _Piece:
    """One factor. `origin` is the task that was split to give it, with the right factor found there."""

    operator: Operator
    proof: Proof | None = None
    proof_field: Field = QQ
    origin: tuple[Task, Operator] | None = None

    def __post_init__(self) -> None:
        if self.operator.order <= 1:
            self.proof = {"kind": "order-one" if self.operator.order else "order-zero"}


class _Product:
    """The factors so far. Their product is always exactly the input, and all but the first are primitive."""

    def __init__(self, operator: Operator) -> None:
        self.operator, self.field, self.pieces = operator, operator.field, [_Piece(operator)]

    def next_open(self) -> int | None:
        # A split changes the pieces to its left by a rational function, so the rightmost goes first.
        return next((k for k in reversed(range(len(self.pieces))) if self.pieces[k].proof is None), None)

    def split(self, index: int, task: Task, factor: Operator) -> None:
        self.field = self.field.join(factor.field)
        division = divide(self.pieces[index].operator, factor)
        if division is None or not 0 < factor.order < task.operator.order:
            raise AssertionError("a stage proposed an operator that is not a proper right factor")
        origin = (task, division.right)
        self.pieces[index : index + 1] = [
            _Piece(part, origin=origin) for part in (division.left, division.right)
        ]
        for k in range(index, 0, -1):
            piece, neighbour = self.pieces[k], self.pieces[k - 1]
            whole, piece.operator = piece.operator, piece.operator.primitive()
            neighbour.operator *= whole.like(
                whole.numerators[-1:], whole.denominator * piece.operator.numerators[-1]
            )

    def result(self, template: Task, seconds: float) -> Factorization:
        factors = [piece.operator.over(self.field) for piece in self.pieces]
        for k, piece in enumerate(self.pieces[1:], 1):
            if piece.operator.field is not self.field:
                # A factor can gain or lose integer content in a larger field. Constants commute.
                whole, factors[k] = factors[k], factors[k].primitive()
                factors[0] *= (
                    whole.numerators[-1].leading_coefficient()
                    / factors[k].numerators[-1].leading_coefficient()
                )
        proofs = tuple(map(self._record, self.pieces))
        return Factorization(
            self.operator, tuple(factors), proofs, replace(template.statistics, seconds=seconds)
        )

    def _record(self, piece: _Piece) -> Proof:
        """The piece's proof, with the subfield in which it was made."""
        if piece.proof is None:
            return undecided(NOT_EXAMINED)
        if (field := piece.proof_field) is QQ:
            return piece.proof
        generator = self.field.coordinates(field.generator)
        subfield = {
            "modulus": [str(c) for c in field.modulus.coeffs()],
            "generator": [str(c) for c in generator],
        }
        return {**piece.proof, "subfield": subfield}


def _task_for(piece: _Piece, field: Field, template: Task) -> Task:
    task = template.for_operator(piece.operator.primitive().over(field).primitive())
    if piece.origin is not None and (parent := piece.origin[0]).monodromy is not None:
        right = piece.origin[1]
        if piece.operator == right:
            left = parent.operator.right_divmod(right)[0].primitive()
            task.monodromy = parent.monodromy.of_factors(parent.operator, left, task.operator)[1]
        else:
            task.monodromy = parent.monodromy.of_factors(parent.operator, task.operator, right)[0]
    return task


def _examine(piece: _Piece, field: Field, template: Task, method: str) -> tuple[Task, Outcome]:
    """Search over Q where the piece allows, which is much faster, unless that leads out of the field."""
    if field is not QQ and is_rational(piece.operator.primitive()):
        task = _task_for(piece, QQ, template)
        outcome = search(task, method)
        if not isinstance(outcome, Split) or field.contains(outcome.right.field):
            return task, outcome
    task = _task_for(piece, field, template)
    return task, search(task, method)


def factorizations(
    operator: Operator,
    *,
    method: str = "auto",
    seed: int = 0,
    jobs: int = 1,
    one_step: bool = False,
    report: Callable[[Progress], None] | None = None,
) -> Iterator[Factorization]:
    """The operator alone, then the state after each split or proof. The last one is the answer."""
    start, product = time.perf_counter(), _Product(operator)
    template = Task(operator, random.Random(seed), report=report or (lambda progress: None), jobs=jobs)
    yield product.result(template, 0.0)
    while (index := product.next_open()) is not None:
        piece = product.pieces[index]
        task, outcome = _examine(piece, product.field, template, method)
        if isinstance(outcome, Split):
            logger.info("order %d: right factor of order %d", task.operator.order, outcome.right.order)
            product.split(index, task, outcome.right)
        elif isinstance(outcome, Irreducible):
            logger.info("order %d: irreducible by %s", task.operator.order, outcome.proof["kind"])
            piece.proof, piece.proof_field = outcome.proof, task.operator.field
        else:
            logger.info("order %d: undecided, %s", task.operator.order, outcome.reason)
            piece.proof = undecided(outcome.reason)
        yield product.result(template, time.perf_counter() - start)
        if one_step:
            return
