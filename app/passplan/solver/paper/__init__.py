"""The algorithms of Fan et al. (2022): improved PSO, plain PSO and a genetic algorithm."""

from passplan.solver.paper.run import run_paper, warm_paper

__all__ = ["run_paper", "warm_paper"]
