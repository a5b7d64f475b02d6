"""Say how good a schedule is: prove groups optimal, and bound the rest."""

from app.solver.proof.prover import Prover

__all__ = ["Prover"]
