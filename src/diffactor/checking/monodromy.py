"""Replay of the irreducibility proofs that rest on monodromy matrices.

A record only says where to look. The matrices are integrated again for the factor alone, and the criterion
holds for any elements of the monodromy algebra: so no record, however made, passes for a reducible operator.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import product
from math import inf
from typing import Any

from flint import acb, ctx, fmpq, fmpz

from diffactor.analytic.continuation.generators import Loop, LoopSystem
from diffactor.errors import PrecisionError, VerificationError
from diffactor.factoring.monodromy import criteria
from diffactor.factoring.monodromy.base_point import loop_system
from diffactor.factoring.monodromy.degree_bound import DegreeBound
from diffactor.factoring.monodromy.inversion import inverted
from diffactor.factoring.monodromy.local import GUARD_BITS, LocalMonodromy, integrate
from diffactor.factoring.monodromy.representation import Representation, assemble
from diffactor.local.places import singular_places
from diffactor.operators.operator import Operator

KINDS = frozenset({criteria.SIMPLE_EIGENVALUE, criteria.ONE_DIMENSIONAL_EIGENSPACES, criteria.RANK_ONE})

MAX_PRECISION, MAX_DEPTH, MAX_SEED = 1 << 17, 64, 1 << 64

# A proof may have been found with the matrices of a larger operator, along other paths. So the replay
# tries these multiples of the recorded precision.
PRECISION_FACTORS = (1, 2, 8, 32)

# The relative error of a recorded point, generously.
ROUNDING = 1e-13

DECIMAL = re.compile(r"-?[0-9]{1,100}(\.[0-9]{0,100})?(e[-+]?[0-9]{1,7})?")

FRACTION = re.compile(r"-?[0-9]{1,100000}(/[1-9][0-9]{0,99999})?")


def replay(operator: Operator, proof: Mapping[str, Any]) -> None:
    """Prove the operator irreducible as the record says, or raise VerificationError."""
    kind, by_degree = proof.get("kind"), proof.get("degree_bound")
    _require(isinstance(kind, str) and kind in KINDS, "kind")
    _require(isinstance(by_degree, bool), "degree_bound")
    points, element = _points(proof.get("points")), _element(proof.get("element"))
    precision = _integer(proof.get("precision"), 2, MAX_PRECISION, "precision")
    operator = inverted(operator, _pole(proof["pole"])) if "pole" in proof else operator.primitive()
    if operator.order < 2:
        raise VerificationError("a monodromy proof needs order 2 or more")
    places = singular_places(operator)
    try:
        system = loop_system(operator, places)
    except PrecisionError as error:
        raise VerificationError(f"the monodromy cannot be computed: {error}") from None
    bound, orders = DegreeBound(operator, places, system.base), _recorded_loops(system.loops, points)
    precisions = sorted({min(factor * precision, MAX_PRECISION) for factor in PRECISION_FACTORS})
    for bits, recorded in product(precisions, orders):
        with suppress(PrecisionError):
            for monodromies in _growing_lists(system, recorded, bits):
                with suppress(PrecisionError), ctx.workprec(bits + GUARD_BITS):
                    module = assemble(monodromies, operator.order)
                    trial = _trial(module, proof["kind"], element)
                    if trial and (
                        trial.proves_irreducibility or (by_degree and bound.completes(module, trial, inf))
                    ):
                        return
                    if module.noise > 0:
                        break  # More bits are needed before more loops.
    raise VerificationError(f"the {kind} test does not prove the factor irreducible")


def _trial(
    module: Representation, kind: str, element: criteria.RandomElement | None
) -> criteria.Trial | None:
    if kind == criteria.RANK_ONE:
        return criteria.rank_one(module)
    if element is None and module.local is None:
        return None
    test = (
        criteria.simple_eigenvalue
        if kind == criteria.SIMPLE_EIGENVALUE
        else criteria.one_dimensional_eigenspaces
    )
    return test(module, criteria.spectrum_of(module, element))


def _recorded_loops(loops: Sequence[Loop], points: Sequence[acb]) -> list[list[int]]:
    """The indices of the loops around the recorded points.

    The first fixes the basis. Where several points round to it, there is a list for each of them.
    """
    if not loops or not points:
        return [[]]
    with ctx.workprec(128):
        distances = [[(loop.point - point).mid().abs_upper() for loop in loops] for point in points]
        nearest = [row.index(min(row)) for row in distances]
        rounding = distances[0][nearest[0]] + ROUNDING * abs(points[0])
        anchors = [nearest[0], *(k for k, distance in enumerate(distances[0]) if distance <= rounding)]
    return [list(dict.fromkeys([anchor, *nearest])) for anchor in dict.fromkeys(anchors)]


def _growing_lists(system: LoopSystem, recorded: list[int], bits: int) -> Iterator[list[LocalMonodromy]]:
    """The monodromies of the recorded loops, and then with one more loop at a time."""
    known: dict[Loop, LocalMonodromy] = {}
    for index in dict.fromkeys([*recorded, *range(len(system.loops))]):
        known[system.loops[index]] = integrate(system, system.loops[index], bits)
        if len(known) >= len(recorded):
            known |= {loop: integrate(system, loop, bits) for loop, old in known.items() if old.is_stale}
            yield list(known.values())


def _require(condition: object, name: str) -> None:
    if not condition:
        raise VerificationError(f"the field {name!r} of a monodromy proof is missing or out of range")


def _integer(value: Any, least: int, most: int, name: str) -> int:
    _require(type(value) is int and least <= value <= most, name)
    return int(value)


def _points(value: Any) -> list[acb]:
    _require(isinstance(value, list) and all(isinstance(p, list) and len(p) == 2 for p in value), "points")
    _require(all(isinstance(part, str) and DECIMAL.fullmatch(part) for p in value for part in p), "points")
    with ctx.workprec(128):
        return [acb(*point) for point in value]


def _pole(value: Any) -> fmpq:
    _require(isinstance(value, str) and FRACTION.fullmatch(value), "pole")
    return fmpq(*map(fmpz, value.split("/")))


def _element(value: Any) -> criteria.RandomElement | None:
    if value == "local":
        return None
    _require(isinstance(value, dict), "element")
    seed = _integer(value.get("seed"), 0, MAX_SEED, "seed")
    return criteria.RandomElement(seed, _integer(value.get("depth"), 1, MAX_DEPTH, "depth"))
