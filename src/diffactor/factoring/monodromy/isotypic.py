"""An algebraic submodule in the smallest field, also when submodules come in families.

A submodule found numerically may be transcendental. But the sum W of all submodules isomorphic to a simple
one S is one of finitely many, which the Galois group of the constants permutes: so W is algebraic, and so is
the commutant of the monodromy on W. Nothing here is certified; a factor is proved by division.
"""

from __future__ import annotations

from flint import acb_mat

from diffactor.balls.linear import Subspace, columns, echelon, from_rows, identity, inverse, kernel, row_basis
from diffactor.balls.recognition import recognise
from diffactor.errors import PrecisionError
from diffactor.exact.commutant import ExactSpace, invariant_kernel
from diffactor.factoring.monodromy.criteria import RandomElement, random_trial
from diffactor.factoring.monodromy.representation import Representation
from diffactor.fields import matrices
from diffactor.fields.constants import Field
from diffactor.operators.relative import conjugate_span


def algebraic_submodule(
    module: Representation, candidate: Subspace, field: Field, element: RandomElement
) -> ExactSpace | None:
    """A proper submodule as initial values at the base point, over the field itself if one is found there."""
    simple = _simple_submodule(module, candidate, element)
    copies = [module.to_base * copy for copy in _homomorphisms(module.restricted(simple), module)]
    together = from_rows([row for copy in copies for row in copy.transpose().tolist()], module.dimension)
    component = row_basis(together, leftmost=True)
    # The conjugates of the component are independent, which bounds their number.
    if (exact := _recognised(component, field, module.dimension // component.dimension)) is None:
        return None
    if descended := _sum_of_conjugates(exact, field):
        return descended
    # The conjugates span everything. With one copy in each, nothing proper is defined over the field.
    if len(copies) == 1:
        return exact
    if simple.dimension == 1:
        part = ExactSpace(exact.field, exact.rows[-1:])
    elif commutant := _recognised(_commutant(columns(together, component.pivots), len(copies)), exact.field):
        size = component.dimension
        basis = [[flat[k : k + size] for k in range(0, size * size, size)] for flat in commutant.rows]
        inner = invariant_kernel(exact.field, basis)
        rows = matrices.echelon(inner.field, matrices.product(inner.rows, exact.rows))
        part = ExactSpace(inner.field, rows, inner.smallest_field)
    else:
        return None
    return _sum_of_conjugates(part, field) or part


def _simple_submodule(module: Representation, space: Subspace, element: RandomElement) -> Subspace:
    while space.dimension > 1:
        trial = random_trial(module.restricted(space), element)
        if trial.proves_irreducibility:
            break
        if not trial.candidates:
            raise PrecisionError("a submodule is neither provably simple nor visibly reducible")
        space = row_basis(trial.candidates[0].basis * space.basis)
    return space


def _homomorphisms(simple: Representation, module: Representation) -> list[acb_mat]:
    """A basis of the maps from a simple module, each as the images of one and the same basis of it.

    That basis consists of words applied to one vector. A map is then fixed by the image u of that vector,
    and u must satisfy the relations among the words.
    """
    size, pairs = simple.dimension, list(zip(simple.matrices, module.matrices, strict=True))
    vectors, words = [columns(identity(size), [0])], [identity(module.dimension)]
    span = echelon(vectors[0].transpose())
    for vector, word in zip(vectors, words, strict=True):  # both lists grow as they are read
        for source, target in pairs:
            if (span := span.extended([(source * vector).entries()])).dimension > len(vectors):
                vectors.append(source * vector)
                words.append(target * word)
    if not span.is_full:
        raise PrecisionError("a simple module is not provably cyclic")
    basis = acb_mat([vector.entries() for vector in vectors]).transpose()
    coordinates, relations = inverse(basis), []
    for source, target in pairs:
        action = coordinates * source * basis
        for i, word in enumerate(words):
            relations += sum((-action[j, i] * other for j, other in enumerate(words)), target * word).tolist()
    images = kernel(from_rows(relations, module.dimension)).basis.transpose()
    if not images.ncols():
        raise PrecisionError("a subspace was taken for invariant, and is not")
    moved = [(word * images).transpose().tolist() for word in words]
    return [acb_mat(list(copy)).transpose() for copy in zip(*moved, strict=True)]


def _commutant(copies: acb_mat, count: int) -> Subspace:
    """The flattened matrices that commute with the monodromy: they send one copy to another.

    The rows of `copies` are the bases of the copies, one after the other.
    """
    size = copies.nrows() // count
    blocks = [range(k * size, (k + 1) * size) for k in range(count)]
    inclusions = [columns(copies.transpose(), block) for block in blocks]
    dual = inverse(copies)
    projections = [columns(dual, block).transpose() for block in blocks]
    units = [(inclusion * projection).entries() for inclusion in inclusions for projection in projections]
    return row_basis(acb_mat(units), leftmost=True)


def _recognised(space: Subspace, field: Field, max_degree: int = 1) -> ExactSpace | None:
    found = recognise(space.basis.transpose().entries(), field, max_degree)
    return found and ExactSpace(found[0], [found[1][i :: space.dimension] for i in range(space.dimension)])


def _sum_of_conjugates(space: ExactSpace, subfield: Field) -> ExactSpace | None:
    """The sum of the conjugates over a subfield, which is defined over it; None if that is everything."""
    if space.field.degree == subfield.degree:
        return space if len(space.rows) < len(space.rows[0]) else None
    rows = conjugate_span(space.field, subfield, space.rows)
    return None if rows is None else ExactSpace(subfield, matrices.echelon(subfield, rows))
