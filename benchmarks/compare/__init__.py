"""`swarm` beside its rivals: python -m benchmarks.compare PLAN..."""
