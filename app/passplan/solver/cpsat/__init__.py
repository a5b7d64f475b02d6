"""CP-SAT, group by group and level by level. Importing this needs OR-Tools."""

from passplan.solver.cpsat.rounds import improve, solve_alone

__all__ = ["improve", "solve_alone"]
