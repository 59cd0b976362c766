"""The old name of ``exact.branch``."""

from lrsched.solvers.exact.branch import branch_and_bound

search = branch_and_bound
