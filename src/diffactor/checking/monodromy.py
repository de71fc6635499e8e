"""Replay of the irreducibility proofs that rest on monodromy matrices.

A record only says where to look. The matrices are integrated again for the factor alone, and the criterion
holds for any elements of the monodromy algebra: so no record, however made, passes for a reducible operator.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from math import inf
from typing import Any

from flint import acb, ctx, fmpq, fmpz

from diffactor.algebra.operators import Operator
from diffactor.analytic.generators import Loop, LoopSystem
from diffactor.errors import PrecisionError, VerificationError
from diffactor.factoring.monodromy import criteria
from diffactor.factoring.monodromy.degree_bound import DegreeBound
from diffactor.factoring.monodromy.local import GUARD_BITS, LocalMonodromy, integrate
from diffactor.factoring.monodromy.representation import Representation, assemble
from diffactor.local.places import singular_places

KINDS = frozenset({criteria.SIMPLE_EIGENVALUE, criteria.ONE_DIMENSIONAL_EIGENSPACES, criteria.RANK_ONE})

MAX_PRECISION, MAX_DEPTH, MAX_SEED = 1 << 17, 64, 1 << 64

# A proof may have been found with the matrices of a larger operator, along other paths. So the replay
# tries these multiples of the recorded precision.
PRECISION_FACTORS = (1, 2, 8, 32)

RATIONAL = re.compile(r"(-?[0-9]{1,2000})(?:/([1-9][0-9]{0,2000}))?")
DECIMAL = re.compile(r"-?[0-9]{1,100}(\.[0-9]{0,100})?(e[-+]?[0-9]{1,7})?")


def replay(operator: Operator, proof: Mapping[str, Any]) -> None:
    """Prove the operator irreducible as the record says, or raise VerificationError."""
    kind, by_degree = proof.get("kind"), proof.get("degree_bound")
    _require(isinstance(kind, str) and kind in KINDS, "kind")
    _require(isinstance(by_degree, bool), "degree_bound")
    base, points, element = (
        _base(proof.get("base")),
        _points(proof.get("points")),
        _element(proof.get("element")),
    )
    precision = _integer(proof.get("precision"), 2, MAX_PRECISION, "precision")
    operator = operator.primitive()
    if operator.order < 2 or operator.numerators[-1](base) == 0:
        raise VerificationError("a monodromy proof needs order 2 or more, and an ordinary base point")
    places = singular_places(operator)
    bound = DegreeBound(operator, places, base)
    system = LoopSystem(operator, places, base)
    for bits in sorted({min(factor * precision, MAX_PRECISION) for factor in PRECISION_FACTORS}):
        with suppress(PrecisionError):
            for monodromies in _growing_lists(system, points, bits):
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


def _growing_lists(system: LoopSystem, points: Sequence[acb], bits: int) -> Iterator[list[LocalMonodromy]]:
    """The monodromies around the recorded points, and then with one more loop at a time."""
    loops = system.loops

    def distance(loop: Loop, point: acb) -> Any:
        return (loop.point - point).mid().abs_upper()

    with ctx.workprec(128):
        nearest = [
            min(range(len(loops)), key=lambda k: distance(loops[k], point)) for point in points if loops
        ]
    monodromies = []
    for index in dict.fromkeys([*nearest, *range(len(loops))]):
        monodromies.append(integrate(system, loops[index], bits))
        if len(monodromies) >= len(set(nearest)):
            yield monodromies


def _require(condition: object, name: str) -> None:
    if not condition:
        raise VerificationError(f"the field {name!r} of a monodromy proof is missing or out of range")


def _integer(value: Any, least: int, most: int, name: str) -> int:
    _require(type(value) is int and least <= value <= most, name)
    return int(value)


def _base(value: Any) -> fmpq:
    _require(isinstance(value, str) and RATIONAL.fullmatch(value), "base")
    return fmpq(*map(fmpz, value.split("/")))


def _points(value: Any) -> list[acb]:
    _require(isinstance(value, list) and all(isinstance(p, list) and len(p) == 2 for p in value), "points")
    _require(all(isinstance(part, str) and DECIMAL.fullmatch(part) for p in value for part in p), "points")
    with ctx.workprec(128):
        return [acb(*point) for point in value]


def _element(value: Any) -> criteria.RandomElement | None:
    if value == "local":
        return None
    _require(isinstance(value, dict), "element")
    seed = _integer(value.get("seed"), 0, MAX_SEED, "seed")
    return criteria.RandomElement(seed, _integer(value.get("depth"), 1, MAX_DEPTH, "depth"))
