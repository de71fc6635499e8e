"""Each bound against the quantity that it bounds, where that is far from negligible."""

import dataclasses
import random
from itertools import count
from math import perm

import pytest
from flint import acb, acb_poly, arb, ctx, fmpq
from gmpy2 import mpz
from taylor import random_operator

from diffactor.analytic.plane.grid import Grid
from diffactor.analytic.plane.points import Point
from diffactor.analytic.series import discs, summation
from diffactor.analytic.series.bounds import majorant
from diffactor.analytic.series.discs import Expansion, OrdinaryDisc
from diffactor.analytic.series.equation import Equation, LocalForm
from diffactor.analytic.series.frobenius import SingularDisc
from diffactor.analytic.series.recurrence import Recurrence
from diffactor.analytic.series.scatter import Scatter
from diffactor.analytic.series.summation import Goal, Series
from diffactor.balls.magnitudes import log2, radius_bits
from diffactor.errors import PrecisionError
from diffactor.text.parser import parse

OPERATORS = [
    parse("(1 - x)*x*Dx - 40*x - 1/3"),
    parse("x*Dx^2 + Dx - 900"),
    parse("(x*Dx)^4 - x*(x*Dx + 1/5)*(x*Dx + 2/5)*(x*Dx + 3/5)*(x*Dx + 4/5)"),
    parse("(x*Dx + 7)*(x*Dx)*(x*Dx - 12) - x*(x*Dx + 31/3)^3"),
    parse("(x*Dx)*(x*Dx - 3 - 1/10^9) - x*(x*Dx + 1)^2"),
    *(random_operator(random.Random(seed)) for seed in range(8)),
]


def quotient_series(numerator, denominator, count):
    terms = []
    for n in range(count):
        known = sum(
            (denominator[j] * terms[n - j] for j in range(1, min(n, denominator.degree()) + 1)), acb(0)
        )
        terms.append(((numerator[n] - known) / denominator[0]).mid())
    return terms


@pytest.mark.parametrize("centred", [False, True])
@pytest.mark.parametrize("seed", range(6))
def test_majorants_are_tight_upper_bounds(seed, centred):
    rng = random.Random(seed)
    with ctx.workprec(500):
        roots = [acb(rng.uniform(0, 2 * seed)).exp_pi_i() * rng.uniform(1.3, 3) for _ in range(2 + 3 * seed)]
        lead = acb_poly.from_roots(roots)
        lower = acb_poly([acb(rng.randint(-99, 99), rng.randint(-9, 9)) for _ in roots])
        bound = majorant(lambda bits: [lower, lead], len(roots), centred)
        inverse = sum(map(abs, quotient_series(acb_poly([lead[0]]), lead, 400)))
        quotient = sum(map(abs, quotient_series(lower, lead, 400)[centred:]))
        assert inverse < bound.inverse * (1 + 1e-20) < 1.15 * inverse
        assert quotient < bound.quotients[0] * (1 + 1e-20) < 1.15 * quotient


def test_a_root_in_the_disc_is_never_certified(monkeypatch):
    monkeypatch.setattr("diffactor.analytic.series.bounds.LONGEST_INVERSE", 200)
    for root in (1, 0.5, acb(0, -0.99)):
        with pytest.raises(PrecisionError):
            majorant(lambda bits, root=root: [acb_poly([1]), acb_poly([-root, 1])], 1, False)


def discs_of(operator):
    equation = Equation(operator)
    grid = Grid.separating(equation.singularities)
    singularity = equation.singularities[0]
    step = fmpq(grid.gaps[singularity] // 2, 1 << grid.bits)
    form = LocalForm(equation, singularity.point.moved(step / 3, 0), singularity.point.moved(step, 0))
    yield OrdinaryDisc(form, 1), (0, 2)
    if singularity.expandable:
        yield (
            SingularDisc(equation, singularity, singularity.point.moved(step, 0), 1, canonical=True),
            (0, 1, 6, -1),
        )


def values(disc, ports, bits):
    disc.adopt(Expansion(disc._sum(bits), 400, 0))
    return [disc._value(port) for port in ports]


@pytest.fixture(params=["blocks", "scatter", "blocks, then scatter"])
def kernel(request, monkeypatch):
    """Each inner loop, whatever its cost."""
    calls = count()
    choices = {"blocks": lambda *a: False, "scatter": lambda *a: True}
    monkeypatch.setattr(
        summation, "prefers_scatter", choices.get(request.param, lambda *a: next(calls) % 3 == 2)
    )


@pytest.mark.parametrize("operator", OPERATORS, ids=range(len(OPERATORS)))
def test_early_truncation_and_coarse_rounding_stay_within_the_bounds(operator, kernel, monkeypatch):
    """The goal is not trusted, so spoil it: stop after a few terms, or keep a few bits."""
    for disc, ports in discs_of(operator):
        truths = values(disc, ports, 300)
        for changes in [{"most_terms": n} for n in (0, 9, 40)] + [
            {"precision": p, "most_terms": 400} for p in (3, 30)
        ]:
            with monkeypatch.context() as patch:
                patch.setattr(discs, "Goal", lambda *a, c=changes: dataclasses.replace(Goal(*a), **c))
                patch.setattr(
                    "diffactor.analytic.series.summation.LONGEST_BLOCK",
                    5 if changes["most_terms"] < 99 else 99,
                )
                for found, truth in zip(values(disc, ports, 100), truths, strict=True):
                    assert found.contains(truth.mid())


@pytest.mark.parametrize("operator", OPERATORS, ids=range(len(OPERATORS)))
def test_shedding_bits_that_were_needed_stays_within_the_bounds(operator, kernel, monkeypatch):
    for disc, ports in discs_of(operator):
        truths = values(disc, ports, 300)
        with monkeypatch.context() as patch:
            patch.setattr("diffactor.analytic.series.tuning.OPERATION", 0.1)
            patch.setattr(
                discs, "Goal", lambda *a: dataclasses.replace(Goal(*a), spare=lambda n: min(3 * n, a[0] - 20))
            )
            for found, truth in zip(values(disc, ports, 100), truths, strict=True):
                assert found.contains(truth.mid())


@pytest.mark.parametrize("terms", [20, 60, 200])
def test_the_tail_bound_is_close_to_the_true_tail(terms, monkeypatch):
    form = LocalForm(Equation(parse("(1 - x)*Dx^2 - Dx")), Point.of(fmpq(-1, 2)), Point.of(fmpq(1, 2)))
    disc = OrdinaryDisc(form, 1)
    (truth,) = values(disc, [0], 400)
    monkeypatch.setattr(discs, "Goal", lambda *a: dataclasses.replace(Goal(*a), most_terms=terms))
    monkeypatch.setattr("diffactor.analytic.series.summation.LONGEST_BLOCK", 5)
    (found,) = values(disc, [0], 400)
    with ctx.workprec(600):
        error = max(map(log2, (found.mid() - truth.mid()).entries()))
        assert -terms - 10 < error <= radius_bits(found) < error + 10


@pytest.mark.parametrize("bits", [40, 4000])
@pytest.mark.parametrize("shed", [False, True])
def test_the_residual_bound_holds_for_the_terms_that_were_computed(bits, shed, monkeypatch):
    """With 40 bits the table is rounded; with 4000 it is exact."""
    with ctx.workprec(5000):
        polys = [
            acb_poly([0, 0, acb(3**70, 5), 7]),
            acb_poly([0, -(3**69), 1]),
            acb_poly([3**71, acb(1, 3**70)]),
        ]
        recurrence = Recurrence.of(polys, fmpq(0), bits)
        precision = 300 if shed else 30
        series = Series(
            recurrence, Goal(precision, 1.0, lambda n: -20.0, 100, 300 * shed, lambda n: 9 * n), 1
        )
        monkeypatch.setattr("diffactor.analytic.series.summation.LONGEST_BLOCK", 1)
        series.start_ordinary()
        terms = [acb(2**precision), acb(0)]
        while series.terms < 25:
            if shed:
                series._shed_bits(25, 32)
            series._advance(25)
            if series.terms > len(terms):
                terms.append(acb(*(int(series._history[0, 0, part][-1]) for part in range(2))))
        series.residuals.append((25, series._tail()))
        applied = sum(
            (p * acb_poly([perm(n, k) * u for n, u in enumerate(terms)]) for k, p in enumerate(polys)),
            acb_poly(),
        )
        for start, _ in series.residuals[::6] + series.residuals[-1:]:
            true = sum(map(abs, applied.coeffs()[start:])) / abs(polys[-1][0])
            bound = arb(int(sum(b for n, b in series.residuals if n >= start))) / recurrence.lead()
            assert 0 < true < bound


def test_the_residual_of_shedding_bits_covers_what_was_rounded_away(monkeypatch):
    with ctx.workprec(2000):
        polys = [acb_poly([0, 0, 10**6, 7]), acb_poly([0, -500, 1]), acb_poly([3, 1])]
        recurrence = Recurrence.of(polys, fmpq(0), 1000)
        series = Series(recurrence, Goal(300, 1.0, lambda n: -20.0, 100, 0, lambda n: 200), 1)
        series.start_ordinary()
        while series.terms < 12:
            series._advance(12)
        before, known = series._history[0, 0, 0], len(series.residuals)
        series._shed_bits(20, 32)
        changes = [int(u - v) for u, v in zip(before, series._history[0, 0, 0], strict=True)]
        terms = [0] * (12 - len(changes)) + changes
        applied = sum(
            (p * acb_poly([perm(n, k) * u for n, u in enumerate(terms)]) for k, p in enumerate(polys)),
            acb_poly(),
        )
        ((start, bound),) = series.residuals[known:]
        assert start == 12
        assert 0 < sum(map(abs, applied.coeffs()[12:])) / 3 < int(bound) / recurrence.lead()


@pytest.mark.parametrize("seed", range(24))
def test_the_residual_bounds_of_scatter_hold_for_the_terms_that_it_computed(seed):
    """With logarithms, and with tables and terms of a few bits."""
    rng = random.Random(seed)
    levels, parts, length = 1 + seed % 3, 1 + seed // 3 % 2, rng.randint(1, 5)

    def number(bits):
        return acb(*(rng.getrandbits(bits) - 2 ** (bits - 1) for _ in range(parts)))

    with ctx.workprec(3000):
        polys = [acb_poly([number(80) / 2**j for j in range(length + 1)]) for _ in range(2)]
        polys.append(acb_poly([2**82 + number(80), *(number(80) for _ in range(length))]))
        recurrence = Recurrence.of(polys, fmpq(1, 3), rng.choice([12, 40, 2000]))
        lanes = [(0, k, part) for k in range(levels) for part in range(parts)]
        history = {lane: [mpz(rng.getrandbits(70)) for _ in range(length)] for lane in lanes}
        terms = {lane: [0] * (9 - length) + past for lane, past in history.items()}
        scatter, n = Scatter(recurrence, [levels], history, 9), 9
        bounds = [(n, scatter.first_residual)]
        for _ in range(12):
            dropped, size = rng.choice([0, 0, 30]), rng.choice([20, 50, 75])
            slots, packed, residual = scatter.advance(n, n + 3, size, rng.choice([10, 30, 90]), dropped)
            bounds.append((n, residual))
            for term in packed:
                for lane, value in zip(scatter.lanes, slots.unpack(term), strict=True):
                    terms[lane].append(value << dropped)
            n += len(packed)
        bounds.append((n, scatter.tail()))
        # θ acts on the levels of term m as 1/3 + m + S.
        series = [
            [acb(*(int(terms[0, k, part][m]) for part in range(parts))) for m in range(n)]
            for k in range(levels)
        ]
        applied = [acb_poly() for _ in range(levels)]
        for k, poly in enumerate(polys):
            applied = [total + poly * acb_poly(level) for total, level in zip(applied, series, strict=True)]
            series = [
                [u * (fmpq(1, 3) + m - k) + v for m, (u, v) in enumerate(zip(level, above, strict=True))]
                for level, above in zip(series, [*series[1:], [0] * n], strict=True)
            ]
        norms = [max(abs(level[m]).mid() for level in applied) / abs(polys[-1][0]) for m in range(n + length)]
        assert n > 9
        for start, _ in bounds:
            # What is noted at an index may show later, but never earlier.
            stop = next((index for index, _ in bounds if index > start), n + length)
            noted = arb(int(sum(bound for index, bound in bounds if index <= start))) / recurrence.lead()
            assert 0 <= sum(norms[9:stop]) < noted
