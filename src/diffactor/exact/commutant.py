"""Splitting a space by an exact matrix algebra: the eigenring, or the commutant of the monodromy."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import combinations, count
from math import prod

from flint import fmpq, fmpq_mat, fmpz

from diffactor.fields import matrices, pari
from diffactor.fields.constants import QQ, Field
from diffactor.fields.matrices import Matrix, MatrixLike, rational_matrix
from diffactor.fields.protocols import Poly, Scalar, ScalarLike

# A conic is solved only if its determinant is easy to factor: a power of at most this many bits, times
# small primes.
FACTORING_LIMIT_BITS = 150


@dataclass(frozen=True)
class ExactSpace:
    """The span of exact rows. Unless `smallest_field` holds, a smaller field may have a submodule too."""

    field: Field
    rows: Matrix
    smallest_field: bool = True


def invariant_kernel(field: Field, basis: Sequence[Matrix]) -> ExactSpace:
    """A proper nonzero kernel of a polynomial in an element of the algebra with this basis.

    The algebra must hold more than the scalars. An element with a reducible minimal polynomial needs no
    extension of the field. In a quaternion algebra over Q, a conic decides whether there is one.
    """
    options = []
    for element in _small_elements(basis):
        factor = min((f for f, _ in field.factor(matrices.charpoly(field, element))), key=_size)
        if len(rows := matrices.kernel(field, _evaluate(factor, element), len(element))) < len(element):
            return ExactSpace(field, rows)
        if factor.degree() > 1:
            options.append((element, factor))
    if (weights := singular_weights(field, basis)) is not None:
        return ExactSpace(field, matrices.kernel(field, combination(weights, basis), len(basis[0])))
    best = _best_quaternion(basis) if field is QQ and len(basis) == 4 else None
    element, factor = best or min(options, key=lambda option: _size(option[1]))
    extension, root = field.extend(factor)
    shifted = [[extension(entry) for entry in row] for row in matrices.minus_scalar(element, root)]
    return ExactSpace(extension, matrices.kernel(extension, shifted, len(element)), best is not None)


def singular_weights(field: Field, basis: Sequence[Matrix]) -> list[Scalar] | None:
    """The weights of a nonzero singular element, if the columns do not form a free module.

    The elements that send a vector into a submodule form a left ideal, and a proper one holds no unit.
    """
    size, submodule = len(basis[0]), list[list[Scalar]]()
    for column in range(size):
        images = [[row[column] for row in element] for element in basis]
        relations = matrices.kernel(
            field, list(zip(*images, *submodule, strict=True)), len(basis) + len(submodule)
        )
        if not relations:
            submodule += images
        elif len(relations) < len(basis):
            return relations[0][: len(basis)]
    return None


def _size(poly: Poly) -> tuple[int, int]:
    return poly.degree(), len(str(poly.coeffs()))


def combination(weights: Sequence[ScalarLike], basis: Sequence[MatrixLike]) -> Matrix:
    return [
        matrices.product([[fmpq(w) if isinstance(w, int) else w for w in weights]], list(rows))[0]
        for rows in zip(*basis, strict=True)
    ]


def _small_elements(basis: Sequence[Matrix]) -> Iterator[Matrix]:
    # The last elements of an echelon basis have the most zeros, and so are the likeliest to be singular.
    yield from reversed(basis)
    for pair in combinations(basis, 2):
        yield combination([1, 1], pair)


def _evaluate(poly: Poly, matrix: Matrix) -> Matrix:
    """A monic polynomial at a matrix."""
    *lower, top, _ = poly.coeffs()
    value = matrices.minus_scalar(matrix, -top)
    for coefficient in reversed(lower):
        value = matrices.minus_scalar(matrices.product(value, matrix), -coefficient)
    return value


def _best_quaternion(basis: Sequence[Matrix]) -> tuple[Matrix, Poly] | None:
    """An element with a rational eigenvalue if there is one, else with the smallest quadratic one.

    The square of an element of trace zero is a scalar, and a quadratic form in its coordinates.
    """
    traceless = matrices.kernel(QQ, [[matrices.trace(element) for element in basis]], len(basis))
    pure = _reduced([combination(weights, basis) for weights in traceless])
    squares = (matrices.product(e, e) for e in _small_elements(pure))
    if any(any(map(any, matrices.minus_scalar(square, square[0][0]))) for square in squares):
        return None  # Not a quaternion algebra: a field of degree 4, say.
    gram = _gram(pure)
    numerator, denominator = rational_matrix(gram).numer_denom()
    if not is_easy_to_factor(numerator.det()) or not is_easy_to_factor(denominator):
        return None
    if weights := pari.isotropic_vector(gram):
        return combination(weights, pure), QQ.poly([0, 1])
    # Some quadratic field splits the algebra, so the search ends.
    radicands = (sign * n for n in count(1) for sign in (-1, 1))
    while True:
        square, zero = fmpq(next(radicands)), fmpq(0)
        if weights := pari.isotropic_vector([*([*row, zero] for row in gram), [zero, zero, zero, -square]]):
            return combination([fmpq(w, weights[3]) for w in weights[:3]], pure), QQ.poly([-square, 0, 1])


def _gram(elements: Sequence[MatrixLike]) -> list[list[fmpq]]:
    return [[QQ(matrices.trace(matrices.product(a, b))) / len(a) for b in elements] for a in elements]


def _reduced(elements: Sequence[Matrix]) -> list[Matrix]:
    """A basis of the same rational span whose Gram matrix is rid of most primes that the basis brought in.

    Among the integer matrices of the span, such primes tend to divide the whole form, and twice.
    """
    size = len(elements[0])
    flats = matrices.short_integer_basis(
        [[entry for row in element for entry in row] for element in elements]
    )
    integral = [fmpq_mat(size, size, flat).tolist() for flat in flats]
    content = reduce(fmpz.gcd, fmpq_mat(_gram(integral)).numer_denom()[0].entries()) or fmpz(1)
    root = prod(divisor ** (exponent // 2) for divisor, exponent in content.factor_smooth(32))
    return [combination([fmpq(1, root)], [element]) for element in integral]


def is_easy_to_factor(number: fmpz) -> bool:
    return bool(number) and all(
        divisor.bit_length() <= FACTORING_LIMIT_BITS for divisor, _ in abs(number).factor_smooth(32)
    )
