"""The Lagrangian dual (23) in closed form.

D* is the utility of the best closed-loop policy, which sees the queue x before it books each slot:

    V_N(x) = -φ(x),    V_{j-1}(x) = max_a [ r_j(x, a) + Σ_y g(y | x, a) V_j(y) ],    D* = V_0(0),

and u_{jx} = -V_j(x) are optimal multipliers.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from lrsched.model.clinic import Clinic
from lrsched.model.display import Summary, fixed
from lrsched.model.dynamics import Array, Model, first_best
from lrsched.model.limits import Limits, find_limits


@dataclass(frozen=True, repr=False, eq=False)
class DualSolution(Summary):
    """The dual's optimum, its multipliers, and the policy that earns it.

    Attributes
    ----------
    bound
        D*.
    multipliers
        ``multipliers[j - 1, x]`` is u_{jx}, in the form that
        :meth:`lrsched.relaxation.Relaxation.solve` takes. States out of reach hold 0.
    policy
        ``policy[j - 1][x]`` is the number to book in slot j on seeing a queue of x.
    values
        ``values[j][x]`` is V_j(x), for j = 0, ..., N.

    Examples
    --------
    >>> dual = solve_dual(Clinic(2, 0.5, benefit=2, overtime_cost=2, max_per_slot=2))
    >>> dual.bound, dual.values[1].tolist()
    (2.6875, [1.25, 0.0])
    """

    bound: float
    multipliers: Array
    policy: tuple[NDArray[np.intp], ...]
    values: tuple[Array, ...]

    def _rows(self) -> list[tuple[str, str]]:
        return [("dual bound", fixed(self.bound))]


def dual_bound(clinic: Clinic) -> float:
    """D* of equation (23): the best upper bound that the paper's relaxation can give.

    Parameters
    ----------
    clinic
        The clinic to book.

    Returns
    -------
    float
        D*. No schedule's utility is higher.

    Raises
    ------
    ValueError
        If no cap on bookings can be derived, or the problem is too large.

    Examples
    --------
    >>> round(dual_bound(Clinic(slots=10, no_show=0.6)), 3)
    5.455
    """
    return solve_dual(clinic).bound


def solve_dual(clinic: Clinic) -> DualSolution:
    """D* with its optimal multipliers and the best closed-loop policy, by one backward pass.

    Parameters
    ----------
    clinic
        The clinic to book.

    Returns
    -------
    DualSolution
        D*, the multipliers u, the policy, and its values V.

    Raises
    ------
    ValueError
        If no cap on bookings can be derived, or the problem is too large.

    Examples
    --------
    In the second slot, book two if nobody is waiting and none if somebody is:

    >>> solve_dual(Clinic(slots=4, no_show=0.6)).policy[1][:2].tolist()
    [2, 0]
    """
    model = Model(clinic)
    return backward_pass(model, find_limits(model))


def backward_pass(model: Model, limits: Limits) -> DualSolution:
    """Solve the Bellman equation at the top of this module, from closing time to opening."""
    values = [-model.overtime_cost(limits.sizes[-1])]
    policy = []
    multipliers = np.zeros((model.slots, max(limits.sizes)))
    for j in reversed(range(model.slots)):
        multipliers[j, : limits.sizes[j + 1]] = -values[-1]
        options = model.booking_values(j, values[-1], limits.sizes[j], limits.caps[j])
        policy.append(first_best(options, model.tie, axis=0))
        values.append(options.max(axis=0))
    return DualSolution(float(values[-1][0]), multipliers, tuple(policy[::-1]), tuple(values[::-1]))
