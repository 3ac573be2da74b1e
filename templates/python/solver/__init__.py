"""Importing this gives CVXPY the method "cone-gen": `problem.solve(method="cone-gen")`."""

import cvxpy as cp

from .canonical import METHOD
from .method import solve

cp.Problem.register_solve(METHOD, solve)
