"""Solves a programme with OR-Tools' PDLP, and works out the bound from the prices of its rows.

Any prices give a bound. So it holds however early PDLP is stopped, and it takes nothing from PDLP on trust.
"""

import math
from typing import NamedTuple

import numpy as np
from ortools.math_opt import callback_pb2, model_parameters_pb2, model_pb2, parameters_pb2
from ortools.math_opt.core.python import solver
from ortools.util.python.solve_interrupter import SolveInterrupter

from passplan.solver.model.tables import Table
from passplan.solver.proof.linear.programme import Matrix
from passplan.solver.stopping import on_stop

_MARGIN = 1e-9  # Of the sizes of all the numbers that are added up. Rounding loses far less.


class Solution(NamedTuple):
    bound: int
    columns: Table
    iterations: int


def solve_matrix(matrix: Matrix, most_iterations: int, tolerance: float, stop_flag: Table) -> Solution | None:
    scale = abs(matrix.gains).sum() / max(1, np.count_nonzero(matrix.gains)) or 1
    settings = parameters_pb2.SolveParametersProto(iteration_limit=most_iterations, threads=1)
    criteria = settings.pdlp.termination_criteria.simple_optimality_criteria
    criteria.eps_optimal_absolute = criteria.eps_optimal_relative = tolerance
    interrupter = SolveInterrupter()
    with on_stop(stop_flag, interrupter.interrupt):
        # The public wrapper would make a Python object for every row and column.
        result = solver.solve(
            _as_proto(matrix, scale),
            parameters_pb2.SOLVER_TYPE_PDLP,
            parameters_pb2.SolverInitializerProto(),
            settings,
            model_parameters_pb2.ModelSolveParametersProto(),
            None,
            callback_pb2.CallbackRegistrationProto(),
            None,
            interrupter.pybind_interrupter,
        )
    if not result.solutions:
        return None
    prices = scale * np.array(result.solutions[0].dual_solution.dual_values.values)
    columns = np.array(result.solutions[0].primal_solution.variable_values.values)
    if len(prices) != len(matrix.limits) or not np.isfinite(prices).all():
        return None
    return Solution(
        bound_at(matrix, np.maximum(prices, 0)), columns, result.solve_stats.first_order_iterations
    )


def bound_at(matrix: Matrix, prices: Table) -> int:
    """Each row is paid for at its price, which is not negative. A column is then taken if it still gains."""
    charges = prices[matrix.rows] * matrix.values
    profits = matrix.gains - np.bincount(matrix.columns, charges, len(matrix.gains))
    sizes = abs(charges).sum() + abs(matrix.gains).sum() + (prices * abs(matrix.limits)).sum()
    total = np.maximum(profits, 0).sum() + (prices * matrix.limits).sum()
    return matrix.constant + math.floor(total + _MARGIN * sizes)


def _as_proto(matrix: Matrix, scale: float) -> model_pb2.ModelProto:
    model = model_pb2.ModelProto()
    columns, rows = len(matrix.gains), len(matrix.limits)
    model.variables.ids.extend(range(columns))
    model.variables.lower_bounds.extend([0.0] * columns)
    model.variables.upper_bounds.extend([1.0] * columns)
    model.variables.integers.extend([False] * columns)
    model.objective.maximize = True
    model.objective.linear_coefficients.ids.extend(range(columns))
    model.objective.linear_coefficients.values.extend((matrix.gains / scale).tolist())
    model.linear_constraints.ids.extend(range(rows))
    model.linear_constraints.lower_bounds.extend([-math.inf] * rows)
    model.linear_constraints.upper_bounds.extend(matrix.limits.tolist())
    model.linear_constraint_matrix.row_ids.extend(matrix.rows.tolist())
    model.linear_constraint_matrix.column_ids.extend(matrix.columns.tolist())
    model.linear_constraint_matrix.coefficients.extend(matrix.values.tolist())
    return model
