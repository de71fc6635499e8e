"""RightFactor (Chyzak, Goyer and Mezzarobba, Algorithm 3): a right factor, or a proof that there is none.

The working precision of FLINT is global, and other stages run between two steps of this one. So no block that
sets it holds a `yield`.
"""

from __future__ import annotations

from contextlib import suppress
from dataclasses import asdict, dataclass

from flint import arb, ctx, fmpq

from diffactor.analytic.continuation.generators import LoopSystem
from diffactor.analytic.series.equation import OutOfReach
from diffactor.errors import PrecisionError
from diffactor.factoring.monodromy.annihilator import Annihilator, Guess, guess_in, guesses_over
from diffactor.factoring.monodromy.criteria import RandomElement, Trial, local_trial, random_trial
from diffactor.factoring.monodromy.degree_bound import DegreeBound
from diffactor.factoring.monodromy.inheritance import Monodromy
from diffactor.factoring.monodromy.integration import Integrator, Sample, round_seconds
from diffactor.factoring.monodromy.isotypic import algebraic_submodule
from diffactor.factoring.monodromy.local import GUARD_BITS
from diffactor.factoring.monodromy.plan import INITIAL_DEPTH, Plan
from diffactor.factoring.monodromy.representation import Representation, assemble
from diffactor.factoring.task import Irreducible, Proof, Stage, Task
from diffactor.scheduling.steps import Undecided

# With an irregular singular point the search need not end, so it stops at this precision.
IRREGULAR_MAX_BITS = 512

# There the degree bound can prove what no matrix can, so it gets these nominal seconds in any case.
IRREGULAR_BOUND_SECONDS = 0.5

# Nominal seconds for isolating a singular point and planning its loop.
SECONDS_PER_POINT = 5e-4

# A proof names singular points to this many digits.
POINT_DIGITS = 15


def monodromy_stage(task: Task) -> Stage:
    """Decide a Fuchsian operator, and any other if its monodromy alone can."""
    if isinstance(task.monodromy, Monodromy) and (
        outcome := (yield from _from_inherited(task, task.monodromy))
    ):
        return outcome
    try:
        return (yield from _from_loops(task))
    except OutOfReach as error:
        return Undecided(f"the monodromy cannot be computed: {error}")


def _from_loops(task: Task) -> Stage:
    yield SECONDS_PER_POINT * task.operator.numerators[-1].degree()
    fuchsian = all(place.regular for place in task.places)
    integrator = Integrator(task, LoopSystem(task.operator, task.places, jobs=task.jobs))
    base = integrator.system.base
    search, bound = _Search(task, base), DegreeBound(task.operator, task.places, base)
    for step in Plan(integrator, None if fuchsian else IRREGULAR_MAX_BITS):
        try:
            sample = yield from integrator.sample(step.loops, step.bits)
            task.monodromy = Monodromy(base, sample.bits, sample.points, sample.module.at_base)
            step.noise = sample.module.noise
            findings = search.test(sample, step.depth)
            step.dimensions = tuple(orbit.span.dimension for orbit in findings.trial.short)
            if outcome := (yield from search.conclude(findings, step.thorough and step.is_sharp)):
                return outcome
            # The degree bound gets the time of a doubling, once a second matrix has failed to settle it.
            seconds = integrator.cost(step.loops, 2 * sample.bits) if step.loops[1:] else 0
            seconds += IRREGULAR_BOUND_SECONDS if step.thorough and not fuchsian else 0
            with ctx.workprec(sample.bits + GUARD_BITS):
                if bound.completes(sample.module, findings.trial, seconds):
                    return Irreducible(findings.proof(by_degree=True))
        except OutOfReach:
            raise
        except PrecisionError:
            continue  # The plan sees what is missing from the round, and raises the precision.
    return Undecided("at an irregular singular point the monodromy is only part of the Galois group")


def _from_inherited(task: Task, known: Monodromy) -> Stage:
    """One round on the matrices of the operator that this one is a factor of."""
    yield round_seconds(task.operator.order)
    with suppress(PrecisionError):
        sample = Sample(Representation.plain(known.matrices(), task.operator.order), known.points, known.bits)
        search = _Search(task, known.base)
        return (yield from search.conclude(search.test(sample, INITIAL_DEPTH), thorough=True))
    return None


@dataclass(frozen=True)
class _Findings:
    """A trial on a sample. The random element was drawn for it, and used unless the trial is `local`."""

    sample: Sample
    element: RandomElement
    trial: Trial
    local: bool

    def proof(self, by_degree: bool = False) -> Proof:
        return {
            "kind": self.trial.criterion,
            "points": [[_decimal(point.real), _decimal(point.imag)] for point in self.sample.points],
            "precision": self.sample.bits,
            "element": "local" if self.local else asdict(self.element),
            "degree_bound": by_degree,
        }


def _decimal(number: arb) -> str:
    return "0" if number.contains(0) else number.mid().str(POINT_DIGITS, radius=False)


class _Search:
    """The three tests on one operator, and the factors that follow from them."""

    def __init__(self, task: Task, base: fmpq) -> None:
        self._rng, self._operator = task.rng, task.operator
        self._annihilator = Annihilator(task.operator, base, task.statistics)
        # The precision at which a submodule was first found over a field that may be larger than needed.
        self._doubtful_bits: int | None = None

    def test(self, sample: Sample, depth: int) -> _Findings:
        """The tests on the exact local monodromy and, if they find nothing, on a random element."""
        element = RandomElement(self._rng.getrandbits(32), depth)
        with ctx.workprec(sample.bits + GUARD_BITS):
            if (trial := local_trial(sample.module)).criterion or trial.short:
                return _Findings(sample, element, trial, local=True)
            return _Findings(sample, element, random_trial(sample.module, element), local=False)

    def conclude(self, findings: _Findings, thorough: bool) -> Stage:
        sample, trial = findings.sample, findings.trial
        if trial.proves_irreducibility:
            return Irreducible(findings.proof())
        with ctx.workprec(sample.bits + GUARD_BITS):
            guesses = guesses_over(self._operator.field, sample.module, trial.candidates)
        if (outcome := (yield from self._split(guesses, sample.bits))) or not (thorough and trial.candidates):
            return outcome
        with ctx.workprec(sample.bits + GUARD_BITS):
            guesses = self._algebraic_guesses(findings)
        return (yield from self._split(guesses, sample.bits))

    def _split(self, guesses: list[Guess], bits: int) -> Stage:
        # The degree that is tried grows with the precision, as the height of a factor grows with its degree.
        degree = 2 * self._operator.degree + bits // 4
        for guess in guesses:
            if found := (yield from self._annihilator.splitting(guess, degree)):
                return found
        return None

    def _algebraic_guesses(self, findings: _Findings) -> list[Guess]:
        """Guesses for when the candidate lies over an extension field, or is one of a family."""
        sample, field = findings.sample, self._operator.field
        space = algebraic_submodule(sample.module, findings.trial.candidates[0], field, findings.element)
        if space is None or space.smallest_field:
            return [guess_in(space)] if space else []
        # A local solution at another point may yet pick a member of the family over the field itself.
        guesses, monodromies = [], list(sample.monodromies)
        for first in range(1, len(monodromies)):
            module = assemble(monodromies[first:] + monodromies[:first], self._operator.order)
            guesses += guesses_over(field, module, local_trial(module).candidates)
        self._doubtful_bits = self._doubtful_bits or sample.bits
        return [*guesses, guess_in(space)] if sample.bits > self._doubtful_bits else guesses
