"""Frobenius' basis on a disc around a regular singular point."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache, cached_property
from math import factorial
from operator import add, mul, sub

from flint import acb, acb_mat, arb, ctx, fmpq, fmpq_mat

from diffactor.analytic.plane.points import Point
from diffactor.analytic.plane.singularities import LocalExponents, Singularity
from diffactor.analytic.series.bounds import SingularAmplification, majorant
from diffactor.analytic.series.discs import LARGEST_GROWTH, Disc, Expansion, Sums
from diffactor.analytic.series.equation import Equation, LocalForm, OutOfReach
from diffactor.balls.magnitudes import BOUND_BITS
from diffactor.errors import PrecisionError


@dataclass(frozen=True)
class Member:
    """A solution of the canonical basis, by its leading term (x - ξ)^(λ + shift) log(x - ξ)^power."""

    group: LocalExponents
    shift: int
    power: int


def members(xi: Singularity) -> list[Member]:
    """The canonical basis, in the order of the columns of `SingularDisc`."""
    return [
        Member(group, shift, power)
        for group in xi.classes
        for shift, multiplicity in group.shifts
        for power in reversed(range(multiplicity))
    ]


class SingularDisc(Disc):
    """Solutions (x - ξ)^λ sum u_(n,k) (x - ξ)^n log(x - ξ)^k/k!, on the disc whose port 0 is `port`.

    The columns go class by class, and in a class by rising start, then by falling power of the logarithm.
    At port 0 the argument of x - ξ is the one nearest to `angle`, and each further port adds π/2.
    """

    period = 4

    def __init__(
        self,
        equation: Equation,
        xi: Singularity,
        port: Point,
        decay: float,
        canonical: bool,
        angle: float = 0,
    ) -> None:
        super().__init__(LocalForm(equation, xi.point, port, xi.place.multiplicity), decay)
        self.singularity, self._canonical, self._angle = xi, canonical, angle

    @cached_property
    def amplifications(self) -> list[SingularAmplification]:
        bound = majorant(self.form.coefficients, self.form.equation.length, centred=True)
        bits = 64 + self.singularity.exponent_bits
        while True:
            try:
                with ctx.workprec(bits):
                    return [
                        SingularAmplification(bound, g.ball(), self._gaps(g))
                        for g in self.singularity.classes
                    ]
            except OutOfReach:
                raise
            except PrecisionError:
                bits *= 2  # Exponents of different classes never differ by an integer.

    def _gaps(self, group: LocalExponents) -> list[int | acb]:
        gaps: list[int | acb] = []
        for other in self.singularity.classes:
            gap = 0 if other is group else other.ball() - group.ball()
            gaps += [gap + shift for shift, multiplicity in other.shifts for _ in range(multiplicity)]
        return gaps

    def _expected_loss(self) -> int:
        with ctx.workprec(BOUND_BITS):
            growth, late = (max(0, *(a.bits(n) for a in self.amplifications)) for n in (0, 3 * self.order))
        growth = min(growth, LARGEST_GROWTH)
        # A bound that is large only for the first few terms does not come from large solutions.
        tame = max(4, 7 * self.order - 20) + late
        return int(min(2 * self.order + min(growth**1.25 / 16, growth), tame, LARGEST_GROWTH))

    def adopt(self, expansion: Expansion) -> None:
        super().adopt(expansion)
        self._jets: dict[int, acb_mat] = {}

    def _sum(self, bits: int) -> list[Sums]:
        sums = []
        for group, amplification in zip(self.singularity.classes, self.amplifications, strict=True):
            series = self._series(group.value, amplification, bits, group.shifts[-1][0])
            series.start_singular(group.shifts, self._canonical)
            series.finish()
            sums.append(Sums.of(series, amplification))
        return sums

    def _level_jets(self, direction: int) -> acb_mat:
        """A column for each solution and level: the jet of the coefficient of that power of the logarithm.

        With x - ξ = (1 + w) i^direction step, a jet is a series in w. The factor (1 + w)^(λ + S) comes
        from the power and the logarithms, and the moments are the derivatives of the rest.
        """
        order, rows = self.order, []
        for group, sums in zip(self.singularity.classes, self.expansion.sums, strict=True):
            levels = [(g, k) for g, solution in enumerate(sums.solutions) for k in range(solution.levels)]
            exponent, binomials = group.ball(), [acb(arb((1, -sums.precision)))]
            for j in range(1, order):
                binomials.append(binomials[-1] * (exponent - (j - 1)) / j)
            power = [[acb(0)] * j + [c / factorial(j) for c in binomials[: order - j]] for j in range(order)]
            jets = term = self._derivatives(sums, levels, direction) * acb_mat(power)
            if (depth := max(solution.levels for solution in sums.solutions)) > 1:
                lowering = acb_mat([[int(b == (g, k + 1)) for b in levels] for g, k in levels])
                logarithm = acb_mat(_times_logarithm(order))
                for t in range(1, depth):
                    term = lowering * term * logarithm / t
                    jets += term
            rows += jets.tolist()
        return acb_mat(rows).transpose()

    def _derivatives(self, sums: Sums, levels: list[tuple[int, int]], direction: int) -> acb_mat:
        """A row for each level of a solution: the derivatives of its series in w, at w = 0."""
        order, real, imag = self.order, list[int](), list[int]()
        for g, level in levels:
            parts = [[0] * order] * 4  # the coefficients of 1, i, -1, -i
            for part in range(2):
                moments = sums.moments.get((g, level, part), [])
                for residue in range(self.period if moments else 0):
                    unit = (residue * direction + part) % 4
                    parts[unit] = list(map(add, parts[unit], moments[residue * order :]))
            real += map(int, map(sub, parts[0], parts[2]))
            imag += map(int, map(sub, parts[1], parts[3]))
        matrix = acb_mat(len(levels), order, list(map(acb, real, imag)))
        if sums.rounding:
            rounding = arb(0, self.period * sums.rounding)
            matrix += acb_mat(len(levels), order, [acb(rounding, rounding)] * len(real))
        return matrix

    def _evaluate(self, port: int) -> acb_mat:
        if port % 4 not in self._jets:
            self._jets[port % 4] = self._level_jets(port % 4)
        jets, order = self._jets[port % 4], self.order
        # A large exponent multiplies the error of the logarithm.
        with ctx.workprec(ctx.prec + self.singularity.exponent_bits):
            step = self.form.step()
            turned = step * acb(0, -self._angle).exp()
            logarithm = turned.log() + acb(0, self._angle + arb.pi() * port / 2)
            leading = [_power(group, step, logarithm, port) for group in self.singularity.classes]
        powers = [acb(1)]
        for k in range(1, order):
            powers.append(powers[-1] * logarithm / k)
        weights, first = acb_mat(jets.ncols(), order), 0
        errors: list[acb] = []
        for group, sums, power in zip(self.singularity.classes, self.expansion.sums, leading, strict=True):
            # The error may reach every level that the class allows, computed or not.
            error = arb((sums.error, -sums.precision)) * sum(map(abs, powers[: group.multiplicity]), arb(0))
            for solution in sums.solutions:
                scale = power * step**solution.start
                radius = arb(0, (error * abs(scale)).upper())
                for image in range(solution.count):
                    for level in range(image, solution.levels):
                        weights[first + level, len(errors)] = scale * powers[level - image]
                    errors.append(acb(radius, radius))
                first += solution.levels
        # The errors are those of the derivatives, and row j holds them over j!.
        return jets * weights + _inverse_factorials(order) * acb_mat([errors])

    def formal_monodromy(self, turns: int) -> acb_mat:
        """Counterclockwise turns in the basis, with the entries that are known to vanish exactly zero."""
        formal, first = acb_mat(self.order, self.order), 0
        with ctx.workprec(self.precision):
            for group, sums in zip(self.singularity.classes, self.expansion.sums, strict=True):
                eigenvalue = (2 * turns * group.ball()).exp_pi_i()
                for j, column in enumerate(self._unipotent_part(group, sums, turns)):
                    for i, entry in enumerate(column, j):
                        formal[first + i, first + j] = eigenvalue * entry
                first += group.multiplicity
        return formal

    def _unipotent_part(self, group: LocalExponents, sums: Sums, turns: int) -> list[list[acb]]:
        """The columns of exp(2πi turns S) in one class, from the diagonal down.

        A solution is known by its initial values, and those of the basis form a triangular matrix. So
        only the terms at the roots are needed, however large the sums are.
        """
        size, error = group.multiplicity, arb(0, sums.error)
        factors = [acb(0, 2 * turns * arb.pi()) ** t / factorial(t) for t in range(size)]
        places = [(root, k) for root, (_, count) in enumerate(group.shifts) for k in reversed(range(count))]
        # For each column and each initial value: that of the column, and those of its images under S.
        values: list[list[list[acb]]] = []
        for g, solution in enumerate(sums.solutions):
            scale = self.form.step() ** solution.start
            terms = [
                [
                    acb(*(int(term.get((g, k, part), 0)) + error for part in range(2))) * scale
                    for k in range(size)
                ]
                for term in sums.at_roots
            ]
            values += [
                [[*terms[root][k + image :], acb(0)] for root, k in places] for image in range(solution.count)
            ]
        columns = []
        for j in range(size):
            column = [acb(1)]
            for i in range(j + 1, size):
                moved = sum(map(mul, factors[1:], values[j][i][1:]), acb(0))
                known = sum((values[k][i][0] * column[k - j] for k in range(j + 1, i)), acb(0))
                if values[i][i][0].contains(0):
                    raise PrecisionError("a leading term of a solution is too small")
                column.append((moved - known) / values[i][i][0])
            columns.append(column)
        return columns


@cache
def _times_logarithm(order: int) -> fmpq_mat:
    """The product by log(1 + w), on rows of Taylor coefficients."""
    return fmpq_mat(
        [[fmpq((-1) ** (k - j + 1), k - j) if k > j else 0 for k in range(order)] for j in range(order)]
    )


@cache
def _inverse_factorials(order: int) -> acb_mat:
    with ctx.workprec(BOUND_BITS):
        return acb_mat([[fmpq(1, factorial(j))] for j in range(order)])


def _power(group: LocalExponents, step: acb, logarithm: acb, port: int) -> acb:
    """(x - ξ)^λ at a port, where x - ξ has this logarithm."""
    exponent = group.value()
    if isinstance(exponent, fmpq) and exponent.q == 1:
        return acb(0, 1) ** (exponent.p * port % 4) * step**exponent.p
    return (logarithm * exponent).exp()
