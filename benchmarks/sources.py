"""CPU seconds for guessing and uncoupling, on generated inputs. docs/sources.md has the figures.

python benchmarks/sources.py [WORD ...]      only the cases whose name has one of the words
"""

import random
import sys
import time

from flint import fmpq, fmpq_poly, fmpz, fmpz_poly

import diffactor

TERMS = 2000


def planted_terms(order, degree, bits):
    """Of the f that a random 1 - x p_1(θ) - ... - x^degree p_degree(θ) takes to 1. D times that kills f."""
    rng = random.Random(degree)
    polys = [
        fmpz_poly([rng.getrandbits(bits) - 2 ** (bits - 1) for _ in range(order)]) for _ in range(degree)
    ]
    terms = [fmpz(1)]
    for n in range(1, TERMS):
        terms.append(sum(p(n) * term for p, term in zip(polys, reversed(terms), strict=False)))
    return terms


def sum_of_powers(count, points):
    """Of a sum of products of the (1 - a x)^e. Its least operator has many apparent singularities."""
    rng, total = random.Random(count), [fmpq(0)] * TERMS
    factors = [fmpq_poly([1, -a]) for a in points]
    denominator = fmpq_poly([1])
    for factor in factors:
        denominator *= factor
    for _ in range(count):
        exponents = [fmpq(rng.randrange(1, 30), 31) for _ in factors]
        slope = sum(e * f[1] * (denominator // f) for e, f in zip(exponents, factors, strict=True))
        terms = [fmpq(1)]
        for n in range(TERMS - 1):
            steps = range(min(n + 1, len(points)))
            terms.append(
                sum((slope[k] - denominator[k + 1] * (n - k)) * terms[n - k] for k in steps) / (n + 1)
            )
        total = [a + b for a, b in zip(total, terms, strict=True)]
    return total


def primes():
    return [n for n in range(20_000) if fmpz(n).is_prime()][:TERMS]


def fuchsian_system(size, block, poles, parameter):
    """Block triangular, as for Feynman integrals: the parameter times constant matrices over the x - a."""
    rng = random.Random(size)

    def entry(i, j):
        is_near = j // block == i // block or j == i - i % block - 1
        if j // block > i // block or not (is_near or rng.random() < 0.3):
            return "0"
        return " + ".join(f"{parameter}*({rng.randint(-4, 4)})/(x - {a})" for a in range(poles))

    return [[entry(i, j) for j in range(size)] for i in range(size)]


def guess_or_none(terms):
    try:
        return diffactor.guess(terms)
    except diffactor.UndecidedError:
        return None


def last_component(matrix):
    return diffactor.uncouple(matrix, -1)


CASES = {
    "guess: order 12, degree 10": (guess_or_none, planted_terms, 12, 10, 8),
    "guess: order 12, degree 140": (guess_or_none, planted_terms, 12, 140, 8),
    "guess: order 12, degree 40, 300 bits": (guess_or_none, planted_terms, 12, 40, 300),
    "guess: a sum of 12 products of powers": (guess_or_none, sum_of_powers, 12, (1, 2, -3)),
    "guess: the primes": (guess_or_none, primes),
    "uncouple: size 29, blocks of 1": (last_component, fuchsian_system, 29, 1, 3, "3/101"),
    "uncouple: size 29, blocks of 2": (last_component, fuchsian_system, 29, 2, 3, "3/101"),
    "uncouple: size 16, one block": (last_component, fuchsian_system, 16, 16, 2, "3/101"),
    "uncouple: size 8, blocks of 2, symbolic": (last_component, fuchsian_system, 8, 2, 3, "eps"),
}


def main(words):
    print(f"{'case':42} {'order':>5} {'degree':>6} {'seconds':>8}")
    for name, (function, generate, *arguments) in CASES.items():
        if not words or any(word in name for word in words):
            given = generate(*arguments)
            start = time.process_time()
            operator = function(given)
            order, degree = (operator.order, operator.degree) if operator else ("-", "-")
            print(f"{name:42} {order:>5} {degree:>6} {time.process_time() - start:8.2f}", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
