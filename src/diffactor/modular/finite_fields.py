"""Reduction of a field modulo a prime under all its embeddings, which need extensions of F_p."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from flint import fmpz_mod_poly_ctx, fq_default, fq_default_ctx, fq_default_poly_ctx, nmod_poly

from diffactor.fields.constants import Field
from diffactor.fields.protocols import Poly, PolyLike, Scalar, ScalarLike
from diffactor.modular.residues import Residue, residues


class FiniteResidue:
    """The `Ring` in which the generator is a root of one irreducible factor of its reduced polynomial."""

    def __init__(self, field: Field, ground: Residue, factor: nmod_poly) -> None:
        self._field, self._ground, self.prime = field, ground, ground.prime
        modulus = fmpz_mod_poly_ctx(self.prime)(list(map(int, factor.coeffs())))
        # python-flint's types do not say that these classes have the methods of `Scalar` and `Poly`.
        self._scalars: Any = fq_default_ctx(modulus=modulus, fq_type="FQ_NMOD", check_modulus=False)
        self._polys: Any = fq_default_poly_ctx(self._scalars)

    def __call__(self, value: ScalarLike) -> Scalar:
        if isinstance(value, fq_default):
            return value
        scalar: Scalar = self._scalars([int(self._ground(c)) for c in self._field.coordinates(value)])
        return scalar

    def poly(self, source: PolyLike) -> Poly:
        poly: Poly = self._polys(list(map(self, source if isinstance(source, Sequence) else source.coeffs())))
        return poly

    def coordinates(self, value: Scalar) -> list[int]:
        assert isinstance(value, fq_default)
        return list(map(int, value.to_list()))


def finite_residues(field: Field) -> list[FiniteResidue]:
    """One for each factor of the minimal polynomial, modulo the first prime that divides no denominator."""
    for ground in residues(field.ground):
        try:
            factors = ground.poly(field.minimal_polynomial).factor()[1]
        except ZeroDivisionError:
            continue
        return [FiniteResidue(field, ground, factor) for factor, _ in factors]
    raise AssertionError("there are infinitely many primes")
