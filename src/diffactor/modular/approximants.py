"""Hermite–Padé approximation by a minimal approximant basis, after Beckermann and Labahn.

A relation between series F_j(t) is a vector of polynomials p_j with sum p_j(t^stride) F_j = O(t^length).
The relations form a module. Its basis is updated one power of t at a time: the row of least degree that
fails clears that power from the others, and is then multiplied by t^stride. The basis stays row reduced,
so no relation has a lower degree than its lowest row. The cost is quadratic in the length.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from diffactor.fields.protocols import Poly, Ring

# The residuals drop their leading zeros after this many powers.
BLOCK = 32


@dataclass(slots=True)
class _Row:
    degree: int
    residual: Poly
    # The row's polynomials, interleaved in one; None when only degrees are wanted.
    entries: Poly | None


def _lowest_row(rows: list[_Row], length: int, stride: int, bound: int) -> _Row | None:
    width = len(rows)
    for start in range(0, length, BLOCK):
        for n in range(min(BLOCK, length - start)):
            pivot = None
            for row in rows:
                if value := row.residual[n]:
                    if pivot is None:
                        pivot, inverse = row, -1 / value
                    else:
                        multiple = value * inverse
                        row.residual += pivot.residual * multiple
                        if pivot.entries is not None:
                            row.entries += pivot.entries * multiple
            if pivot is None:
                continue
            pivot.degree += 1
            pivot.residual = pivot.residual.left_shift(stride)
            if pivot.entries is not None:
                pivot.entries = pivot.entries.left_shift(width)
            # A row only ever changes rows of its degree or more, so one past the bound can be dropped.
            rows = [row for row in rows if row.degree <= bound] if pivot.degree > bound else rows
            if not rows:
                return None
            rows.sort(key=_degree)
        for row in rows:
            row.residual = row.residual.right_shift(BLOCK).truncate(max(0, length - start - BLOCK))
    return rows[0]


def _degree(row: _Row) -> int:
    return row.degree


def least_degree(series: Sequence[Poly], length: int, stride: int, bound: int) -> int | None:
    """The least degree of a nonzero relation; None proves that there is none of degree up to the bound."""
    row = _lowest_row([_Row(0, f, None) for f in series], length, stride, bound)
    return None if row is None else row.degree


def least_relation(
    ring: Ring, series: Sequence[Poly], length: int, stride: int, bound: int
) -> list[Poly] | None:
    """A nonzero relation of least degree, if that is at most the bound."""
    one, width = ring.poly([1]), len(series)
    row = _lowest_row([_Row(0, f, one.left_shift(j)) for j, f in enumerate(series)], length, stride, bound)
    if row is None or row.entries is None:
        return None
    flat = row.entries.coeffs()
    return [ring.poly(flat[j::width]) for j in range(width)]
