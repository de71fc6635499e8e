"""A basis of solutions on a disc, enclosed at the ends of its axes.

Port k of a disc is the point centre + i^k step. Around a singular centre k is any integer, and counts
the quarter turns that the basis has made.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cached_property
from math import ceil, factorial
from math import log2 as float_log2

from flint import acb, acb_mat, arb, ctx, fmpq, fmpz_mat

from diffactor.analytic.bounds import Amplification, OrdinaryAmplification, majorant, majorant_accuracy
from diffactor.analytic.equation import LocalForm, OutOfReach
from diffactor.analytic.magnitudes import BOUND_BITS, HUGE, log2, radius_bits
from diffactor.analytic.recurrence import Recurrence
from diffactor.analytic.series import Goal, Series
from diffactor.errors import PrecisionError

# The most bits that the growth of the solutions may cost in one disc.
LARGEST_GROWTH = 1 << 19
# Accuracy may fall this far short of the request before the sums are done again.
SLACK_BITS = 12


class Disc(ABC):
    """`decay` is log2 of the radius of convergence in steps. It only steers the work."""

    # The ports are the roots of unity of this order.
    period: int

    def __init__(self, form: LocalForm, decay: float) -> None:
        self.form, self.order, self.decay = form, form.equation.order, decay
        self.bits, self.precision, self._extra = 0, 0, -1
        self._values: dict[int, acb_mat] = {}
        self._inverses: dict[int, acb_mat] = {}

    @abstractmethod
    def _expected_loss(self) -> int:
        """A guess at the bits that inverting the basis costs."""

    @abstractmethod
    def _sum(self, bits: int) -> None:
        """Sum the series with errors of about 2^-bits."""

    @abstractmethod
    def _evaluate(self, port: int) -> acb_mat:
        """Row j holds (x - centre)^j f^(j)(x)/j! at the port, for each f of the basis."""

    def ensure(self, bits: int, port: int) -> None:
        """Make the basis accurate enough to be inverted at a port with about `bits` bits left."""
        if self._extra < 0:
            self._extra = self._expected_loss()
        while self.bits < bits:
            self._values, self._inverses, self.bits = {}, {}, 0
            self.precision = bits + self._extra + 4 * self.order + 16
            self._sum(bits + self._extra)
            try:
                with ctx.workprec(self.precision):
                    ones = acb_mat(self.order, 1, [1] * self.order)
                    reached = -radius_bits(self._value(port) * (self._inverse(port) * ones))
            except PrecisionError:
                reached = -HUGE
            if reached >= bits - SLACK_BITS:
                self.bits = bits
            elif self._extra > LARGEST_GROWTH:
                raise OutOfReach("the solutions differ too much in size")
            else:
                self._extra += ceil(bits - reached) + 8 if reached > 0 else bits + self._extra

    def _value(self, port: int) -> acb_mat:
        if port not in self._values:
            with ctx.workprec(self.precision):
                self._values[port] = self._evaluate(port)
        return self._values[port]

    def _inverse(self, port: int) -> acb_mat:
        if port not in self._inverses:
            try:
                with ctx.workprec(self.precision):
                    self._inverses[port] = self._value(port).inv()
            except ZeroDivisionError:
                raise PrecisionError("a basis of solutions could not be inverted") from None
        return self._inverses[port]

    def _scales(self, port: int) -> list[acb]:
        """The factors from the derivatives at a port to the rows of `_evaluate`."""
        step, scales = self.form.step() * acb(0, 1) ** (port % 4), [acb(1)]
        for j in range(1, self.order):
            scales.append(scales[-1] * step / j)
        return scales

    def transfer(self, enter: int | None, leave: int | None) -> acb_mat:
        """The matrix from the derivatives at one port to those at another. None stands for the basis."""
        order = self.order
        with ctx.workprec(self.precision):
            if enter is None or leave is None:
                core = self._inverse(enter) if enter is not None else self._value(leave or 0)
            else:
                core = self._value(leave) * self._inverse(enter)
            entries = core.entries()
            if enter is not None:
                entries = [e * scale for e, scale in zip(entries, self._scales(enter) * order, strict=True)]
            if leave is not None:
                scales = [1 / scale for scale in self._scales(leave)]
                entries = [e * scales[k // order] for k, e in enumerate(entries)]
            return acb_mat(order, order, entries)

    def _series(
        self,
        exponent: Callable[[], fmpq | acb],
        amplification: Amplification,
        bits: int,
        last_root: int,
    ) -> Series:
        """A series ready to start, at a precision that should leave `bits` bits."""
        with ctx.workprec(BOUND_BITS):
            growth, noise, reach = (
                amplification.bits(0),
                log2(amplification.inverse),
                log2(abs(acb(exponent())) + 1),
            )
        if growth > LARGEST_GROWTH:
            raise OutOfReach("the solutions grow too fast")
        growth, length = max(growth, 0), self.form.equation.length
        terms = last_root + 4 * self.order + ceil((bits + 3 * growth) / min(self.decay, 2))
        # Each term leaves a residual of n^order units, and the last ones are as large as that noise.
        spread = self.order * float_log2(terms + length)
        precision = bits + ceil(max(growth, 3 * noise) + spread + float_log2(terms)) + 6
        table_bits = precision + ceil(growth) + 16
        accuracy = table_bits + ceil(self.order * max(reach, float_log2(length + self.order))) + 16
        coefficients = self.form.coefficients(accuracy)
        with ctx.workprec(accuracy + ceil(growth) + 32):
            recurrence = Recurrence.of(coefficients, exponent(), table_bits)

        def tolerance(n: int) -> float:
            with ctx.workprec(BOUND_BITS):
                return -bits - amplification.bits(n)

        return Series(recurrence, Goal(precision, self.decay, tolerance, 16 * terms + 1000), self.period)


def series_error(series: Series, amplification: Amplification) -> arb:
    """A bound on the error that the residuals of a finished series cause."""
    with ctx.workprec(BOUND_BITS):
        total = sum((arb(int(bound)) * amplification.at(n) for n, bound in series.residuals), arb(0))
        return (total / series.recurrence.lead() * arb((1, -series.goal.precision))).upper()


class OrdinaryDisc(Disc):
    """A Taylor expansion at the middle of a segment, from port 2 to port 0."""

    period = 2

    @cached_property
    def amplification(self) -> OrdinaryAmplification:
        coefficients = self.form.coefficients(majorant_accuracy(self.form.equation.length))
        return OrdinaryAmplification(majorant(coefficients, centred=False))

    def _expected_loss(self) -> int:
        return (
            2 * self.order
            + min(self.amplification.rate, LARGEST_GROWTH)
            + ceil((self.order - 1) * self.decay)
        )

    def _sum(self, bits: int) -> None:
        amplification, order = self.amplification, self.order
        series = self._series(lambda: fmpq(0), amplification, bits, order)
        series.start_ordinary()
        series.finish()
        self._error, self._unit = series_error(series, amplification), -series.goal.precision
        self._moments = [
            [series.moments.get((g, 0, part), [0] * 2 * order) for g in range(order)]
            for part in range(len(series.recurrence.parts))
        ]

    def _evaluate(self, port: int) -> acb_mat:
        order, sign = self.order, 1 if port == 0 else -1
        parts = [
            acb_mat(fmpz_mat([[int(m[i] + sign * m[order + i]) for m in part] for i in range(order)]))
            for part in self._moments
        ]
        error = arb(0, self._error * arb((1, -self._unit)))
        matrix = parts[0] + parts[1] * acb(0, 1) if len(parts) == 2 else parts[0]
        matrix += acb_mat(order, order, [acb(error, 0 if self.form.is_real else error)] * order**2)
        scales = acb_mat(order, order)
        for j in range(order):
            scales[j, j] = arb((1, self._unit)) / factorial(j)
        return scales * matrix
