"""The tests for invariant subspaces (Chyzak, Goyer and Mezzarobba, section 5).

Each picks seed vectors and spins them up. An orbit that falls short is a candidate submodule. For all tests
but van der Hoeven's, orbits that all fill the space prove irreducibility.
"""

from __future__ import annotations

import random
from collections.abc import Sequence
from dataclasses import dataclass

from flint import acb, acb_mat

from diffactor.balls.clusters import Cluster, root_clusters
from diffactor.balls.linear import Subspace, best_pivot, echelon, from_rows, identity, inverse, kernel
from diffactor.errors import PrecisionError
from diffactor.factoring.monodromy.local import LocalAlgebra
from diffactor.factoring.monodromy.representation import Representation

SIMPLE_EIGENVALUE = "simple-eigenvalue"
ONE_DIMENSIONAL_EIGENSPACES = "one-dimensional-eigenspaces"
RANK_ONE = "rank-one-element"

# The weights in a random combination are integers up to this size.
WEIGHT_BOUND = 100


@dataclass(frozen=True, eq=False)
class Orbit:
    """A seed, which is a row if `dual` and else a column, and the part of its orbit that was found."""

    seed: list[acb]
    dual: bool
    span: Subspace

    @property
    def submodule(self) -> Subspace:
        return self.span.orthogonal() if self.dual else self.span


@dataclass(frozen=True, eq=False)
class Trial:
    """The orbits that fell short, and the criterion that holds if their seeds do generate the space."""

    short: list[Orbit]
    criterion: str | None = None

    @property
    def proves_irreducibility(self) -> bool:
        return self.criterion is not None and not self.short

    @property
    def candidates(self) -> list[Subspace]:
        """The proper subspaces that look invariant, the smallest first."""
        spaces = (orbit.submodule for orbit in self.short if orbit.span.dimension)
        return sorted(spaces, key=lambda space: space.dimension)


@dataclass(frozen=True)
class RandomElement:
    """A product of `depth` combinations of the generators, with weights drawn from the seed."""

    seed: int
    depth: int

    def matrix(self, module: Representation) -> acb_mat:
        rng, one = random.Random(self.seed), identity(module.dimension)
        element = one
        for _ in range(self.depth):
            terms = (rng.randint(-WEIGHT_BOUND, WEIGHT_BOUND) * matrix for matrix in (one, *module.matrices))
            element *= sum(terms, 0 * one)
        return element


@dataclass(frozen=True, eq=False)
class Spectrum:
    """An element of the algebra, and disjoint balls that hold all its eigenvalues."""

    element: acb_mat
    clusters: list[Cluster]


def spectrum_of(module: Representation, element: RandomElement | None) -> Spectrum:
    """The spectrum of a random element, or for None the exact one of the module's local algebra."""
    if element is not None:
        matrix = element.matrix(module)
        return Spectrum(matrix, root_clusters(matrix.charpoly()))
    assert module.local is not None
    sizes = module.local.multiplicities.items()
    return Spectrum(module.local.element, [Cluster(acb(label), size, acb(label)) for label, size in sizes])


def _spin(
    module: Representation, columns: Sequence[list[acb]], rows: Sequence[list[acb]], criterion: str | None
) -> Trial:
    seeds = [(seed, False) for seed in columns] + [(seed, True) for seed in rows]
    orbits = [Orbit(seed, dual, module.orbit(seed, dual)) for seed, dual in seeds]
    return Trial([orbit for orbit in orbits if not orbit.span.is_full], criterion)


def _eigenvector(element: acb_mat, eigenvalue: acb) -> list[acb] | None:
    """An enclosure of the eigenvector, which proves that each eigenvalue in the ball has only that one."""
    space = kernel(element - eigenvalue)
    return space.rows[0] if space.dimension == 1 else None


def simple_eigenvalue(module: Representation, spectrum: Spectrum) -> Trial | None:
    """Norton's test, if the element has a simple eigenvalue.

    The eigenvalue belongs either to a submodule, which then holds the column eigenvector, or to its quotient,
    and then the row eigenvector vanishes on the submodule. So one of the two generates a proper subspace.
    """
    simple = [cluster.ball for cluster in spectrum.clusters if cluster.multiplicity == 1]
    if not simple:
        return None
    element, eigenvalue = spectrum.element, max(simple, key=acb.rel_accuracy_bits)
    column, row = _eigenvector(element, eigenvalue), _eigenvector(element.transpose(), eigenvalue)
    if column is None or row is None:
        raise PrecisionError("the eigenvector of a simple eigenvalue is not determined")
    return _spin(module, [column], [row], SIMPLE_EIGENVALUE)


def one_dimensional_eigenspaces(module: Representation, spectrum: Spectrum) -> Trial | None:
    """The test for an element with one eigenvector to each eigenvalue: every submodule holds one of them."""
    eigenvectors = []
    for cluster in spectrum.clusters:
        if (eigenvector := _eigenvector(spectrum.element, cluster.ball)) is None:
            return None
        eigenvectors.append(eigenvector)
    return _spin(module, eigenvectors, [], ONE_DIMENSIONAL_EIGENSPACES)


def rank_one(module: Representation) -> Trial | None:
    """Norton's test for an element v w of rank one, such as the monodromy less the identity at a conifold.

    Either the row w vanishes on a submodule, or the element takes a vector of it to the column v.
    """
    for element in module.rank_one:
        rows = element.tolist()
        if position := best_pivot(rows):
            return _spin(module, [[row[position[1]] for row in rows]], [rows[position[0]]], RANK_ONE)
    return None


def multiple_eigenvalue(
    module: Representation, element: acb_mat, cluster: Cluster, others: Sequence[acb_mat]
) -> Trial:
    """Van der Hoeven's search, for an element with as many eigenvalues as any. It proves nothing.

    On a generalised eigenspace E of such an element, each N of the algebra acts, after projection, as a
    scalar plus a nilpotent. A vector that all these nilpotents kill meets only its own line in E, so its
    orbit is proper. The random elements `others` stand for the algebra.
    """
    size = cluster.multiplicity
    power = (element - cluster.estimate) ** size
    right, left = kernel(power), kernel(power.transpose())
    if right.dimension != size or left.dimension != size:
        raise PrecisionError("a generalised eigenspace is not determined")
    inclusion = right.basis.transpose()
    projection = inverse(left.basis * inclusion) * left.basis
    compressed = [projection * matrix * inclusion for matrix in (element, *others)]
    nilpotent_rows = [row for matrix in compressed for row in (matrix - matrix.trace() / size).tolist()]
    common = kernel(from_rows(nilpotent_rows, size))
    return _spin(module, (common.basis * right.basis).tolist()[:1], [], None)


def _longest_blocks(module: Representation, local: LocalAlgebra) -> Trial:
    """The orbits of the eigenvectors that end the longest Jordan blocks of one class.

    Where there is one such block, they find a submodule for the same reason as in Norton's test. Their
    coordinates are algebraic, so they give algebraic submodules even where those come in families.
    """
    ends = [(echelon(chain[-1].transpose()), echelon(chain[-1])) for chain in local.chains.values()]
    columns, rows = min(ends, key=lambda pair: pair[0].dimension)
    return _spin(module, columns.rows, rows.rows, None)


def local_trial(module: Representation) -> Trial:
    """The tests on local monodromies, of which enough is known exactly to need no root finding."""
    if module.local is None:
        return rank_one(module) or Trial([])
    exact = spectrum_of(module, None)
    return (
        simple_eigenvalue(module, exact)
        or one_dimensional_eigenspaces(module, exact)
        or rank_one(module)
        or _longest_blocks(module, module.local)
    )


def random_trial(module: Representation, element: RandomElement) -> Trial:
    """The tests on a random element."""
    found = spectrum_of(module, element)
    if trial := simple_eigenvalue(module, found):
        return trial
    trial = one_dimensional_eigenspaces(module, found)
    if trial and trial.proves_irreducibility:
        return trial
    # The certified balls of multiple eigenvalues are wide, so candidates come from the third test.
    cluster = max(found.clusters, key=lambda cluster: cluster.estimate.rel_accuracy_bits())
    seeds = range(element.seed + 1, element.seed + 1 + cluster.multiplicity)
    others = [RandomElement(seed, element.depth).matrix(module) for seed in seeds]
    return multiple_eigenvalue(module, found.element, cluster, others)
