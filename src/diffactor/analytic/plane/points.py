"""Exact points of the complex plane."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Hashable
from dataclasses import dataclass
from enum import Flag
from fractions import Fraction
from typing import NamedTuple

from flint import acb, arb, ctx, fmpq

from diffactor.fields.constants import field_of, square_root
from diffactor.fields.numbers import as_rational
from diffactor.fields.protocols import Scalar

ZERO = acb(0)


@dataclass(frozen=True)
class Vertex:
    """A complex number with rational parts, as a corner of a loop. `complex` and `str` convert it."""

    real: Fraction
    imag: Fraction

    def __complex__(self) -> complex:
        return complex(self.real, self.imag)

    def __str__(self) -> str:
        real, imag = (fmpq(part.numerator, part.denominator) for part in (self.real, abs(self.imag)))
        if not imag:
            return str(real)
        term, sign = "I" if imag == 1 else f"{imag}*I", "-" if self.imag < 0 else "+"
        return f"{real} {sign} {term}" if real else sign.strip("+") + term


class Symmetry(Flag):
    """A map of the plane that may take solutions to solutions. `^` composes two."""

    IDENTITY = 0
    CONJUGATION = 1
    NEGATION = 2


class Anchor(ABC):
    """An algebraic number that is known through its enclosures."""

    # The complex conjugate and the negative, where they are known.
    mirror: Anchor | None = None
    opposite: Anchor | None = None

    def image(self, symmetry: Symmetry) -> Anchor | None:
        anchor = self.mirror if Symmetry.CONJUGATION in symmetry else self
        return anchor.opposite if anchor and Symmetry.NEGATION in symmetry else anchor

    @abstractmethod
    def ball(self) -> acb:
        """An enclosure that shrinks to the number as the working precision grows."""

    @abstractmethod
    def scalar(self) -> Scalar: ...


class Constant(Anchor):
    def __init__(self, value: Scalar) -> None:
        self._value = value

    def ball(self) -> acb:
        return field_of(self._value).ball(self._value)

    def scalar(self) -> Scalar:
        return self._value


class Point(NamedTuple):
    """real + i imag, plus the anchor if there is one."""

    real: fmpq
    imag: fmpq
    anchor: Anchor | None = None

    @staticmethod
    def of(value: Scalar) -> Point:
        return gaussian_point(value) or Point(fmpq(0), fmpq(0), Constant(value))

    def ball(self) -> acb:
        offset = acb(self.real, self.imag)
        return offset if self.anchor is None else self.anchor.ball() + offset

    @property
    def key(self) -> Hashable:
        """Stands for the point in a dictionary: FLINT is slow to hash a rational number."""
        return self.real.p, self.real.q, self.imag.p, self.imag.q, self.anchor

    @property
    def is_real(self) -> bool:
        """A sufficient test, which saves building the field of a singular point."""
        with ctx.workprec(64):
            return self.ball().imag.is_zero()

    def moved(self, length: fmpq, direction: int) -> Point:
        """The point plus length i^direction."""
        signed = length if direction % 4 < 2 else -length
        if direction % 2:
            return Point(self.real, self.imag + signed, self.anchor)
        return Point(self.real + signed, self.imag, self.anchor)

    def image(self, symmetry: Symmetry) -> Point | None:
        """The image of the point, where it is known."""
        anchor = self.anchor and self.anchor.image(symmetry)
        if self.anchor and not anchor:
            return None
        real = -self.real if Symmetry.NEGATION in symmetry else self.real
        return Point(real, -self.imag if len(symmetry) == 1 else self.imag, anchor)

    def scalar(self) -> Scalar:
        value = self.real + self.imag * square_root(-1) if self.imag else self.real
        return value if self.anchor is None else value + self.anchor.scalar()

    def vertex(self) -> Vertex:
        """The point, which has no anchor, in Python's own numbers."""
        return Vertex(*(Fraction(int(part.p), int(part.q)) for part in (self.real, self.imag)))

    def __str__(self) -> str:
        if self.anchor is None and max(self.real.height_bits(), self.imag.height_bits()) <= 256:
            return str(self.vertex())
        with ctx.workprec(64):
            return "near " + self.ball().mid().str(10, radius=False).replace("j", "*I")


class Ball(NamedTuple):
    """The points centre + offset, for an `offset` with midpoint zero. That of an exact point is zero."""

    centre: Point
    offset: acb = ZERO

    @staticmethod
    def of(value: acb) -> Ball:
        real, imag = value.real, value.imag
        return Ball(Point(real.mid().fmpq(), imag.mid().fmpq()), acb(arb(0, real.rad()), arb(0, imag.rad())))

    @property
    def is_exact(self) -> bool:
        return self.offset.is_zero()

    @property
    def is_real(self) -> bool:
        return self.offset.imag.is_zero() and self.centre.is_real

    def enclosure(self) -> acb:
        return self.centre.ball() + self.offset


def gaussian_point(value: Scalar, generator: acb | None = None) -> Point | None:
    """The number as a point without anchor, if it is rational or its field is Q(i).

    `generator` picks the embedding of the field, in place of the field's own.
    """
    if (rational := as_rational(value)) is not None:
        return Point(rational, fmpq(0))
    field = field_of(value)
    if field.degree != 2:
        return None
    middle = -field.modulus[1] / 2
    square = field.modulus[0] - middle * middle
    if square < 0 or not (square.p * square.q).is_square():
        return None
    height = fmpq(square.p.isqrt(), square.q.isqrt())
    if generator is None:
        with ctx.workprec(64):
            generator = field.ball(field.generator)
    constant, slope = field.coordinates(value)
    # The balls of the two conjugate generators are disjoint, so neither meets the real axis.
    return Point(constant + slope * middle, slope * (height if generator.imag.mid() > 0 else -height))
