"""What one sample of the monodromy says: a proof of irreducibility, or guesses at a factor."""

from __future__ import annotations

from dataclasses import asdict, dataclass

from flint import arb, ctx, fmpq

from diffactor.factoring.monodromy.annihilator import Annihilator, Guess, guess_in, guesses_over
from diffactor.factoring.monodromy.criteria import RandomElement, Trial, local_trial, random_trial
from diffactor.factoring.monodromy.integration import Sample
from diffactor.factoring.monodromy.isotypic import algebraic_submodule
from diffactor.factoring.monodromy.local import GUARD_BITS
from diffactor.factoring.monodromy.representation import assemble
from diffactor.factoring.task import Irreducible, Proof, Stage, Task

# A proof names singular points to this many digits.
POINT_DIGITS = 15


@dataclass(frozen=True)
class Findings:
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


class Search:
    """The three tests on one operator, and the factors that follow from them."""

    def __init__(self, task: Task, base: fmpq) -> None:
        self._rng, self._operator = task.rng, task.operator
        self._annihilator = Annihilator(task.operator, base, task.statistics)
        # The precision at which a submodule was first found over a field that may be larger than needed.
        self._doubtful_bits: int | None = None

    def test(self, sample: Sample, depth: int) -> Findings:
        """The tests on the exact local monodromy and, if they find nothing, on a random element."""
        element = RandomElement(self._rng.getrandbits(32), depth)
        with ctx.workprec(sample.bits + GUARD_BITS):
            if (trial := local_trial(sample.module)).criterion or trial.short:
                return Findings(sample, element, trial, local=True)
            return Findings(sample, element, random_trial(sample.module, element), local=False)

    def conclude(self, findings: Findings, thorough: bool) -> Stage:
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

    def _algebraic_guesses(self, findings: Findings) -> list[Guess]:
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
