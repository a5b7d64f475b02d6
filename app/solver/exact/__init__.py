"""CP-SAT, group by group and level by level. Importing this needs OR-Tools."""

from app.solver.exact.rounds import improve, solve_alone

__all__ = ["improve", "solve_alone"]
