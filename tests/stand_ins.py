"""Small classes with the protocols of Sage and ore_algebra, so that the tests need neither."""

import sys
from fractions import Fraction
from types import SimpleNamespace


class Integer:
    """Known only by `__index__`."""

    def __init__(self, value):
        self.value = value

    def __index__(self):
        return self.value


class Rational:
    """As in Sage, the parts are methods, and `__index__` exists but fails."""

    def __init__(self, top, bottom):
        self.value = Fraction(top, bottom)

    def __index__(self):
        raise TypeError("not an integer")

    def __float__(self):
        return float(self.value)

    def numerator(self):
        return Integer(self.value.numerator)

    def denominator(self):
        return Integer(self.value.denominator)


class Ring:
    def __init__(self, variable="", characteristic=0):
        self.variable, self.prime = variable, characteristic

    def is_exact(self):
        return True

    def characteristic(self):
        return self.prime

    def ngens(self):
        return 1

    def gen(self):
        return self.variable

    def one(self):
        return 1

    def fraction_field(self):
        return self

    def __getitem__(self, variable):
        return Ring(variable)

    def __call__(self, value):
        return Polynomial(value, self.variable) if self.variable else Fraction(value)


class Residue(Integer):
    def __repr__(self):
        return "a residue modulo 7"

    def parent(self):
        return Ring(characteristic=7)


class Root:
    """An algebraic number, by its minimal polynomial and a value that is None without an embedding."""

    def __init__(self, polynomial, near):
        self.polynomial, self.near = polynomial, near

    def parent(self):
        return Ring()

    def minpoly(self):
        return Polynomial(self.polynomial)

    def numerical_approx(self, digits):
        if self.near is None:
            raise TypeError("no embedding")
        return SimpleNamespace(real=lambda: self.near.real, imag=lambda: self.near.imag)


class _Function:
    variable: str

    def parent(self):
        return Ring(self.variable)

    def derivative(self):
        raise NotImplementedError


class Polynomial(_Function):
    def __init__(self, coefficients, variable="x"):
        self.coefficients, self.variable = coefficients, variable

    def list(self):
        return self.coefficients

    def numerator(self):
        return self

    def __truediv__(self, other):
        return Quotient(self, other)

    def __repr__(self):
        return " + ".join(f"({c})*{self.variable}^{k}" for k, c in enumerate(self.coefficients)) or "0"


class Quotient(_Function):
    def __init__(self, top, bottom):
        self.top, self.bottom, self.variable = top, bottom, top.variable

    def numerator(self):
        return self.top

    def denominator(self):
        return self.bottom

    def __repr__(self):
        return f"({self.top})/({self.bottom})"


class OreAlgebra:
    def __init__(self, ring, generator):
        self.ring, self.generator = ring, generator if isinstance(generator, str) else generator[0]

    def is_D(self):
        return self.generator.startswith("D")

    def ngens(self):
        return 1

    def base_ring(self):
        return self.ring

    def __call__(self, coefficients):
        return OreOperator(self, coefficients)


class OreOperator:
    def __init__(self, algebra, coefficients):
        self.algebra, self.coefficients = algebra, coefficients

    def parent(self):
        return self.algebra

    def list(self):
        return self.coefficients

    def __repr__(self):
        from diffactor import parse

        terms = (f"({c})*{self.algebra.generator}^{k}" for k, c in enumerate(self.coefficients))
        return str(parse(" + ".join(terms)))


def install(monkeypatch):
    """Let the modules that a conversion over Q imports be these classes."""
    monkeypatch.setitem(sys.modules, "ore_algebra", SimpleNamespace(OreAlgebra=OreAlgebra))
    monkeypatch.setitem(sys.modules, "sage.rings.rational_field", SimpleNamespace(QQ=Ring()))
