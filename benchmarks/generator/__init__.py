"""Seeded plans. Passes come from SGP4 on made-up orbits; equipment, ranks and priorities are made up too."""

from random import Random

from benchmarks.generator.coupled import COUPLED_KINDS
from benchmarks.generator.fixed import FIXED_KINDS, fixed_plan, packed
from benchmarks.generator.network import NETWORK_KINDS, network_plan
from benchmarks.generator.sky import Document

__all__ = ["KINDS", "Document", "generate", "packed"]

KINDS = [*FIXED_KINDS, *NETWORK_KINDS, *COUPLED_KINDS]


def generate(kind: str, seed: int, tasks: int | None = None) -> Document:
    """More tasks than the kind's usual number make the plan longer, not more crowded."""
    if kind in COUPLED_KINDS:
        plain_kind, add = COUPLED_KINDS[kind]
        document = generate(plain_kind, seed, tasks)
        add(Random(seed), document)
    elif kind in FIXED_KINDS:
        document = fixed_plan(FIXED_KINDS[kind], seed, tasks)
    else:
        document = network_plan(NETWORK_KINDS[kind], seed, tasks)
    return document | {"name": f"{kind}-{seed}"}
