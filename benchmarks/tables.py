"""Rerun the four tables of Chyzak, Goyer and Mezzarobba on random operators, or go past them.

Each operator is factored completely, in a fresh process. A row reports the median of its samples.
"""

import argparse
import multiprocessing
import random
import resource
import sys
from fractions import Fraction
from itertools import product

import diffactor

PAPER = {"product": range(4, 11, 2), "irreducible": range(2, 9)}
LARGE = {"product": (8, 12, 16, 20), "irreducible": (10, 15, 20, 25, 30)}


def sample(kind, one_class, order, point_count, seed):
    """A random operator: `one_class` is the paper's μ = r, and otherwise μ = 1."""
    rng = random.Random(f"{kind} {one_class} {order} {point_count} {seed}")
    points = set()
    while len(points) < point_count:
        points.add(Fraction(rng.randint(-50, 50), rng.randint(1, 10)))
    classes = [Fraction(rng.randint(0, 9), rng.randint(1, 10)) for _ in points] if one_class else None

    def draw(order):
        return diffactor.random_operator(order, sorted(points), classes=classes, seed=rng.getrandbits(32))

    if kind == "irreducible":
        return draw(order)
    return (draw(order // 2).monic() * draw(order // 2).monic()).primitive()


def measure(case, method, pipe):
    result = diffactor.factor(sample(*case), method=method)
    # Linux counts the peak memory in kilobytes, and macOS in bytes.
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (
        2**20 if sys.platform == "darwin" else 2**10
    )
    orders = "+".join(str(factor.order) for factor in result.factors)
    pipe.send((result.statistics, megabytes, orders if result.proved else "undecided"))


def run(case, method, cap):
    ours, theirs = multiprocessing.Pipe(duplex=False)
    process = multiprocessing.Process(target=measure, args=(case, method, theirs))
    process.start()
    outcome = ours.recv() if ours.poll(cap) else None
    process.kill()
    process.join()
    return outcome


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--method", default="auto")
    parser.add_argument("--large", action="store_true", help="products to order 20, irreducibles to order 30")
    parser.add_argument("--samples", type=int, default=3)
    parser.add_argument("--cap", type=float, default=60, help="seconds for one operator")
    options = parser.parse_args()
    print(
        "kind         μ  order  points  factors    seconds  slowest    MB  matrices  monodromy   bits  terms"
    )
    for kind, orders in (LARGE if options.large else PAPER).items():
        for one_class, order, points in product(
            (False, True), orders, (3,) if options.large else range(2, 7)
        ):
            cases = [(kind, one_class, order, points, seed) for seed in range(options.samples)]
            outcomes = [run(case, options.method, options.cap) for case in cases]
            outcomes.sort(key=lambda outcome: outcome[0].seconds if outcome else options.cap)
            row = f"{kind:12} {'r' if one_class else '1'} {order:6} {points:7}  "
            if median := outcomes[len(outcomes) // 2]:
                figures, megabytes, factors = median
                slowest = f"{outcomes[-1][0].seconds:.3f}" if outcomes[-1] else "over cap"
                row += (
                    f"{factors:9} {figures.seconds:8.3f} {slowest:>8} {megabytes:5.0f} {figures.matrices:9}"
                )
                row += f" {figures.monodromy_seconds / figures.seconds:10.0%}"
                row += f" {figures.precision:6} {figures.truncation_order:6}"
            print(row if median else f"{row}over cap", flush=True)


if __name__ == "__main__":
    main()
