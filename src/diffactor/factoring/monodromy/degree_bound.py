"""The second way to prove that a seed generates the whole space: it has no annihilator of lower order.

The minimal annihilator of a solution is a right factor, and Fuchs' relation bounds the degree of those. The
operators within that bound that kill the first terms of the solution are the kernel of a matrix, and a
determinant that excludes zero proves that there is none. No further monodromy matrix is needed.
"""

from __future__ import annotations

from flint import acb_mat, ctx, fmpq

from diffactor.balls.linear import ZERO, inverse
from diffactor.factoring.monodromy import costs
from diffactor.factoring.monodromy.criteria import Orbit, Trial
from diffactor.factoring.monodromy.representation import Representation
from diffactor.factoring.monodromy.series import balls, concomitant, local_coefficients, taylor
from diffactor.local.analysis import LocalData
from diffactor.local.places import Place
from diffactor.operators.operator import Operator

# The determinant loses about this many bits for each unknown.
BITS_PER_UNKNOWN = 3

# A larger determinant would not fit in memory, whatever time a replay is given.
MAX_UNKNOWNS = 600


class DegreeBound:
    """The test for one operator with polynomial coefficients."""

    def __init__(self, operator: Operator, places: list[Place], base: fmpq) -> None:
        # Not the data of the task, whose bounds other stages may sharpen beyond what a replay finds.
        self._local = LocalData(operator)
        self._local.places = places
        self.operator, self.base = operator, base

    def completes(self, module: Representation, trial: Trial, seconds: float) -> bool:
        """Whether the seeds whose orbits fell short are shown to generate the space, in that nominal time."""
        limit = min(costs.largest_determinant(seconds), ctx.prec / BITS_PER_UNKNOWN, MAX_UNKNOWNS)
        if trial.criterion is None or not limit:
            return False
        return all(self._generates(module, orbit, limit) for orbit in trial.short)

    def _generates(self, module: Representation, orbit: Orbit, max_unknowns: float) -> bool:
        local = self._local.adjoint if orbit.dual else self._local
        # The order of the annihilator is the dimension of the whole orbit.
        orders = {order for order in local.fuchs.orders if order >= orbit.span.dimension}
        if not orders:
            return True
        order, degree = max(orders), local.degree_bound(orders)
        if (unknowns := (order + 1) * (degree + 1)) > max_unknowns:
            return False
        seed = acb_mat([orbit.seed]).transpose()
        if orbit.dual:
            form = module.from_base.transpose() * seed
            values = inverse(balls(self.operator, concomitant(self.operator, self.base))) * form
        else:
            values = module.to_base * seed
        series = taylor(local_coefficients(local.operator, self.base), values.entries(), unknowns + order)
        rows = []
        for _ in range(order + 1):
            terms = [series[n] for n in range(unknowns)]
            rows += [[ZERO] * power + terms[: unknowns - power] for power in range(degree + 1)]
            series = series.derivative()
        return acb_mat(rows).det() != ZERO
