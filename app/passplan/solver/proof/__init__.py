"""Say how good a schedule is: prove groups optimal, and bound the rest."""

from passplan.solver.proof.prover import Prover, load_libraries, warm_prover

__all__ = ["Prover", "load_libraries", "warm_prover"]
