"""Say how good a schedule is: prove groups optimal, and bound the rest."""

from passplan.solver.proof.prover import Prover, warm_prover

__all__ = ["Prover", "warm_prover"]
